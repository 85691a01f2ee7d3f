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
from wdmsim.formats.mistakes import Mistakes, quoted, rows_named, some
from wdmsim.formats.schema import FilesTable
from wdmsim.formats.tables import dates, numbers, orders
from wdmsim.formats.tables.cells import Style, is_doubtful, read_cell
from wdmsim.formats.tables.header import Header
from wdmsim.formats.tables.headings import KM, Meaning, squeeze
from wdmsim.formats.tables.sheet import UNCALCULATED, Row, Sheet
from wdmsim.formats.unread import name_unread
from wdmsim.model import limits

_TOTAL_WORD = r"\s*((grand|sub) ?-?)?(totals?|sum|summe|gesamt|totale|σ)"
TOTAL = re.compile(rf"{_TOTAL_WORD}\b.{{0,30}}", re.IGNORECASE)

_MOST_ROWS: dict[Kind, int] = {
    "sites": limits.MAX_SITES,
    "links": 2 * limits.MAX_LINKS,  # each may be listed in both directions
    "services": limits.MAX_SERVICES,
    "matrix": limits.MAX_SITES**2,
    "trace": limits.MAX_TRACE_ROWS,
    "modes": limits.MAX_MODES,
}
_IF_EMPTY = {
    "dark_pairs": "no limit; write 0 for none",
    "fibers": "as many as network.fibers; write 0 for none",
    "ducts": "that the link shares no duct",
    "bands": "that every band is lit",
    "reach_km": "no limit",
    "protection": "no protection",
    "route": "any route",
    "start": "that it is in service already",
    "end": "that it never ceases",
    "status": "that its dates decide",
    "protection_route": "any route",
}
_COMMENT = re.compile(r"(#|---)[^\t]*")
_CHUNK_ROWS = 500
_SAMPLE_CELLS = 5_000
_NUMERIC = ("number", "whole", "degrees", "duration", "time", "channel")
_UNTIDY = re.compile(r"\|(?:[| #']|Err:|(?<= \|))")  # at either end of a cell
_PLAIN_DIGITS = re.compile(r"[0-9.\n]*")


def read_body(sheet: Sheet, header: Header, options: FilesTable, mistakes: Mistakes) -> Rows:
    texts: dict[int, list[str]] = {position: [] for position in header.meanings}
    row_numbers = array("i")
    entries = _entries(sheet, header, mistakes)
    unheaded: set[int] = set()
    while chunk := list(islice(entries, _CHUNK_ROWS)):
        row_numbers.extend(number for number, _ in chunk)
        if len(row_numbers) > (most := _MOST_ROWS[header.kind]):
            raise InputError(f"there are over {most:,} rows of {header.kind}, which is the limit.")
        unheaded |= _unheaded(chunk, header)
        for position, column in texts.items():
            cells = [row[position] for _, row in chunk]
            repeats = header.meanings[position].column.key in ("a", "z")
            column += map(sys.intern, cells) if repeats else cells
    meanings = {meaning.column.key: meaning for meaning in header.meanings.values()}
    open_ends = "name" in meanings and not meanings.keys().isdisjoint(("end", "status"))
    for key in meanings.keys() & set("az") if open_ends else ():
        meanings[key] = Meaning(replace(meanings[key].column, required=False))
    rows = Rows(
        columns={header.meanings[p].column.key: column for p, column in texts.items()},
        origin=sheet.place,
        numbers=row_numbers,
        headings={m.column.key: header.cells[p].strip() for p, m in header.meanings.items()},
        open_ends=open_ends,
    )
    name_unread("columns with no heading", map(_letters, sorted(unheaded)), sheet.place, mistakes)
    _warn_of_layout(sheet, header, mistakes)
    convert(rows, meanings, sheet, options, mistakes)
    if header.only_ceases:
        rows.columns |= {end: [None] * len(rows) for end in "az"}
    return rows


def _unheaded(chunk: list[Row], header: Header) -> set[int]:
    """Return the positions at which these rows hold something under no heading."""
    headings = header.cells
    widest = max(len(cells) for _, cells in chunk)
    return {
        position
        for position in range(widest)
        if position >= len(headings) or not headings[position].strip()
        if any(position < len(cells) and cells[position].strip() for _, cells in chunk)
    }


