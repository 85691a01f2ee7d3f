"""The built-in topologies: SNDlib's and the Topology Zoo's, as TopoHub publishes them."""

import json
from dataclasses import replace
from functools import cache
from importlib.resources import files

from wdmsim.errors import InputError, suggest
from wdmsim.formats.contents import Contents
from wdmsim.formats.generators import GENERATORS
from wdmsim.formats.mistakes import Mistakes
from wdmsim.formats.readers.attributes import read_attributed
from wdmsim.formats.readers.graph import ParsedGraph, look_like_degrees
from wdmsim.formats.reading import Reading
from wdmsim.formats.schema import FilesTable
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


def read_builtin(name: str, mistakes: Mistakes) -> Contents:
    if (key := _key_of(name)) is None:
        usages = [generator.usage for generator in GENERATORS.values()]
        sized = [usage for usage in usages if usage.startswith(f"{fold(name)}:")]
        hint = f'Write "{sized[0]}".' if sized else suggest(name, builtin_names())
        raise InputError(f'there is no built-in topology "{name}". {hint}')
    data = json.loads(files("topohub").joinpath("data", f"{key}.json").read_bytes())
    nodes = [(node["id"], {k: node.get(k) for k in ("name", "pos")}) for node in data["nodes"]]
    # TopoHub takes every position for degrees, and so gives pixels lengths that mean nothing.
    measured = look_like_degrees([(float(n["pos"][0]), float(n["pos"][1])) for _, n in nodes])
    edges = [
        (e["source"], e["target"], {"km": e["dist"]} if measured else {}) for e in data["edges"]
    ]
    graph = ParsedGraph(Reading(name, b"", mistakes, FilesTable()))
    own = {"demands": data["graph"].get("demands")}
    return replace(read_attributed(graph, own, nodes, edges, directed=False), format="built-in")
