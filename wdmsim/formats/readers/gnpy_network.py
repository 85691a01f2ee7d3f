"""GNPy's network JSON. Sites are its ROADMs, and a line of spans between two is one link."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from wdmsim.errors import suggest
from wdmsim.formats.contents import Contents
from wdmsim.formats.mistakes import quoted, some
from wdmsim.formats.readers.gnpy_terms import known_points, link_labels, total_km
from wdmsim.formats.readers.graph import ParsedGraph, name_of
from wdmsim.formats.readers.json_shapes import inner, objects
from wdmsim.formats.reading import Reading

NAME = "GNPy network"

_YANG_ROOT = "gnpy-network-topology:topology"
_KNOWN_TYPES = ("roadm", "transceiver", "fiber", "fused", "edfa", "amplifier")
_KM_IN = {"km": 1.0, "m": 1e-3}


def recognises(reading: Reading) -> bool:
    return "elements" in reading.json or _YANG_ROOT in reading.json


def read(reading: Reading) -> Contents:
    graph = ParsedGraph(reading)
    plant = _Plant(inner(reading.json, _YANG_ROOT) or reading.json, graph)
    sites = plant.sites()
    _add_sites({uid: plant.elements[uid] for uid in sites}, graph)
    lines = list(plant.lines(sites))
    alike = Counter((line[0], line[-1], plant.km(line)) for line in lines)
    for (a, z, km), fibers in alike.items():
        item = f"the line from {quoted(a)} to {quoted(z)}"
        graph.add_edge(a, z, item, km=km, fibers=fibers if fibers > 1 else None)
    if len(alike) < len(lines):
        reading.warn("parallel lines of equal length were merged into fibers of one link.")
    if any(len(line) > 3 for line in lines):
        reading.warn("each line of fibers and amplifiers between two ROADMs became one link.")
    contents = graph.build(directed=True)
    labels = link_labels(contents)
    for line in lines:
        ends = frozenset(graph.names[uid] for uid in (line[0], line[-1]))
        contents.aliases |= dict.fromkeys(line[1:-1], labels.get(ends, ""))
    contents.aliases |= {uid: graph.names[site] for uid, site in plant.terminals.items()}
    contents.aliases |= graph.names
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
            self._graph.reading.warn(f"lines that stop or fork were dropped, at {some(loose)}.")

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


def _add_sites(elements: dict[str, dict[str, Any]], graph: ParsedGraph) -> None:
    """A site takes its city's name, unless it shares the city."""
    places = {uid: inner(element, "metadata", "location") for uid, element in elements.items()}
    points = {
        uid: graph.point(place.get("longitude"), place.get("latitude"), f"element {quoted(uid)}")
        for uid, place in places.items()
    }
    points, kind = known_points(points)
    cities = Counter(name_of(place.get("city")) for place in places.values())
    for uid, place in places.items():
        city = name_of(place.get("city"))
        label = city if city and cities[city] == 1 else re.sub("(?i)^roadm[ _-]+", "", uid)
        graph.add_node(uid, label, points[uid], kind)
