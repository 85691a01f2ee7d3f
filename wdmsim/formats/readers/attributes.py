"""The usual attributes of nodes and edges, which GML, GraphML and NetworkX name freely."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from wdmsim.formats.contents import Contents
from wdmsim.formats.mistakes import quoted
from wdmsim.formats.readers.graph import ParsedGraph, Point, Points, name_of
from wdmsim.formats.reading import Reading
from wdmsim.formats.settings import parse_value
from wdmsim.formats.tables.cells import split_list
from wdmsim.formats.tables.headings import meaning_of, squeeze

Attributes = Mapping[Any, Any]

SETTING_PREFIX = "wdmsim."  # of a graph attribute that holds a scenario's key


def read_attributed(
    reading: Reading,
    own: Attributes,
    nodes: Iterable[tuple[Any, Attributes]],
    edges: Iterable[tuple[Any, Any, Attributes]],
    directed: bool,
) -> Contents:
    """A graph from its own attributes, its nodes' and its edges'."""
    graph = ParsedGraph(reading)
    placed = False
    for key, attributes in nodes:
        known = {squeeze(str(name)): value for name, value in attributes.items()}
        point, kind = _point(known, graph, f"node {quoted(key)}")
        graph.add_node(key, _first(known, "name", "label", "city"), point, kind)
        placed |= point is not None
    geographic = graph.is_map
    # TopoHub takes every position for degrees, and so gives pixels lengths that mean nothing.
    measured = geographic or not placed or "stats" not in own
    for number, (a, z, attributes) in enumerate(edges, start=1):
        item = f"edge {number} ({name_of(a)[:40]}–{name_of(z)[:40]})"
        keys = _link_keys(attributes, graph, item)
        if "km" not in keys and "weight" in attributes and not geographic:
            reading.warn('the edges\' "weight" is taken as their length in km.')
            keys["km"] = graph.number(attributes["weight"], item, "weight")
        graph.add_edge(a, z, item, **(keys if measured else keys | {"km": None}))
    _add_demands(own.get("demands"), graph)
    contents = graph.build(directed)
    for key, value in own.items():
        if str(key).startswith(SETTING_PREFIX):
            contents.settings[key.removeprefix(SETTING_PREFIX)] = parse_value(str(value))
    return contents


def _first(attributes: Attributes, *keys: str) -> Any:
    return next((attributes[key] for key in keys if attributes.get(key) is not None), None)


def _point(known: Attributes, graph: ParsedGraph, item: str) -> tuple[Point | None, Points]:
    east, north = _first(known, "longitude", "lon", "lng", "long"), _first(known, "latitude", "lat")
    if point := graph.point(east, north, item):
        return point, "degrees"
    position = _first(known, "pos", "position", "coordinates")
    if isinstance(position, str):
        position = re.findall(r"[^\s,()\[\]]+", position)
    if hasattr(position, "__len__") and not isinstance(position, Mapping) and len(position) >= 2:
        east, north, *_ = position
        return graph.point(east, north, item), "unmarked"
    drawn = known["graphics"] if isinstance(known.get("graphics"), Mapping) else known
    return graph.point(drawn.get("x"), drawn.get("y"), item), "diagram"


def _link_keys(attributes: Attributes, graph: ParsedGraph, item: str) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    for name, value in attributes.items():
        meaning = meaning_of(str(name), "links")
        if meaning is None or value is None or (key := meaning.column.key) in keys:
            continue
        if key == "name" and squeeze(str(name)) == "name":  # labels and ids often repeat
            keys[key] = name_of(value) or None
        elif key == "ducts":
            keys[key] = [name_of(duct) for duct in _listed(value)]
        elif key == "reserved":
            keys[key] = [graph.number(channel, item, name) for channel in _listed(value)]
        elif meaning.column.holds != "name":
            number = graph.number(value, item, name)
            keys[key] = number and number * (meaning.unit or 1)
    return keys


def _listed(value: Any) -> list[Any]:
    if isinstance(value, str):
        return split_list(value) or [part for part in re.split("[,;|]", value) if part.strip()]
    return list(value) if isinstance(value, list | tuple | set) else [value]


def _add_demands(demands: Any, graph: ParsedGraph) -> None:
    """TopoHub's form: for each source, each target's value."""
    for a, row in demands.items() if isinstance(demands, Mapping) else ():
        for z, value in row.items() if isinstance(row, Mapping) else ():
            graph.add_demand(a, z, value, f"demand {a}–{z}")
