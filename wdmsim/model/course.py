"""The real course of a link: points on the globe, each a longitude and then a latitude."""

import heapq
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


def along(course: Sequence[Point], share: float) -> Point:
    """Return the point at this share of a course's length."""
    run = np.cumsum([0.0, *(great_circle_km(a, z) for a, z in pairwise(course))])
    east, north = np.array(course).T
    at = share * run[-1]
    return float(np.interp(at, run, np.unwrap(east, period=360))), float(np.interp(at, run, north))


def simplified(course: Sequence[Point], most: int, within_km: float = 0.005) -> Course:
    """Return the points that keep the course within a distance, but no more than `most`.

    This is Douglas and Peucker's method (1973), with the farthest point of all taken first.
    """
    points = np.array(course, dtype=float)
    east = np.unwrap(points[:, 0], period=360) * math.cos(math.radians(points[0, 1]))
    plane = (east + 1j * points[:, 1]) * _KM_A_DEGREE

    def farthest(first: int, last: int) -> tuple[float, int, int, int]:
        chord, offsets = plane[last] - plane[first], plane[first : last + 1] - plane[first]
        along = np.clip((offsets / chord).real, 0, 1) if abs(chord) > 1e-9 else 0
        distances = np.abs(offsets - along * chord)
        return -float(distances.max()), first + int(distances.argmax()), first, last

    kept, waiting = [0, len(course) - 1], [farthest(0, len(course) - 1)]
    while len(kept) < most and -waiting[0][0] > within_km:
        _, index, first, last = heapq.heappop(waiting)
        kept.append(index)
        heapq.heappush(waiting, farthest(first, index))
        heapq.heappush(waiting, farthest(index, last))
    return tuple(course[index] for index in sorted(kept))
