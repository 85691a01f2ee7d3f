"""The built-in topologies: SNDlib's and the Topology Zoo's, as TopoHub publishes them."""

import json
from collections import Counter
from functools import cache
from importlib.resources import files
from typing import Any

from wdmsim.errors import InputError, suggest
from wdmsim.formats.generators import GENERATORS
from wdmsim.formats.schema import LinkEntry, SiteEntry, WeightEntry
from wdmsim.formats.topology import Topology
from wdmsim.model.fields import fold

_COLLECTIONS = ("sndlib", "topozoo")


@cache
def _keys() -> dict[str, str]:
    """TopoHub's key for each name. SNDlib's "abilene" and the Zoo's "Abilene" are two."""
    return {
        name: f"{collection}/{name}"
        for collection in _COLLECTIONS
        for name in sorted(
            entry.name.removesuffix(".json")
            for entry in files("topohub").joinpath("data", collection).iterdir()
        )
    }


def builtin_names() -> list[str]:
    """SNDlib's names, then the Topology Zoo's."""
    return list(_keys())


def _key_of(name: str) -> str | None:
    loosely = (key for known, key in _keys().items() if fold(name) in (fold(known), fold(key)))
    return _keys().get(name.strip()) or next(loosely, None)


def is_builtin(name: str) -> bool:
    return _key_of(name) is not None


def read_builtin(name: str) -> Topology:
    if (key := _key_of(name)) is None:
        usages = [generator.usage for generator in GENERATORS.values()]
        sized = [usage for usage in usages if usage.startswith(f"{fold(name)}:")]
        hint = f'Write "{sized[0]}".' if sized else suggest(name, builtin_names())
        raise InputError(f'there is no built-in topology "{name}". {hint}')
    graph = json.loads(files("topohub").joinpath("data", f"{key}.json").read_bytes())
    names = _distinct_names(graph["nodes"])
    on_globe = _on_globe([node["pos"] for node in graph["nodes"]])
    sites = [_site(names[str(node["id"])], node["pos"], on_globe) for node in graph["nodes"]]
    links = [
        LinkEntry(
            a=names[str(edge["source"])],
            z=names[str(edge["target"])],
            km=edge["dist"] if on_globe else None,
        )
        for edge in graph["edges"]
    ]
    demands = [
        WeightEntry(a=names[a], z=names[z], weight=weight)
        for a, row in graph["graph"].get("demands", {}).items()
        for z, weight in row.items()
        if a != z
    ]
    warnings = [] if on_globe else [f"The coordinates of {name} are not geographic."]
    return Topology(sites, links, demands, warnings)


def _site(name: str, position: list[float], on_globe: bool) -> SiteEntry:
    east, north = position
    if on_globe:
        return SiteEntry(name=name, lat=north, lon=east)
    return SiteEntry(name=name, x=east, y=-north)  # pixels count downwards


def _on_globe(positions: list[list[float]]) -> bool:
    """TopoHub takes every position for degrees, but some are pixels: all whole, or too large."""
    whole = all(float(value).is_integer() for position in positions for value in position)
    return not whole and all(abs(lon) <= 180 and abs(lat) <= 90 for lon, lat in positions)


def _distinct_names(nodes: list[dict[str, Any]]) -> dict[str, str]:
    seen: Counter[str] = Counter()
    names = {}
    for node in nodes:
        name = str(node["name"]).strip()
        seen[name] += 1
        names[str(node["id"])] = name if seen[name] == 1 else f"{name} ({seen[name]})"
    return names
