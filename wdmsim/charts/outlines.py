"""Coasts and borders behind a map. outlines-notice.txt credits them."""

import json
from functools import cache, lru_cache
from pathlib import Path

import numpy as np

Line = list[float | None]


@cache
def _world() -> np.ndarray:
    """[point, 2], with a row of NaN between lines, twice over for maps that span the date line."""
    kinds = json.loads(Path(__file__).with_name("outlines.json").read_bytes())
    flat = [value for lines in kinds.values() for line in lines for value in (*line, None, None)]
    points = np.array(flat, dtype=float).reshape(-1, 2)
    return np.vstack([points, points + np.array([360, 0])])


@lru_cache(maxsize=16)
def outlines_within(west: float, south: float, east: float, north: float) -> tuple[Line, Line]:
    """The longitudes and latitudes of the lines in a box, with None at each gap."""
    points = _world()
    inside = ((points >= (west, south)) & (points <= (east, north))).all(axis=1)
    drawn = (inside | np.roll(inside, 1) | np.roll(inside, -1)) & ~np.isnan(points[:, 0])
    kept = np.where(drawn[:, None], points.round(2), None)[drawn | np.roll(drawn, 1)]  # type: ignore[call-overload]
    return kept[:, 0].tolist(), kept[:, 1].tolist()
