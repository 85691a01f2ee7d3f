"""One module for each file format. A file's content decides which one reads it.

A reader has a `NAME`, `recognises(reading)` and `read(reading)`, and one line in `_READERS`.
"""

from collections.abc import Iterator
from importlib import import_module
from types import ModuleType

from wdmsim.errors import InputError
from wdmsim.formats.contents import Contents
from wdmsim.formats.reading import Reading

# The first that recognises a file reads it, so the least particular come last.
_READERS = (
    "geojson",
    "node_link",
    "gnpy_network",
    "gnpy_services",
    "gnpy_equipment",
    "gnpy_workbook",
    "graphml",
    "kml",
    "sndlib_xml",
    "net2plan",
    "gml",
    "sndlib_native",
    "rwa_benchmark",
    "distance_matrix",
    "edge_list",
    "spreadsheet",
)


def _readers() -> Iterator[ModuleType]:
    return (import_module(f"{__name__}.{name}") for name in _READERS)


def reader_for(reading: Reading) -> ModuleType | None:
    return next((reader for reader in _readers() if reader.recognises(reading)), None)


def read_contents(reading: Reading) -> Contents:
    """What a file holds."""
    if (reader := reader_for(reading)) is None:
        known = ", ".join(sorted((reader.NAME for reader in _readers()), key=str.lower))
        hint = ' A scenario needs the key "network" or "base".' * bool(reading.json)
        raise InputError(f"its format is unknown. Use a workbook or CSV, or one of: {known}.{hint}")
    contents = reader.read(reading)
    contents.format = contents.format or reader.NAME
    return contents
