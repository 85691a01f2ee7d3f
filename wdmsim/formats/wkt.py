"""A link's course as well-known text, which GIS tools put in a cell: LINESTRING (4.1 50.2, …)."""

import re
from typing import Any

from wdmsim.model.course import Course, Point, simplified
from wdmsim.model.limits import MAX_COURSE_POINTS

_LINE = re.compile(r"\s*(?:MULTI)?LINESTRING ?Z?M? ?\(\(?([^()]*)\)?\)\s*", re.IGNORECASE)
_SHOULD = 'should be a line of longitudes and latitudes, such as "LINESTRING (4.1 50.2, 4.9 50.7)"'
_DECIMALS = 6  # a tenth of a metre


def course_of(value: Any) -> Course:
    """Return the course in well-known text or in a list of points, or raise ValueError."""
    if isinstance(value, str) and (line := _LINE.fullmatch(value)):
        value = [point.split() for point in line[1].split(",")]
    if not isinstance(value, list | tuple) or len(value) < 2:
        raise ValueError(_SHOULD)
    try:
        course = tuple(map(point_of, value))
    except ValueError:
        raise ValueError(_SHOULD) from None
    return simplified(course, MAX_COURSE_POINTS) if len(course) > MAX_COURSE_POINTS else course


def point_of(position: Any) -> Point:
    """Return the longitude and latitude at the start of a list, or raise ValueError."""
    try:
        east, north = map(float, position[:2] if isinstance(position, list | tuple) else ())
    except (TypeError, ValueError, OverflowError):
        raise ValueError("should give a longitude and a latitude for each point") from None
    if not (abs(east) <= 360 and abs(north) <= 90):
        raise ValueError(
            f"should be in degrees, longitude first; found {east:g}, {north:g}. "
            "Export it in WGS 84 (EPSG:4326)"
        )
    east = east if abs(east) <= 180 else (east + 180) % 360 - 180
    return round(east, _DECIMALS), round(north, _DECIMALS)


def text_of(course: Course) -> str:
    return f"LINESTRING ({', '.join(f'{east:.10g} {north:.10g}' for east, north in course)})"
