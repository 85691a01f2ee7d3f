"""A run as a workbook: a summary, then a sheet for each table."""

import io
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import xlsxwriter

from wdmsim.report.kinds import facts_of, figures_of, findings_of, tables_of, title_of
from wdmsim.report.page import MOST_ROWS as MOST_PAGE_ROWS
from wdmsim.report.parts import DATE, Column, Table
from wdmsim.store.record import Record
from wdmsim.text import counted, listed

MOST_ROWS = (1 << 20) - 1  # under a sheet's heading

_MOST_CHARACTERS = 32_767  # in a cell
_CUT = "… [cut short: see the Summary sheet]"
_ROWS_MEASURED = slice(200)
_WIDEST = 60
_HEADING = {"bold": True, "bg_color": "#DDE6F0", "bottom": 1}


def write(record: Record) -> bytes:
    stream, tables = io.BytesIO(), tables_of(record)
    # Row by row through temporary files, so that a million rows need little memory.
    with xlsxwriter.Workbook(stream, {"constant_memory": True, "use_zip64": True}) as book:
        book.set_properties({"title": title_of(record)})
        _add_summary(book, record, tables)
        for table in tables:
            for name, first in _sheets(table).items():
                _add_rows(book, name, table, slice(first, first + MOST_ROWS))
    return stream.getvalue()


def _sheets(table: Table) -> dict[str, int]:
    """Each sheet's name and first row. A table too long for one goes on in the next."""
    firsts = range(0, max(len(table), 1), MOST_ROWS)
    return {f"{table.title} ({n})" if n > 1 else table.title: i for n, i in enumerate(firsts, 1)}


def _add_summary(book: Any, record: Record, tables: Sequence[Table]) -> None:
    sheet = book.add_worksheet("Summary")
    for position, width in enumerate((30, 14, 14, 90)):
        sheet.set_column(position, position, width)
    sheet.hide_gridlines(2)
    _fit_for_print(sheet)
    heading, large = book.add_format(_HEADING), book.add_format({"bold": True, "font_size": 14})
    plain = book.add_format({"align": "left"})
    warning = book.add_format({"bold": True, "font_color": "#A85400"})
    contents = [
        (name, table.note if len(table) else table.empty)
        for table in tables
        for name in _sheets(table)
    ]
    figures = [(f.label, f.value, f.unit, f.definition) for f in figures_of(record)]
    facts = [*findings_of(record), *facts_of(record)]
    caveats = [f"Warning: {caveat}" for caveat in record.caveats]
    texts = [record.answer, *caveats, *(c for row in (*figures, *contents, *facts) for c in row)]
    blocks: list[tuple[Sequence[Sequence[Any]], Any]] = [
        ([(record.answer,)], large),
        ([(text,) for text in (*caveats, *_cut_warnings(texts, tables))], warning),
        ([(title_of(record),), ()], plain),
        ([("Figure", "Value", "Unit", "Definition")], heading),
        ([*figures, ()], plain),
        ([("Sheet", "What it holds", "", "")], heading),
        ([*contents, ()], plain),
        ([("About this run", "", "", "")], heading),
        (facts, plain),
    ]
    for number, (row, style) in enumerate((row, style) for rows, style in blocks for row in rows):
        for position, cell in enumerate(row):
            _write(sheet, number, position, cell, style)


def _cut_warnings(summary: Iterable[Any], tables: Sequence[Table]) -> Iterator[str]:
    """Yield a warning if any cell of the summary or of a table is too long for Excel."""
    counts = {"Summary": sum(map(_is_too_long, summary))}
    for table in tables:
        texts = (cells for column, cells in table.cells.items() if not column.unit)
        counts[table.title] = sum(sum(map(_is_too_long, cells)) for cells in texts)
    if sheets := [title for title, count in counts.items() if count]:
        yield (
            f"Warning: Excel holds {_MOST_CHARACTERS:,} characters in a cell, so the text is cut "
            f"short in {counted(sum(counts.values()), 'cell')}, in {listed(sheets)}. It is whole "
            f"in the .html report, which has each table's first {MOST_PAGE_ROWS:,} rows, and in "
            "a saved run's Download CSV on the Runs page."
        )


def _is_too_long(cell: Any) -> bool:
    return isinstance(cell, str) and len(cell) > _MOST_CHARACTERS


def _add_rows(book: Any, name: str, table: Table, rows: slice) -> None:
    sheet, cells = book.add_worksheet(name), [_cells(table, c, rows) for c in table.columns]
    styles = [book.add_format({"num_format": _number_format(table, c)}) for c in table.columns]
    heading = book.add_format(_HEADING)
    for position, column in enumerate(table.columns):
        longest = max([len(column.heading) + 2, *map(len, table.texts(column, _ROWS_MEASURED))])
        sheet.set_column(position, position, min(longest + 2, _WIDEST))
        _write(sheet, 0, position, column.heading, heading)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(cells[0]), len(cells) - 1)
    sheet.repeat_rows(0)
    _fit_for_print(sheet)
    for number, row in enumerate(zip(*cells, strict=True), start=1):
        for position, cell in enumerate(row):
            _write(sheet, number, position, cell, styles[position])


def _fit_for_print(sheet: Any) -> None:
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _number_format(table: Table, column: Column) -> str:
    """Text is marked as such, so that =1+1 stays text even after its cell is edited."""
    if column.unit == DATE:
        return "yyyy-mm-dd" + " hh:mm" * table.shows_time(column)
    if not column.holds_numbers:
        return "@"
    return f"#,##0.{'0' * table.decimals(column)}".rstrip(".")


def _cells(table: Table, column: Column, rows: slice) -> list[Any]:
    values = table.cells[column][rows]
    if column.unit != DATE:
        return (
            np.where(np.isnan(values), np.array(None), values) if column.unit else values
        ).tolist()
    days = values.astype(float) / 86_400 + 25_569
    # Excel counts days from 1900, rightly from that March, and up to the year 9999.
    pairs = zip(days.tolist(), table.texts(column, rows), strict=True)
    return [day if 61 <= day < 2_958_466 else text for day, text in pairs]


def _write(sheet: Any, row: int, position: int, cell: Any, style: Any) -> None:
    if not isinstance(cell, str):
        if cell is not None:
            sheet.write_number(row, position, round(cell, 8), style)
    elif _is_too_long(cell):
        sheet.write_string(row, position, cell[: _MOST_CHARACTERS - len(_CUT)] + _CUT, style)
    elif cell.startswith("<r>") and cell.endswith("</r>"):  # XlsxWriter's mark for its own XML
        sheet.write_rich_string(row, position, cell[:1], cell[1:2], cell[2:], style)
    else:
        sheet.write_string(row, position, cell, style)
