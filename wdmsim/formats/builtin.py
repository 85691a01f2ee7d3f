"""The built-in topologies: SNDlib's and the Topology Zoo's, as TopoHub publishes them."""

from dataclasses import replace
from functools import cache
from importlib.resources import files

from wdmsim.errors import InputError, suggest
from wdmsim.formats.contents import Contents
from wdmsim.formats.generators import GENERATORS
from wdmsim.formats.mistakes import Mistakes
from wdmsim.formats.readers import node_link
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
    data = files("topohub").joinpath("data", f"{key}.json").read_bytes()
    return replace(node_link.read(Reading(name, data, mistakes, FilesTable())), format="built-in")
