"""A JSON list of objects, or of lists, as a sheet."""

import json
from collections.abc import Iterator
from typing import Any

from wdmsim.errors import InputError
from wdmsim.formats.mistakes import Place
from wdmsim.formats.tables.sheet import UNCALCULATED, Row, Sheet
from wdmsim.formats.writers.cells import list_cell
from wdmsim.model.limits import MAX_CELLS


def is_table(value: Any) -> bool:
    kinds = set(map(type, value)) if isinstance(value, list) else set()
    return kinds in ({dict}, {list})


def sheet_of(records: list[Any], place: Place) -> Sheet:
    """Return the records as rows from 1. The keys of objects are a header in row 0."""
    keyed = isinstance(records[0], dict)
    keys = list(dict.fromkeys(key for record in records for key in record)) if keyed else []
    if len(keys) * len(records) > MAX_CELLS:
        raise InputError(f"it spans more than {MAX_CELLS:,} cells.")

    def rows() -> Iterator[Row]:
        yield 0, keys
        for number, record in enumerate(records, start=1):
            yield number, list(map(_text, map(record.get, keys) if keyed else record))

    return Sheet(place, rows)


def _text(value: Any) -> str:
    if isinstance(value, list):
        return list_cell(list(map(str, value))) if value else ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, str):
        return value.lstrip(UNCALCULATED)
    return "" if value is None else json.dumps(value)
