"""From a GIS file's features to a network: a point is a site, and a line is a link."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from wdmsim.errors import InputError
from wdmsim.formats.contents import Contents
from wdmsim.formats.line_ends import Spots, snap_km
from wdmsim.formats.lookalikes import warn_of_lookalikes
from wdmsim.formats.mistakes import quoted, some
from wdmsim.formats.readers.attributes import Remaining, link_keys
from wdmsim.formats.readers.graph import ParsedGraph, name_of
from wdmsim.formats.reading import Reading
from wdmsim.formats.tables.dates import is_date
from wdmsim.formats.tables.headings import COLUMNS, meaning_of, squeeze
from wdmsim.formats.unread import name_unread
from wdmsim.formats.wkt import point_of
from wdmsim.model.course import Point, along, course_km, great_circle_km, simplified
from wdmsim.model.limits import MAX_COURSE_POINTS, MAX_LINKS

_SITE_NAMES = ("name", *COLUMNS["sites"][0].spellings.split(), "title")
_TWO_NAMES = re.compile(r"\s+(?:-+|to|<?-+>)\s+|\s*[–—→↔]\s*")
_IN_SERVICE = ("operational", "in service", "active", "live")
_MOST_PARTS = 300  # of a line, past which they are joined in the order given
_MOST_COMPARED = 20  # of the other lines that name a site
_SLACK = (0.8, 3.0)  # how a stated length can relate to the drawn one


@dataclass
class Feature:
    item: str  # what to call it in a message
    properties: Mapping[str, Any]
    shapes: dict[str, list[Any]] = field(default_factory=lambda: defaultdict(list))

    def add(self, kind: str, coordinates: Any) -> None:
        self.shapes[kind].append(coordinates)


@dataclass
class _DrawnLine:
    item: str
    points: list[Point]
    km: float
    keys: dict[str, Any]
    ends: list[str]  # the names that it gives its sites, if any
    sure: bool  # whether its properties give them, and not just its name

    @cached_property
    def samples(self) -> list[Point]:
        return along(self.points, [step / 6 for step in range(1, 6)])


def read_features(features: list[Feature], reading: Reading) -> Contents:
    if len(features) > 3 * MAX_LINKS:
        raise InputError(f"there are over {MAX_LINKS:,} links, which is the limit.")
    network = _Drawing(reading)
    for kind, add in (("Point", network.add_point), ("LineString", network.add_line)):
        for feature in features:
            if kind in feature.shapes and (kind != "Point" or "LineString" not in feature.shapes):
                known = Remaining(feature.properties)
                try:
                    add(feature, known)
                except ValueError as error:
                    if isinstance(error, InputError):
                        raise
                    network.graph.mistake(feature.item, f"its coordinates {error}.")
                network.unread[kind] |= known.left
    if others := [f.item for f in features if not f.shapes.keys() & {"Point", "LineString"}]:
        reading.warn(f"these are neither points nor lines, and were left out: {some(others)}.")
    return network.build()


class _Drawing:
    """The sites and lines so far. Add the points first."""

    def __init__(self, reading: Reading) -> None:
        self.graph, self._reading = ParsedGraph(reading), reading
        self.unread: dict[str, dict[str, Any]] = {"Point": {}, "LineString": {}}
        self._spots, self._lines = Spots(), list[_DrawnLine]()
        self._keys: dict[str, str] = {}  # the node that a name stands for
        self._ids: dict[str, str] = {}  # or that any other id of a point does
        self._renamed: list[str] = []
        self._loose: dict[str, float] = {}
        self._not_live: list[str] = []

    def add_point(self, feature: Feature, known: Remaining) -> None:
        point = point_of(feature.shapes["Point"][0])
        ids = [name_of(value) for key, value in known.left.items() if squeeze(key) in _SITE_NAMES]
        name = name_of(known.take(*_SITE_NAMES)) or f"Site {len(self._spots.points) + 1}"
        if len(feature.shapes["Point"]) > 1:
            self._reading.warn(f"{feature.item} has several points, and stands at the first.")
        self._note_status(feature, known)
        if self._spots.points.get(self._keys.get(name, "")) != point:
            self._ids |= dict.fromkeys(ids, self._add_site(name, point))

    def _add_site(self, name: str, point: Point) -> str:
        node = str(len(self._spots.points))
        self.graph.add_node(node, name, point, "degrees")
        self._spots.add(node, point)
        self._keys.setdefault(name, node)
        return node

    def add_line(self, feature: Feature, known: Remaining) -> None:
        listed = feature.shapes["LineString"]
        if not all(isinstance(part, list) and len(part) > 1 for part in listed):
            raise ValueError("should list at least two points")
        parts = [list(map(point_of, part)) for part in listed]
        points, km = _chained(parts), sum(map(course_km, parts))
        if course_km(points) - km > snap_km(km):
            self._reading.caveat(f"the parts of {feature.item} do not meet, but are one link.")
        self._note_status(feature, known)
        ends = [self._end(known, end) for end in ("a", "z")]
        keys = self._stated(known, km, feature.item)
        keys |= {
            k: v for k, v in link_keys(known, self.graph, feature.item).items() if v is not None
        }
        if not (sure := any(ends)):
            ends = _TWO_NAMES.split(keys.get("name", ""))
        ends = ends if len(ends) == 2 else ["", ""]
        self._lines.append(_DrawnLine(feature.item, points, km, keys, ends, sure))

    def _note_status(self, feature: Feature, known: Remaining) -> None:
        if (status := name_of(known.take("status"))) and status.casefold() not in _IN_SERVICE:
            self._not_live.append(f"{feature.item} ({status[:40]})")

    def _end(self, known: Remaining, end: str) -> str:
        """Return the site that a line states at one end. It may be a whole node, with its place."""
        headed = (n for n in known.left if (m := meaning_of(n, "links")) and m.column.key == end)
        name = next(headed, None)
        node = known.left.pop(name) if name else known.take("start" if end == "a" else "end")
        if not name and isinstance(node, str) and is_date(node):
            known.left["start" if end == "a" else "end"], node = node, None
        if not isinstance(node, dict):
            return name_of(node)
        own = Remaining(node)
        name, place = name_of(own.take(*_SITE_NAMES)), own.take("location")
        if name and name not in self._keys and isinstance(place, dict):
            self._add_site(name, point_of(place.get("coordinates")))
        self.unread["Point"] |= own.left
        return name

    def _stated(self, known: Remaining, drawn_km: float, item: str) -> dict[str, Any]:
        """Return the keys that mean something else in a GIS file than in a table of links."""
        keys: dict[str, Any] = {"km": round(drawn_km, 3)}
        for name in list(known.left):
            meaning = meaning_of(name, "links")
            if meaning and meaning.column.key == "km" and meaning.unit is None:
                if isinstance(value := known.left[name], str) and value.strip()[-1:].isalpha():
                    continue  # it states its own unit
                stated = self.graph.number(known.left.pop(name), item, name) or 0.0
                fits = (km for km in (stated, stated / 1000) if _fits(km, drawn_km))
                keys["km"] = next(fits, keys["km"])
                self._reading.warn(
                    f'"{name}" states no unit. It counts as km or metres where that suits the '
                    "drawn line, and elsewhere the drawn length counts."
                )
        strands = known.take("fibrecount", "fibercount", "strands")
        if (count := self.graph.number(strands, item, "the count of fibers")) is not None:
            keys |= {"fibers": min(count // 2, 1), "dark_pairs": max(count // 2 - 1, 0)}
            self._reading.caveat(
                "a count of fibers is taken as one lit pair and the rest dark, unless a line "
                'states its "Lit pairs" and "Dark pairs".'
            )
        return keys

    def build(self) -> Contents:
        reading, place = self._reading, self._reading.place()
        self._keys = self._ids | self._keys
        _orient(self._lines, {k: self._spots.points[node] for k, node in self._keys.items()})
        names = Counter(line.keys.get("name") for line in self._lines)
        ways: dict[frozenset[str], list[_DrawnLine]] = defaultdict(list)
        for line in sorted(self._lines, key=lambda line: (not line.sure, not any(line.ends))):
            line.ends = [self._node(line, end) for end in (0, -1)]
        for line in self._lines:
            beside = ways[frozenset(line.ends)]
            first = next((o for o in beside[:_MOST_COMPARED] if _run_together(o, line)), line)
            beside.append(line)
            if names[line.keys.get("name")] > 1 and "name" in line.keys:
                self.unread["LineString"]["name"] = line.keys.pop("name")
            course = simplified(line.points, MAX_COURSE_POINTS)
            way = f"course of {first.keys.get('name') or first.item}"
            a, z = line.ends
            self.graph.add_edge(a, z, line.item, **line.keys | {"course": course, "way": way})
        if self._renamed:
            reading.caveat(
                "these ends of lines lie at a site of another name, and count as other sites: "
                f"{some(self._renamed)}. If they are the same, name them alike."
            )
        if self._not_live:
            reading.caveat(
                f"these count as in service, whatever their status: {some(self._not_live)}."
            )
        for kind, what in (("Point", "points"), ("LineString", "lines")):
            name_unread(f"properties of {what}", self.unread[kind], place, reading.mistakes)
        contents = self.graph.build(split_ducts=True)
        warn_of_lookalikes("sites", self.graph.names.values(), reading.mistakes)
        contents.loose_ends = {self.graph.names[node]: km for node, km in self._loose.items()}
        return contents

    def _node(self, line: _DrawnLine, end: int) -> str:
        """Return the site that a line states, or lies at, or is named for; or else a new one."""
        name, point = line.ends[end], line.points[end]
        named = self._keys.get(name) if name else None
        if named and line.sure:
            return named
        near = self._spots.nearest(point, snap_km(line.km))
        if near and line.sure and name:
            self._renamed.append(quoted(name))
        elif node := near or named:
            return node
        node = self._add_site(name or f"Junction {len(self._loose) + 1}", point)
        if not name:
            self._loose[node] = snap_km(line.km)
        return node


def _fits(km: float, drawn_km: float) -> bool:
    return _SLACK[0] * drawn_km <= km <= _SLACK[1] * drawn_km


def _chained(parts: list[list[Point]]) -> list[Point]:
    """Return the parts of a line as one, each joined where it lies nearest to an end."""
    if len(parts) > _MOST_PARTS:
        return [point for part in parts for point in part]
    line, *rest = parts
    line = list(line)
    while rest:
        _, index, head, tail = min(
            (great_circle_km(line[tail], part[head]), index, head, tail)
            for index, part in enumerate(rest)
            for head in (0, -1)
            for tail in (-1, 0)
        )
        part = rest.pop(index)[:: -1 if head else 1]
        line = line + part if tail else part[::-1] + line
    return line


def _orient(lines: list[_DrawnLine], placed: dict[str, Point]) -> None:
    """Reverse each line that is drawn from its second site, judging by all that names its sites."""
    naming = defaultdict(list)
    for line in lines:
        for name in filter(None, line.ends):
            naming[name].append(line)

    def gap_km(line: _DrawnLine, name: str, point: Point) -> float:
        if name and name in placed:
            return great_circle_km(point, placed[name])
        others = (other for other in naming[name][:_MOST_COMPARED] if other is not line)
        return sum(min(great_circle_km(point, o.points[end]) for end in (0, -1)) for o in others)

    for line in lines:
        (a, z), start, end = line.ends, line.points[0], line.points[-1]
        as_drawn = gap_km(line, a, start) + gap_km(line, z, end)
        if gap_km(line, a, end) + gap_km(line, z, start) < as_drawn - snap_km(line.km):
            line.points.reverse()


def _run_together(one: _DrawnLine, other: _DrawnLine) -> bool:
    """Whether two lines between the same sites follow one course, as two cables of a duct do."""
    second = other.samples if other.ends == one.ends else other.samples[::-1]
    return max(map(great_circle_km, one.samples, second)) <= snap_km(one.km)
