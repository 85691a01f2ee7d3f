"""One module for each file format. A file's content decides which one reads it.

A reader has a `NAME`, `recognises(reading)` and `read(reading)`, and one line in `_READERS`.
"""

from importlib import import_module
from types import ModuleType

from wdmsim.errors import InputError
from wdmsim.formats.contents import Contents
from wdmsim.formats.reading import Reading

# The first that recognises a file reads it, so the least particular come last.
_READERS = (
    "node_link",
    "gnpy_network",
    "gnpy_services",
    "gnpy_workbook",
    "graphml",
    "sndlib_xml",
    "net2plan",
    "gml",
    "sndlib_native",
    "rwa_benchmark",
    "edge_list",
    "spreadsheet",
)


def reader_for(reading: Reading) -> ModuleType | None:
    readers = (import_module(f"{__name__}.{name}") for name in _READERS)
    return next((reader for reader in readers if reader.recognises(reading)), None)


def read_contents(reading: Reading) -> Contents:
    """What a file holds."""
    if (reader := reader_for(reading)) is None:
        raise InputError(
            "its format is unknown. Use a workbook or CSV, or a file of GNPy, Net2Plan, SNDlib, "
            "GML, GraphML or node-link JSON."
        )
    contents = reader.read(reading)
    contents.format = contents.format or reader.NAME
    return contents
