"""The real course of a link: points on the globe, each a longitude and then a latitude."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

Point = tuple[float, float]
Course = tuple[Point, ...]

_EARTH_RADIUS_KM = 6_371.0
_KM_A_DEGREE = math.radians(_EARTH_RADIUS_KM)


def great_circle_km(a: Point, z: Point) -> float:
    east, north = math.radians(z[0] - a[0]), math.radians(z[1] - a[1])
    narrowing = math.cos(math.radians(a[1])) * math.cos(math.radians(z[1]))
    haversine = math.sin(north / 2) ** 2 + narrowing * math.sin(east / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * math.asin(math.sqrt(min(max(haversine, 0.0), 1.0)))


def course_km(course: Sequence[Point]) -> float:
    return sum(great_circle_km(a, z) for a, z in pairwise(course))


def along(course: Sequence[Point], shares: Sequence[float]) -> list[Point]:
    """Return the points at these shares of a course's length."""
    run = np.cumsum([0.0, *(great_circle_km(a, z) for a, z in pairwise(course))])
    east, north = np.array(course).T
    at = np.array(shares) * run[-1]
    east, north = np.interp(at, run, np.unwrap(east, period=360)), np.interp(at, run, north)
    return list(zip(east.tolist(), north.tolist(), strict=True))


def simplified(course: Sequence[Point], most: int, within_km: float = 0.005) -> Course:
    """Return the points that keep the course within a distance, but no more than `most`.

    This is Douglas and Peucker's method (1973). Each round splits every stretch at its point
    farthest from the chord, and the last round only those where that is farthest.
    """
    if len(course) <= 2:
        return tuple(course)
    points = np.array(course, dtype=float)
    east = np.unwrap(points[:, 0], period=360) * math.cos(math.radians(points[0, 1]))
    plane = (east + 1j * points[:, 1]) * _KM_A_DEGREE
    kept = np.array([0, len(course) - 1])
    while len(kept) < most:
        stretch = np.repeat(np.arange(len(kept) - 1), np.diff(kept))
        chords, offsets = np.diff(plane[kept])[stretch], plane[:-1] - plane[kept][stretch]
        shares = np.clip((offsets / np.where(np.abs(chords) > 1e-9, chords, 1)).real, 0, 1)
        distances = np.abs(offsets - shares * chords)
        farthest = np.maximum.reduceat(distances, kept[:-1])
        peaks = np.flatnonzero((distances == farthest[stretch]) & (distances > within_km))
        if not len(peaks):
            break
        peaks = peaks[np.diff(stretch[peaks], prepend=-1) > 0]  # one in each stretch
        kept = np.union1d(kept, peaks[np.argsort(-distances[peaks])[: most - len(kept)]])
    return tuple(course[index] for index in kept.tolist())
