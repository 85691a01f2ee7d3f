"""GNPy's network JSON. Sites are its ROADMs, and a line of spans between two is one link."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from wdmsim.errors import suggest
from wdmsim.formats.contents import Contents
from wdmsim.formats.json_shapes import inner, objects
from wdmsim.formats.mistakes import quoted, some
from wdmsim.formats.optics import worst_line
from wdmsim.formats.readers import gnpy_lines, gnpy_services
from wdmsim.formats.readers.gnpy_lines import Element, LineReader
from wdmsim.formats.readers.gnpy_terms import (
    TOPOLOGY_ROOT,
    WRAPPERS,
    course_through,
    known_points,
    link_labels,
    total_km,
    unwrapped,
    via,
)
from wdmsim.formats.readers.graph import ParsedGraph, Point, name_of
from wdmsim.formats.reading import Reading
from wdmsim.formats.schema import LinkEntry
from wdmsim.formats.unread import name_unread, unread_keys

NAME = "GNPy network"

_READ = {
    *("elements", "uid", "type", "params", "length", "length_units", "connections", "from_node"),
    *("to_node", "metadata", "location", "city", "latitude", "longitude"),
}
_KNOWN_TYPES = ("roadm", "transceiver", "fiber", "fused", "edfa", "amplifier")
_KM_IN = {"km": 1.0, "m": 1e-3}


def recognises(reading: Reading) -> bool:
    return "elements" in unwrapped(reading.json, TOPOLOGY_ROOT)


def read(reading: Reading) -> Contents:
    graph = ParsedGraph(reading)
    plant = _Plant(unwrapped(reading.json, TOPOLOGY_ROOT), graph)
    sites = plant.sites()
    labels = _add_sites({uid: plant.elements[uid] for uid in sites}, graph)
    lines, on_map = list(plant.lines(sites)), graph.is_map
    ways = [via(labels[line[0]], labels[line[-1]], plant.huts(line)) for line in lines]
    between = defaultdict(set)
    for line, way in zip(lines, ways, strict=True):
        between[frozenset((line[0], line[-1]))].add(way)
    # Only lines that run different ways between two sites need a name, for a route to pick one.
    ways = [
        way if len(between[frozenset((line[0], line[-1]))]) > 1 else None
        for line, way in zip(lines, ways, strict=True)
    ]
    alike = Counter((k[0], k[-1], plant.km(k), way) for k, way in zip(lines, ways, strict=True))
    courses = {(k[0], k[-1], way): plant.course(k) for k, way in zip(lines, ways, strict=True)}
    physics, stated = LineReader(reading), defaultdict(list)
    for line, way in zip(lines, ways, strict=True):
        own = physics.keys(plant.inside(line), plant.elements[line[0]]) if plant.km(line) else {}
        stated[line[0], line[-1], plant.km(line), way].append(own)
    for (a, z, km, way), fibers in alike.items():
        item = f"the line from {quoted(a)} to {quoted(z)}"
        keys = {"name": way, "way": way, "course": courses[a, z, way] if on_map else None}
        parts = [LinkEntry(a="a", z="z", **own) for own in stated[a, z, km, way]]
        line_keys, differ = worst_line(parts)
        if differ:
            reading.warn("where parallel lines differ in their spans, the worst counts.")
        keys |= line_keys
        graph.add_edge(a, z, item, km=km, fibers=fibers if fibers > 1 else None, **keys)
    if len(alike) < len(lines):
        reading.warn("parallel lines of equal length were merged into fibers of one link.")
    if any(len(line) > 3 for line in lines):
        reading.warn("each line of fibers and amplifiers between two ROADMs became one link.")
    contents = graph.build(directed=True)
    links = link_labels(contents)
    for line, way in zip(lines, ways, strict=True):
        ends = frozenset(graph.names[uid] for uid in (line[0], line[-1]))
        contents.aliases |= dict.fromkeys(line[1:-1], way or links.get(ends, ""))
    contents.aliases |= {uid: graph.names[site] for uid, site in plant.terminals.items()}
    contents.aliases |= graph.names
    read = _READ | WRAPPERS | gnpy_lines.READ
    if physics.library:
        contents.settings |= physics.library.settings
        read |= gnpy_lines.READ_WITH_LIBRARY | plant.elements.keys()  # a degree goes by its uid
    if gnpy_services.recognises(reading):
        read |= gnpy_services.add_requests(contents, reading)
    name_unread("keys", unread_keys(reading.json, read), reading.place(), reading.mistakes)
    return contents


class _Plant:
    """The elements, and how light passes from one to the next."""

    def __init__(self, data: dict[str, Any], graph: ParsedGraph) -> None:
        self._graph = graph
        self.elements: dict[str, dict[str, Any]] = {}
        self._next: dict[str, list[str]] = defaultdict(list)
        self.terminals: dict[str, str] = {}  # each transceiver's ROADM
        for number, element in enumerate(objects(data, "elements"), start=1):
            if not (uid := name_of(element.get("uid"))) or uid in self.elements:
                graph.mistake(
                    f"element {number}", f"it needs a uid of its own; found {quoted(uid)}."
                )
            else:
                self.elements[uid] = element
        for number, connection in enumerate(objects(data, "connections"), start=1):
            start, end = (name_of(connection.get(key)) for key in ("from_node", "to_node"))
            self._connect(start, end, number)

    def _connect(self, start: str, end: str, number: int) -> None:
        if unknown := [uid for uid in (start, end) if uid not in self.elements]:
            hint = suggest(unknown[0], self.elements)
            self._graph.mistake(f"connection {number}", f"there is no {quoted(unknown[0])}. {hint}")
        elif {self._type(start), self._type(end)} == {"roadm", "transceiver"}:
            roadm, transceiver = sorted((start, end), key=self._type)
            self.terminals[transceiver] = roadm
        elif end not in self._next[start]:
            self._next[start].append(end)

    def _type(self, uid: str) -> str:
        return str(self.elements[uid].get("type")).rpartition(":")[2].lower()

    def sites(self) -> dict[str, None]:
        """The ROADMs, and the transceivers that end a line without one."""
        joined = {*self._next, *(uid for ends in self._next.values() for uid in ends)}
        return dict.fromkeys(
            uid
            for uid in self.elements
            if self._type(uid) == "roadm"
            or (self._type(uid) == "transceiver" and uid in joined and uid not in self.terminals)
        )

    def lines(self, sites: dict[str, None]) -> Iterator[list[str]]:
        """The elements from each site to the next, both included."""
        passed, loose = set(), []
        for site in sites:
            for step in self._next.get(site, ()):
                line = [site, step]
                while (
                    step not in sites and step not in passed and len(self._next.get(step, ())) == 1
                ):
                    passed.add(step)
                    line.append(step := self._next[step][0])
                if step in sites:
                    yield line
                else:
                    loose.append(quoted(step))
        if loose:
            self._graph.reading.caveat(f"lines that stop or fork were dropped, at {some(loose)}.")

    def inside(self, line: list[str]) -> list[Element]:
        """Return the elements between a line's two sites."""
        kinds = {uid: self._type(uid) for uid in line[1:-1]}
        return [
            Element(kind, self.elements[uid], self._span_km(uid) if "fiber" in kind else None)
            for uid, kind in kinds.items()
        ]

    def huts(self, line: list[str]) -> list[str]:
        """Return the cities of a line's amplifiers and splices, but for those at its ends."""
        places = (inner(self.elements[uid], "metadata", "location") for uid in line)
        first, *inside, last = (name_of(place.get("city")) for place in places)
        return [city for city in inside if city not in ("", first, last)]

    def course(self, line: list[str]) -> list[Point] | None:
        """A fiber's own place is only the middle of its span."""
        points = []
        for uid in (uid for uid in line if not self._type(uid).endswith("fiber")):
            place = inner(self.elements[uid], "metadata", "location")
            point = self._graph.point(place.get("longitude"), place.get("latitude"), quoted(uid))
            points.append(None if point == (0, 0) else point)
        return course_through(points, "degrees")

    def km(self, line: list[str]) -> float | None:
        if not all(self._type(uid).endswith(_KNOWN_TYPES) for uid in line):
            self._graph.reading.warn("lines with elements of an unknown type have no length.")
            return None
        return total_km([self._span_km(uid) for uid in line if self._type(uid).endswith("fiber")])

    def _span_km(self, uid: str) -> float | None:
        params, item = inner(self.elements[uid], "params"), f"fiber {quoted(uid)}"
        unit = str(params.get("length_units", "km")).rpartition(":")[2]
        if unit not in _KM_IN:
            self._graph.mistake(item, f'length_units should be "km" or "m"; found {quoted(unit)}.')
            return None
        length = self._graph.number(params.get("length"), item, "length")
        return length and length * _KM_IN[unit]


def _add_sites(elements: dict[str, dict[str, Any]], graph: ParsedGraph) -> dict[str, str]:
    """Add the sites, and return their labels. Each takes its city's name, unless it shares it."""
    places = {uid: inner(element, "metadata", "location") for uid, element in elements.items()}
    points = {
        uid: graph.point(place.get("longitude"), place.get("latitude"), f"element {quoted(uid)}")
        for uid, place in places.items()
    }
    points, kind = known_points(points)
    cities = Counter(name_of(place.get("city")) for place in places.values())
    labels = {}
    for uid, place in places.items():
        city = name_of(place.get("city"))
        labels[uid] = city if city and cities[city] == 1 else re.sub("(?i)^roadm[ _-]+", "", uid)
        graph.add_node(uid, labels[uid], points[uid], kind)
    return labels
