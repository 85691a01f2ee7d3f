"""The usual attributes of nodes and edges, which graph and GIS formats name freely."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from wdmsim.formats.contents import Contents
from wdmsim.formats.ducts import Verbatim
from wdmsim.formats.lenient import Unread
from wdmsim.formats.mistakes import quoted
from wdmsim.formats.readers.graph import ParsedGraph, Point, Points, name_of
from wdmsim.formats.settings import parse_value
from wdmsim.formats.tables.cells import Style, is_doubtful, read_cell
from wdmsim.formats.tables.headings import COLUMNS, Meaning, meaning_of, squeeze
from wdmsim.formats.tables.numbers import EitherMarkError, ask_mark
from wdmsim.formats.unread import is_stated, name_unread
from wdmsim.model.course import great_circle_km

Attributes = Mapping[Any, Any]

SETTING_PREFIX = "wdmsim."  # of a graph attribute that holds a scenario's key

_CHANNELS = ("slots", "wavelengths", "channels", "numslots", "numwavelengths", "numchannels")


class Remaining:
    """Attributes by their squeezed names. What is taken is gone, so the rest can be named."""

    def __init__(self, attributes: Attributes) -> None:
        self.left = {str(name): value for name, value in attributes.items() if is_stated(value)}
        self._names = {squeeze(name): name for name in reversed(self.left)}

    def take(self, *keys: str) -> Any:
        """Return the first of these that is stated, or None."""
        names = (self._names.get(key) for key in keys)
        return next((self.left.pop(name) for name in names if name in self.left), None)


def read_attributed(
    graph: ParsedGraph,
    own: Attributes,
    nodes: Iterable[tuple[Any, Attributes]],
    edges: Iterable[tuple[Any, Any, Attributes]],
    directed: bool,
) -> Contents:
    """Return a graph from its own attributes, its nodes' and its edges'."""
    reading, points, regenerators = graph.reading, {}, {}
    unread: dict[str, dict[str, Any]] = {"nodes": {}, "edges": {}}
    for key, attributes in nodes:
        known = Remaining(attributes)
        point, kind = _point(known, graph, f"node {quoted(key)}")
        graph.add_node(key, known.take("name", "label", "city"), point, kind)
        if (most := known.take("regenerators")) is not None:
            column = Meaning(next(c for c in COLUMNS["sites"] if c.key == "regenerators"))
            most = _value(str(most), "regenerators", column, graph, f"node {quoted(key)}")
            regenerators[name_of(key)] = most
        points[name_of(key)] = point
        unread["nodes"] |= known.left
    geographic, listed = graph.is_map, []
    for number, (a, z, attributes) in enumerate(edges, start=1):
        item, known = f"edge {number} ({name_of(a)[:40]}–{name_of(z)[:40]})", Remaining(attributes)
        keys = link_keys(known, graph, item)
        if "km" not in keys and not geographic and (weight := known.take("weight")) is not None:
            reading.warn('the edges\' "weight" is taken as their length in km.')
            keys["km"] = graph.number(weight, item, "weight")
        listed.append((a, z, item, keys))
        unread["edges"] |= known.left
    if not geographic and listed and all(_is_spurious(edge, points) for edge in listed):
        reading.warn("its lengths were left out: they take a diagram's positions for degrees.")
        listed = [(a, z, item, keys | {"km": None}) for a, z, item, keys in listed]
    for a, z, item, keys in listed:
        graph.add_edge(a, z, item, **keys)
    others = Remaining(own).left
    if isinstance(others.get("demands"), Mapping):
        _add_demands(others.pop("demands"), graph)
    settings = [key for key in others if key.startswith(SETTING_PREFIX)]
    contents = graph.build(directed, split_ducts=not settings)
    stated = {graph.names.get(key): most for key, most in regenerators.items()}
    contents.sites = [
        site.model_copy(update={"regenerators": stated[site.name]}) if site.name in stated else site
        for site in contents.sites
    ]
    for key in settings:
        contents.settings[key.removeprefix(SETTING_PREFIX)] = parse_value(str(others.pop(key)))
    place, mistakes = reading.place(), reading.mistakes
    name_unread("attributes of the graph", others, place, mistakes, weigh=False)
    for what, names in unread.items():
        name_unread(f"attributes of {what}", names, place, mistakes)
    return contents


def _is_spurious(edge: tuple[Any, Any, str, Any], points: Mapping[str, Point | None]) -> bool:
    """TopoHub takes every position for degrees, and so gives pixels lengths that mean nothing."""
    a, z, km = points.get(name_of(edge[0])), points.get(name_of(edge[1])), edge[3].get("km")
    if a is None or z is None or km is None or max(map(abs, a + z)) > 1e6:
        return False
    return math.isclose(km, great_circle_km(a, z), rel_tol=1e-3, abs_tol=0.01)


def _point(known: Remaining, graph: ParsedGraph, item: str) -> tuple[Point | None, Points]:
    east, north = known.take("longitude", "lon", "lng", "long"), known.take("latitude", "lat")
    if point := graph.point(east, north, item):
        return point, "degrees"
    position = known.take("pos", "position", "coordinates")
    if isinstance(position, str):
        position = re.findall(r"[^\s,()\[\]]+", position)
    if hasattr(position, "__len__") and not isinstance(position, Mapping) and len(position) >= 2:
        east, north, *_ = position
        return graph.point(east, north, item), "unmarked"
    if isinstance(within := known.take("graphics") or position, Mapping):
        drawn = Remaining(within)
        point, kind = _point(drawn, graph, item)
        known.left |= drawn.left
        return point, kind
    return graph.point(known.take("x"), known.take("y"), item), "diagram"


def link_keys(known: Remaining, graph: ParsedGraph, item: str) -> dict[str, Any]:
    """Take the attributes that have a link's headings, and return them as its keys."""
    keys: dict[str, Any] = {}
    for name in list(known.left):
        meaning = meaning_of(name, "links")
        if meaning is None or (key := meaning.column.key) in keys:
            continue
        if meaning.column.holds != "name":
            keys[key] = _value(known.left.pop(name), name, meaning, graph, item)
        elif squeeze(name) == "name":  # labels and ids often repeat
            keys[key] = name_of(known.left.pop(name)) or None
    if (channels := known.take(*_CHANNELS)) is not None:
        keys["channels"] = graph.number(channels, item, "the number of channels")
    return keys


