"""Builds Contents from a format that has nodes with ids, and edges between them."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from wdmsim.errors import InputError, suggest
from wdmsim.formats.contents import Contents, Rows
from wdmsim.formats.ducts import parted
from wdmsim.formats.mistakes import quoted, some
from wdmsim.formats.readers.entries import Listed, checked, tidy_links
from wdmsim.formats.reading import Reading
from wdmsim.formats.schema import LinkEntry, SiteEntry
from wdmsim.model import limits
from wdmsim.model.course import Point
from wdmsim.model.fields import clean

# "unmarked" points are degrees if they can be, and "pixels" count downwards.
Points = Literal["degrees", "diagram", "pixels", "unmarked"]

_MOST_FIXED_CHANNELS = 96  # in the C band


def name_of(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else clean(str(value))


def on_globe(points: list[Point]) -> bool:
    return all(abs(east) <= 180 and abs(north) <= 90 for east, north in points)


def look_like_degrees(points: list[Point]) -> bool:
    """Pixels are all whole or too large, and a computed layout hugs the origin."""
    values = [value for point in points for value in point]
    whole = all(value.is_integer() for value in values)
    return on_globe(points) and not whole and max(map(abs, values)) > 2


@dataclass
class _Node:
    label: str
    point: Point | None
    kind: Points


@dataclass
class ParsedGraph:
    """Add the nodes first. What is wrong is noted as a mistake at its `item`, and left out."""

    reading: Reading
    _nodes: dict[str, _Node] = field(default_factory=dict)
    _edges: list[tuple[str, str, str, dict[str, Any]]] = field(default_factory=list)
    _demands: list[tuple[str, str, str, float]] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)  # each id's site, once built

    def mistake(self, item: str, message: str) -> None:
        self.reading.mistakes.add(self.reading.place(item), message)

    def number(self, value: Any, item: str, what: str) -> float | None:
        """A number, or text that holds one. None, empty text and NaN stand for no value."""
        if value is None or value == "":
            return None
        try:
            number = float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.inf
        if math.isinf(number) or isinstance(value, bool):
            hint = ", with a decimal point" * (isinstance(value, str) and "," in value)
            self.mistake(item, f"{what} should be a number{hint}; found {quoted(value)}.")
        return number if math.isfinite(number) else None

    def point(self, east: Any, north: Any, item: str) -> Point | None:
        x, y = (self.number(value, item, "a coordinate") for value in (east, north))
        if (x is None) != (y is None):
            self.reading.warn("a node with only one coordinate is given no position.")
        return None if x is None or y is None else (x, y)

    def add_node(
        self, key: Any, label: Any = None, point: Point | None = None, kind: Points = "unmarked"
    ) -> None:
        if not (key := name_of(key)):
            self.mistake(f"node {len(self._nodes) + 1}", "it has no id.")
        elif key in self._nodes:
            self.mistake(f"node {quoted(key)}", "two nodes have this id. Give each its own.")
        elif len(self._nodes) == limits.MAX_SITES:
            raise InputError(f"there are over {limits.MAX_SITES:,} sites, which is the limit.")
        else:
            self._nodes[key] = _Node(name_of(label) or key, point, kind)

    def __contains__(self, key: str) -> bool:
        return key in self._nodes

    def add_edge(self, a: Any, z: Any, item: str, **keys: Any) -> None:
        """Add a link with these keys, and perhaps two more.

        `channels` is how many it has. `way` names where it runs: parallel links that run
        different ways are kept apart, even if they state no ducts.
        """
        if len(self._edges) == 2 * limits.MAX_LINKS:
            raise InputError(f"there are over {limits.MAX_LINKS:,} links, which is the limit.")
        lenient = self.reading.mistakes.lenient
        if ends := (name_of(a), name_of(z)) if lenient else self._ends(a, z, item):
            self._edges.append((*ends, item, keys))

    def add_demand(self, a: Any, z: Any, value: Any, item: str) -> None:
        amount = self.number(value, item, "the demand") or 0.0
        if not 0 <= amount <= 1e15:
            self.mistake(item, f"the demand should be 0 or more, and finite; found {amount:g}.")
        elif ends := self._ends(a, z, item):
            self._demands.append((*ends, item, amount))

    def _ends(self, a: Any, z: Any, item: str) -> tuple[str, str] | None:
        ends = name_of(a), name_of(z)
        for end in ends:
            if not end:
                self.mistake(item, "it should name both of its ends.")
            elif end not in self._nodes:
                self.mistake(item, f"there is no node {quoted(end)}. {suggest(end, self._nodes)}")
        return ends if ends[0] in self._nodes and ends[1] in self._nodes else None

    def build(
        self, directed: bool = False, unit_gbps: float | None = None, split_ducts: bool = False
    ) -> Contents:
        self.names = names = self._distinct_names()
        reading, listed = self.reading, []
        if split_ducts:
            typed = [keys.get("ducts") for *_, keys in self._edges]
            lists = parted(typed, reading.place(), reading.mistakes)
            for (*_, keys), ducts in zip(self._edges, lists, strict=True):
                keys["ducts"] = ducts
        self._keep_ways_apart()
        settings = self._channel_count()
        for a, z, item, keys in self._edges:
            place = reading.place(item)
            if link := checked(
                LinkEntry,
                {**keys, "a": names.get(a, a), "z": names.get(z, z)},
                place,
                reading.mistakes,
            ):
                listed.append(Listed(link, (place, place)))
        contents = Contents(self._sites(), *tidy_links(listed, reading, directed))
        contents.settings |= settings
        if self._demands:
            a_keys, z_keys, items, weights = zip(*self._demands, strict=True)
            columns: dict[str, list[Any]] = {
                "a": [names[key] for key in a_keys],
                "z": [names[key] for key in z_keys],
                "weight": list(weights),
            }
            contents.matrix = Rows(columns, reading.place(), items=items, unit_gbps=unit_gbps)
        return contents

    def _keep_ways_apart(self) -> None:
        ways = [keys.pop("way", None) for *_, keys in self._edges]
        between: dict[frozenset[str], set[str | None]] = defaultdict(set)
        for (a, z, _, keys), way in zip(self._edges, ways, strict=True):
            between[frozenset((a, z))] |= set() if keys.get("ducts") else {way}
        given: dict[str, str] = {}
        for (a, z, _, keys), way in zip(self._edges, ways, strict=True):
            if way and not keys.get("ducts") and len(between[frozenset((a, z))]) > 1:
                keys["ducts"] = [given.setdefault(way, way[: limits.MAX_NAME_LENGTH])]
        if given:
            self.reading.caveat(
                "parallel lines that run different ways and state no duct are taken as diverse, "
                f"and each is given a duct of its own: {some(map(quoted, given))}."
            )

    def _channel_count(self) -> dict[str, Any]:
        """Return the most channels that a link states, and reserve those that the others lack."""
        counts = [keys.pop("channels", None) for *_, keys in self._edges]
        if not (stated := {count for count in counts if count is not None}):
            return {}
        if not all(count.is_integer() and 1 <= count <= limits.MAX_WAVELENGTHS for count in stated):
            self.reading.caveat(
                "its links' capacities were not read, since they are no numbers of channels "
                f"from 1 to {limits.MAX_WAVELENGTHS:,}."
            )
            return {}
        most = int(max(stated))
        for (*_, keys), count in zip(self._edges, counts, strict=True):
            if count and count < most:
                keys["reserved"] = [*(keys.get("reserved") or ()), *range(int(count) + 1, most + 1)]
        bands = f'network.bands = [{{ name = "C", slots = {most} }}]'
        self.reading.warn(
            f"its links' capacity is taken as {most:,} channels, one for each lightpath."
            + " Where a link has fewer, the rest are reserved." * (len(stated) > 1)
            + f" If they are slots of a flexible grid, set {bands}." * (most > _MOST_FIXED_CHANNELS)
        )
        return {"network.wavelengths": most}

    def _distinct_names(self) -> dict[str, str]:
        labels = {
            key: node.label[: limits.MAX_NAME_LENGTH].strip() for key, node in self._nodes.items()
        }
        taken, seen = set(labels.values()), Counter[str]()
        names = {}
        for key, label in labels.items():
            seen[label] += 1
            name, number = label, seen[label]
            while seen[label] > 1 and name in taken:
                name, number = f"{label[: limits.MAX_NAME_LENGTH - 10]} ({number})", number + 1
            taken.add(name)
            names[key] = name
        if repeated := [quoted(label) for label, times in seen.items() if times > 1]:
            self.reading.warn(
                f"duplicate labels were numbered to tell sites apart: {some(repeated)}."
            )
        return names

    @property
    def is_map(self) -> bool:
        """Whether any node is on the globe."""
        kinds = self._kinds_of_points()
        return any(node.point and kinds[node.kind] == "degrees" for node in self._nodes.values())

    def _kinds_of_points(self) -> Mapping[Points, Points]:
        """What the points of each kind turn out to be."""

        def points(kind: Points) -> list[Point]:
            return [node.point for node in self._nodes.values() if node.point and node.kind == kind]

        unmarked = points("unmarked")
        return {
            "degrees": "degrees" if on_globe(points("degrees")) else "diagram",
            "unmarked": "degrees" if not unmarked or look_like_degrees(unmarked) else "pixels",
            "diagram": "diagram",
            "pixels": "pixels",
        }

    def _sites(self) -> list[SiteEntry]:
        kinds, sites = self._kinds_of_points(), []
        for key, node in self._nodes.items():
            keys = {}
            if node.point:
                east, north = node.point
                keys = {
                    "degrees": {"lon": east, "lat": north},
                    "diagram": {"x": east, "y": north},
                    "pixels": {"x": east, "y": -north},
                }[kinds[node.kind]]
            sites.append(SiteEntry(name=self.names[key], **keys))
        if any(site.x is not None for site in sites):
            self.reading.warn("its coordinates are not geographic, so they give no lengths.")
        return sites
