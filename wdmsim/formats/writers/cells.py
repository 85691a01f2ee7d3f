"""A scenario's entries as rows of cells, which the table readers take back unchanged."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from wdmsim.formats.ducts import JOINER
from wdmsim.formats.tables.cells import is_blank
from wdmsim.formats.tables.formulas import guarded
from wdmsim.formats.tables.headings import KnownColumn


def list_cell(items: Sequence[Any], separator: str = ", ") -> str:
    """Items in one cell; as JSON, where a reader could take them for anything else."""
    text = separator.join(map(str, items))
    names = list(map(str, items))
    unclear = is_blank(text) or any(re.search(r"[,;|\[\]]|^'", name) for name in names)
    unclear |= separator == ", " and any(map(JOINER.search, names))
    return json.dumps(items, ensure_ascii=False) if unclear else text


def rows_of(
    entries: Iterable[Mapping[str, Any]], columns: Sequence[KnownColumn]
) -> Iterator[list[Any]]:
    def cell(key: str, value: Any) -> Any:
        if isinstance(value, list):
            return list_cell(value, " | " if key.endswith("route") else ", ")
        return ("yes" if value else "no") if isinstance(value, bool) else value

    return ([cell(column.key, entry.get(column.key)) for column in columns] for entry in entries)


def csv_bytes(headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    """CSV that Excel opens as UTF-8, and in which no text is a formula."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(guarded, headings))
    writer.writerows(map(guarded, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")
