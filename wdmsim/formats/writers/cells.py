"""A scenario's entries as rows of cells, which the table readers take back unchanged."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import groupby
from typing import Any

from wdmsim.formats.ducts import JOINER
from wdmsim.formats.tables import figures, orders
from wdmsim.formats.tables.cells import Style, is_blank, read_cell
from wdmsim.formats.tables.formulas import guarded
from wdmsim.formats.tables.headings import KnownColumn
from wdmsim.model.optics import LINE_KEYS

_MOST_SPELT_OUT = 12  # channels; a spreadsheet may take a short range for a date


def list_cell(items: Sequence[Any], separator: str = ", ") -> str:
    """Items in one cell; as JSON, where a reader could take them for anything else."""
    text = separator.join(map(str, items))
    names = list(map(str, items))
    unclear = is_blank(text) or any(re.search(r"[,;|\[\]]|^'", name) for name in names)
    unclear |= separator == ", " and any(map(JOINER.search, names))
    return json.dumps(items, ensure_ascii=False) if unclear else text


def cell_of(key: str, value: Any) -> Any:
    """Return the value of an entry's key as a number or as text."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if key in LINE_KEYS and isinstance(value, list | dict):
        return figures.text_of(value)
    if key in ("growth", "min_availability") and isinstance(value, int | float):
        return orders.percentage(value)
    if isinstance(value, dict) and key in ("by_year", "budget"):
        return orders.years_text(value)
    if not isinstance(value, list):
        return value
    if key == "reserved_thz" and all(isinstance(span, list | tuple) for span in value):
        return ", ".join("-".join(map(str, dict.fromkeys(span))) for span in value)
    if key == "reserved" and len(value) > _MOST_SPELT_OUT and {*map(type, value)} == {int}:
        runs = ([n for _, n in run] for _, run in groupby(enumerate(value), lambda p: p[1] - p[0]))
        return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)
    if key == "bands" and not value:
        return "none"
    if key.endswith("regenerators"):
        return _regenerators_cell(value)
    return list_cell(value, " | " if key.endswith(("route", "via", "avoid")) else ", ")


def _regenerators_cell(listed: list[Any]) -> str:
    """Return them as "B | C: 9, 400G"; or as JSON, where that would read back otherwise."""
    stops = [stop if isinstance(stop, dict) else {"site": stop} for stop in listed]

    def words(stop: dict[str, Any]) -> str:
        given = stop.get("wavelength"), "thz" in stop and f"{stop['thz']} THz", stop.get("mode")
        segment = ", ".join(map(str, filter(None, given)))
        return f"{stop.get('site')}: {segment}" if segment else str(stop.get("site"))

    text = " | ".join(map(words, stops))
    with suppress(ValueError):
        read = read_cell(text, Style(KnownColumn("regenerators", "", "regenerators"))) or ()
        if [stop.model_dump(exclude_none=True) for stop in read] == stops:
            return text
    return json.dumps(listed, ensure_ascii=False)


def rows_of(
    entries: Iterable[Mapping[str, Any]], columns: Sequence[KnownColumn]
) -> Iterator[list[Any]]:
    return ([cell_of(column.key, entry.get(column.key)) for column in columns] for entry in entries)


def csv_bytes(headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    """CSV that Excel opens as UTF-8, and in which no text is a formula."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(guarded, headings))
    writer.writerows(map(guarded, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")
