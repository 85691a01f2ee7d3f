"""One module for each file format. A file's content decides which one reads it.

A reader has a `NAME`, `recognises(reading)` and `read(reading)`, and one line in `_READERS`.
"""

from importlib import import_module

from wdmsim.formats.contents import Contents
from wdmsim.formats.reading import Reading

# The first that recognises a file reads it, so the least particular come last.
_READERS = (
    "node_link",
    "spreadsheet",
)


def read_contents(reading: Reading) -> Contents:
    """What a file holds. One that no reader knows is taken for a table, whose reader asks."""
    readers = (import_module(f"{__name__}.{name}") for name in _READERS)
    known = (reader for reader in readers if reader.recognises(reading))
    reader = next(known, None) or import_module(f"{__name__}.spreadsheet")
    contents = reader.read(reading)
    contents.format = contents.format or reader.NAME
    return contents
