"""Reads the rows under a header into columns, each distinct cell once."""

import re
import sys
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from wdmsim.errors import InputError
from wdmsim.formats.contents import Kind, Rows
from wdmsim.formats.lenient import Unread
from wdmsim.formats.mistakes import Mistakes, quoted, some
from wdmsim.formats.schema import FilesTable
from wdmsim.formats.tables import dates, numbers
from wdmsim.formats.tables.cells import Style, read_cell
from wdmsim.formats.tables.header import Header
from wdmsim.formats.tables.headings import Meaning
from wdmsim.formats.tables.sheet import Row, Sheet
from wdmsim.model import limits

_TOTAL_WORD = r"\s*((grand|sub) ?-?)?(totals?|sum|summe|gesamt|totale|σ)"
TOTAL = re.compile(rf"{_TOTAL_WORD}\b.{{0,30}}", re.IGNORECASE)

_MOST_ROWS: dict[Kind, int] = {
    "sites": limits.MAX_SITES,
    "links": 2 * limits.MAX_LINKS,  # each may be listed in both directions
    "services": limits.MAX_SERVICES,
    "matrix": limits.MAX_SITES**2,
    "trace": limits.MAX_TRACE_ROWS,
}
_COMMENT = re.compile(r"(#|---)[^\t]*")
_CHUNK_ROWS = 500
_SAMPLE_CELLS = 5_000
_NUMERIC = ("number", "whole", "degrees", "duration", "time", "channel")
_PLAIN_DIGITS = re.compile(r"[0-9.\n]*")


def read_body(sheet: Sheet, header: Header, options: FilesTable, mistakes: Mistakes) -> Rows:
    texts: dict[int, list[str]] = {position: [] for position in header.meanings}
    row_numbers = array("i")
    entries = _entries(sheet, header, mistakes)
    while chunk := list(islice(entries, _CHUNK_ROWS)):
        row_numbers.extend(number for number, _ in chunk)
        if len(row_numbers) > (most := _MOST_ROWS[header.kind]):
            raise InputError(f"there are over {most:,} rows of {header.kind}, which is the limit.")
        for position, column in texts.items():
            cells = [row[position] for _, row in chunk]
            repeats = header.meanings[position].column.key in ("a", "z")
            column += map(sys.intern, cells) if repeats else cells
    meanings = {meaning.column.key: meaning for meaning in header.meanings.values()}
    rows = Rows(
        columns={header.meanings[p].column.key: column for p, column in texts.items()},
        origin=sheet.place,
        numbers=row_numbers,
        headings={m.column.key: header.cells[p].strip() for p, m in header.meanings.items()},
    )
    convert(rows, meanings, sheet, options, mistakes)
    return rows


def _entries(sheet: Sheet, header: Header, mistakes: Mistakes) -> Iterator[Row]:
    """The rows that are entries, padded to the last column read: no totals, notes or headers."""
    width = max(header.meanings) + 1
    named = max(position for position, cell in enumerate(header.cells) if cell.strip()) + 1
    ends = [p for p, m in header.meanings.items() if m.column.required and m.column.holds == "name"]
    first, last = ends[0], ends[-1]
    skipped, previous = [], header.row
    for number, cells in sheet.filled(after=header.row):
        if len(cells) < width:
            cells = [*cells, *[""] * (width - len(cells))]
        plain = first != last and cells[first].strip() and cells[last].strip()
        if cells[first] == header.cells[first] and cells[:width] == header.cells[:width]:
            continue
        comment = sheet.delimiter and not plain and _COMMENT.fullmatch("\t".join(cells).strip())
        if comment or (not plain and _is_aside(cells, ends, after_gap=number > previous + 1)):
            skipped.append(str(number))
            continue
        if len(cells) > named and sheet.delimiter and "".join(cells[named:]).strip():
            mistakes.add(
                replace(sheet.place, row=number),
                f"it has more cells than the header's {named}. "
                f'Put quotes around a name or number that holds "{sheet.delimiter}".',
            )
            continue
        previous = number
        yield number, cells
    if skipped:
        rows = "rows" if len(skipped) > 1 else "row"
        mistakes.warn(f"left out as a total or a note: {rows} {some(skipped)}.", sheet.place)