def _letters(position: int) -> str:
    """Return a column's name in a spreadsheet: A to Z, then AA."""
    return (_letters(position // 26 - 1) if position >= 26 else "") + chr(65 + position % 26)


def _warn_of_layout(sheet: Sheet, header: Header, mistakes: Mistakes) -> None:
    """Warn of what is read otherwise than the sheet shows it."""
    hidden = [number for number in sheet.hidden_rows if number > header.row]
    if hidden:
        mistakes.warn(f"hidden rows were read like the others: {rows_named(hidden)}.", sheet.place)
    read = header.meanings
    if columns := [p for p in read if any(p in span for span in sheet.hidden_columns)]:
        named = some(quoted(header.cells[position]) for position in columns)
        mistakes.warn(f"hidden columns were read like the others: {named}.", sheet.place)
    ends = [position for position, meaning in read.items() if meaning.column.required]
    if across := [
        number
        for number, span in sheet.merged_across
        if number > header.row and any(p in span[1:] for p in read)
        if not any(p in span for p in ends)  # such a row is a remark, or a mistake
    ]:
        message = f"a cell merged across columns counts only in the first: {rows_named(across)}."
        mistakes.caveat(message, sheet.place)


def _entries(sheet: Sheet, header: Header, mistakes: Mistakes) -> Iterator[Row]:
    """The rows that are entries, padded to the last column read: no totals, notes or headers."""
    width = max(header.meanings) + 1
    named = max(position for position, cell in enumerate(header.cells) if cell.strip()) + 1
    ends = [p for p, m in header.meanings.items() if m.column.required and m.column.holds == "name"]
    ends = ends or [p for p, m in header.meanings.items() if m.column.key == "name"]
    first, last = ends[0], ends[-1]
    skipped = [number for number, _ in sheet.top if number <= header.row - header.rows]
    previous = header.row
    for number, cells in sheet.filled(after=header.row):
        if len(cells) < width:
            cells = [*cells, *[""] * (width - len(cells))]
        plain = first != last and cells[first].strip() and cells[last].strip()
        if cells[first] == header.cells[first] and cells[:width] == header.cells[:width]:
            continue
        comment = sheet.delimiter and not plain and _COMMENT.fullmatch("\t".join(cells).strip())
        if comment or (not plain and _is_aside(cells, ends, after_gap=number > previous + 1)):
            skipped.append(number)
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
        mistakes.warn(f"left out as a title, total or note: {rows_named(skipped)}.", sheet.place)


def _is_aside(cells: Sequence[str], ends: list[int], after_gap: bool) -> bool:
    filled = [cell.strip() for cell in cells if cell.strip()]
    if len(ends) == 1:  # a site may be called "Total Oil depot"
        return bool(re.fullmatch(f"{_TOTAL_WORD}:?", filled[0], re.IGNORECASE))
    if any(map(TOTAL.fullmatch, filled)) or not "".join(filled).strip("-–—"):
        return True
    return len(filled) == 1 and (after_gap or len(filled[0].split()) > 3)


def convert(
    rows: Rows, meanings: dict[str, Meaning], sheet: Sheet, options: FilesTable, mistakes: Mistakes
) -> None:
    """Replace the text in `rows` by values. A cell that cannot be read is a mistake, and None."""
    numeric = [rows.columns[key] for key, m in meanings.items() if m.column.holds in _NUMERIC]
    shown = numbers.mark_shown_by(cell for cells in numeric for cell in cells[:_SAMPLE_CELLS])
    times = [rows.columns[key] for key, m in meanings.items() if m.column.holds == "time"]
    counted = any(m.unit for m in meanings.values() if m.column.holds == "time")
    rows.dated = any(
        dates.is_date(cell.strip()) or (not counted and dates.is_compact(cell.strip()))
        for cells in times
        for cell in cells[:3]
    )
    days = [rows.columns[key] for key, m in meanings.items() if m.column.holds == "date"]
    values = {}
    for key, meaning in meanings.items():
        cells = rows.columns[key]
        style = Style(
            meaning.column, meaning.unit, itu="itu" in squeeze(rows.headings.get(key, ""))
        )
        if meaning.column.holds == "time" and rows.dated:
            order = options.dates or dates.order_shown_by(chain.from_iterable(times))
            style = replace(style, dated=True, order=order)
        elif meaning.column.holds == "date":
            order = options.dates or dates.order_shown_by(set().union(*days))
            style = replace(style, dated=True, order=order)
        elif meaning.column.holds == "growth":
            style = replace(style, unit=_unit_of_growth(rows, sheet, mistakes))
        elif meaning.column.holds in _NUMERIC:
            style = replace(style, mark=options.decimal or _mark(cells, shown, sheet))
        if meaning.column.key in ("gbps", "weight"):
            stated = meaning.unit or _all_have_units(cells)
            rows.unit_gbps = 1.0 if stated else None
        bare = meaning.column.units is KM and rows.headings and not meaning.unit
        if bare and not _all_have_units(cells):
            mistakes.warn(f"{quoted(rows.headings[key])} is taken to be in km.", sheet.place)
        plain = _plain_numbers(cells, style) or _plain_names(cells, style)
        values[key] = plain or _each_distinct(rows, key, style, mistakes)
    rows.columns |= values


def _unit_of_growth(rows: Rows, sheet: Sheet, mistakes: Mistakes) -> float:
    """Return what a bare number stands for. A workbook holds a cell that shows 15% as 0.15."""
    bare = {abs(n): cell for cell in set(rows.columns["growth"]) if (n := orders.bare_share(cell))}
    if not bare:
        return 1.0
    headed = "%" in rows.headings.get("growth", "") and sheet.delimiter is not None
    percent = headed or max(bare) >= 1
    if not (headed or min(bare) > 1):
        cell = bare[min(bare)].strip()
        mistakes.caveat(
            f"{quoted(cell)} is taken as {orders.percentage(orders.share_in(cell, percent))} a "
            "year. If that is wrong, type each cell as text with its % sign.",
            rows.heading_place("growth"),
        )
    return 0.01 if percent else 1.0


def _mark(cells: list[str], shown: numbers.Mark | None, sheet: Sheet) -> numbers.Mark | None:
    if not any("," in cell for cell in cells):
        # Only where semicolons part the cells may a lone point mark thousands.
        if sheet.delimiter is None or (shown is None and sheet.delimiter != ";"):
            return "point"
        return numbers.mark_shown_by(cells[:_SAMPLE_CELLS]) or shown
    return numbers.mark_shown_by(set(cells)) or (shown if sheet.delimiter else None)


def _all_have_units(cells: list[str]) -> bool:
    counted = {cell.strip() for cell in cells if any(map(str.isdigit, cell))} - {"0"}
    return bool(counted) and all(cell[-1].isalpha() or orders.client_gbps(cell) for cell in counted)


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


def _plain_names(cells: list[str], style: Style) -> list[str] | None:
    """The quick way, for a column of names that need no cleaning and can be no formula's error."""
    if style.column.holds != "name":
        return None
    text = "|".join(cells)
    tidy = bool(cells) and text.isascii() and text.isprintable() and not _UNTIDY.search(f"|{text}|")
    return cells if tidy and max(map(len, cells)) <= limits.MAX_NAME_LENGTH else None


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
                values[cell] = (
                    Unread(cell.lstrip(UNCALCULATED).strip(), f"{error}{found}.") if found else None
                )
            else:
                mistakes.add(rows.place(index, key), f"{error}{found}.")
    if doubtful := [c for c, value in values.items() if value is None and is_doubtful(c, style)]:
        _warn_of_blanks(rows, key, doubtful, mistakes)
    return list(map(values.get, cells))


def _warn_of_blanks(rows: Rows, key: str, doubtful: list[str], mistakes: Mistakes) -> None:
    words = set(doubtful)
    at = (rows.numbers[index] for index, cell in enumerate(rows.columns[key]) if cell in words)
    message = f"{some(map(quoted, doubtful))} is taken as an empty cell, in {rows_named(at)}."
    if key in _IF_EMPTY:
        mistakes.caveat(f"{message} That means {_IF_EMPTY[key]}.", rows.heading_place(key))
    else:
        mistakes.warn(message, rows.heading_place(key))