def _value(value: Any, name: str, meaning: Meaning, graph: ParsedGraph, item: str) -> Any:
    """Text is read as a table's cell is."""
    holds, reading = meaning.column.holds, graph.reading
    if isinstance(value, str):
        mark = reading.options.decimal or (None if "," in value else "point")
        style = Style(meaning.column, meaning.unit, mark)
        try:
            read = read_cell(value, style)
        except EitherMarkError:
            reading.mistakes.add(reading.place(item), *ask_mark(value))
        except ValueError as error:
            if reading.mistakes.lenient:
                return Unread(value, f"{error}; found {quoted(value)}.")
            graph.mistake(item, f"{name} {error}; found {quoted(value)}.")
        else:
            if read is None and is_doubtful(value, style):
                reading.caveat(f"{quoted(value)} under {quoted(name)} is taken as not stated.")
            return read
        return None
    items = list(value) if isinstance(value, list | tuple | set) else [value]
    if holds == "names":
        return Verbatim(map(name_of, items))
    if holds == "wholes":
        return [graph.number(channel, item, name) for channel in items]
    if holds == "flag":
        return bool(value)
    if holds in ("course", "ranges", "figures"):
        return value
    number = graph.number(value, item, name)
    return number and number * (meaning.unit or 1)


def _add_demands(demands: Attributes, graph: ParsedGraph) -> None:
    """TopoHub's form: for each source, each target's value."""
    for a, row in demands.items():
        if not isinstance(row, Mapping):
            graph.mistake(f"demand {quoted(a)}", "it should give a value for each target.")
            continue
        for z, value in row.items():
            graph.add_demand(a, z, value, f"demand {a}–{z}")