def _is_aside(cells: Sequence[str], ends: list[int], after_gap: bool) -> bool:
    filled = [cell.strip() for cell in cells if cell.strip()]
    if len(ends) == 1:  # a site may be called "Total Oil depot"
        return bool(re.fullmatch(f"{_TOTAL_WORD}:?", filled[0], re.IGNORECASE))
    if any(map(TOTAL.fullmatch, filled)):
        return True
    return len(filled) == 1 and (after_gap or len(filled[0].split()) > 3)


def convert(
    rows: Rows, meanings: dict[str, Meaning], sheet: Sheet, options: FilesTable, mistakes: Mistakes
) -> None:
    """Replace the text in `rows` by values. A cell that cannot be read is a mistake, and None."""
    numeric = [rows.columns[key] for key, m in meanings.items() if m.column.holds in _NUMERIC]
    shown = numbers.mark_shown_by(cell for cells in numeric for cell in cells[:_SAMPLE_CELLS])
    times = [rows.columns[key] for key, m in meanings.items() if m.column.holds == "time"]
    rows.dated = any(dates.is_date(cell.strip()) for cells in times for cell in cells[:3])
    values = {}
    for key, meaning in meanings.items():
        cells = rows.columns[key]
        style = Style(meaning.column, meaning.unit)
        if meaning.column.holds == "time" and rows.dated:
            order = options.dates or dates.order_shown_by(chain.from_iterable(times))
            style = replace(style, dated=True, order=order)
        elif meaning.column.holds in _NUMERIC:
            style = replace(style, mark=options.decimal or _mark(cells, shown, sheet))
        if meaning.column.key in ("gbps", "weight"):
            stated = meaning.unit or _all_have_units(cells)
            rows.unit_gbps = 1.0 if stated else None
        values[key] = _plain_numbers(cells, style) or _each_distinct(rows, key, style, mistakes)
    rows.columns |= values


def _mark(cells: list[str], shown: numbers.Mark | None, sheet: Sheet) -> numbers.Mark | None:
    if not any("," in cell for cell in cells):
        # Only where semicolons part the cells may a lone point mark thousands.
        if sheet.delimiter is None or (shown is None and sheet.delimiter != ";"):
            return "point"
        return numbers.mark_shown_by(cells[:_SAMPLE_CELLS]) or shown
    return numbers.mark_shown_by(set(cells)) or (shown if sheet.delimiter else None)


def _all_have_units(cells: list[str]) -> bool:
    counted = {cell.strip() for cell in cells if any(map(str.isdigit, cell))} - {"0"}
    return bool(counted) and all(cell[-1].isalpha() for cell in counted)


def _plain_numbers(cells: list[str], style: Style) -> list[float] | None:
    """The quick way, for a column of nothing but digits and decimal points."""
    column = style.column
    if column.holds not in ("number", "duration", "time") or style.dated or style.mark != "point":
        return None
    if style.unit not in (None, 1) or not _PLAIN_DIGITS.fullmatch("\n".join(cells)):
        return None
    try:
        values = list(map(float, cells))
    except ValueError:
        return None
    return values if values and column.least <= min(values) <= max(values) <= column.most else None


def _each_distinct(rows: Rows, key: str, style: Style, mistakes: Mistakes) -> list[Any]:
    cells = rows.columns[key]
    values: dict[str, Any] = {}
    asked = False
    for index, cell in enumerate(cells):
        if cell in values:
            continue
        try:
            values[cell] = read_cell(cell, style)
        except (numbers.EitherMarkError, dates.EitherOrderError):
            if not asked:
                ask = dates.ask_order if style.dated else numbers.ask_mark
                mistakes.add(rows.place(index, key), *ask(cell.strip()))
            asked = True
        except ValueError as error:
            found = f"; found {quoted(cell.strip())}" if cell.strip() else ""
            if mistakes.lenient:
                values[cell] = Unread(cell.strip(), f"{error}{found}.") if found else None
            else:
                mistakes.add(rows.place(index, key), f"{error}{found}.")
    return list(map(values.get, cells))
