"""The sheets of an .xlsx or .xls workbook, as text cells."""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from itertools import starmap
from typing import IO, Any

from wdmsim.errors import InputError
from wdmsim.formats.markup import ENTITIES_REFUSED
from wdmsim.formats.mistakes import Place
from wdmsim.formats.tables.sheet import Row, Sheet
from wdmsim.model.limits import MAX_CELLS, MAX_PACKING_RATIO, MAX_UNPACKED_BYTES

_LAST_ROW = 1 << 20
_ALWAYS_UNPACKED_BYTES = 16 << 20
_LAYOUT = re.compile(
    rb"""<(?:\w+:)?(?:(mergeCell)\s[^<>]*|(row|col)\s[^<>]*hidden=["'](?:1|true)["'][^<>]*)"""
)
_ATTRIBUTE = re.compile(r"""\s(\w+)=["']([^"']*)""")
_TOO_LARGE = f"it spans more than {MAX_CELLS:,} cells or {_LAST_ROW:,} rows."


@dataclass
class _CellGrid:
    """A sheet as its library gives it."""

    title: str
    values: Iterable[Sequence[Any]]
    hidden: bool
    # The first and last row, from 1, then the positions of the first column and past the last.
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)


def read_xlsx(data: bytes, name: str) -> list[Sheet]:
    from wdmsim.formats.tables.xlsx import XlsxBook

    def grid(title: str, part: str, hidden: bool) -> _CellGrid:
        return _with_layout(_CellGrid(title, book.rows(part), hidden), book.open(part))

    with _unless_damaged():
        _inspect_archive(data)
        book = XlsxBook(data)
        return _sheets(starmap(grid, book.sheets), name)


def _with_layout(grid: _CellGrid, stream: IO[bytes]) -> _CellGrid:
    """Add the merged and hidden cells, which a search of the sheet's XML finds."""
    from openpyxl.utils import range_boundaries

    with stream:
        rest = b""
        while block := stream.read(1 << 20):
            tags, _, tail = (rest + block).rpartition(b">")
            rest = tail[-1_000:]
            for tag in _LAYOUT.finditer(tags) if b"hidden" in tags or b"merge" in tags else ():
                keys = dict(_ATTRIBUTE.findall(tag[0].decode(errors="replace")))
                if tag[1] == b"mergeCell":
                    left, top, right, bottom = range_boundaries(keys["ref"])
                    grid.merged.append((top or 1, bottom or _LAST_ROW, (left or 1) - 1, right or 1))
                elif tag[2] == b"row":
                    grid.hidden_rows.add(int(keys.get("r", 0)))
                else:
                    grid.hidden_columns.append(range(int(keys["min"]) - 1, int(keys["max"])))
    return grid


def read_xls(data: bytes, name: str) -> list[Sheet]:
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment if cell.value >= 366 else timedelta(days=cell.value)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return None if cell.value == "" else cell.value

    def grid(sheet: Any) -> _CellGrid:
        return _CellGrid(
            sheet.name,
            ([value(cell) for cell in row] for row in sheet),
            bool(sheet.visibility),
            [(top + 1, bottom, left, right) for top, bottom, left, right in sheet.merged_cells],
            {index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden},
            [range(i, i + 1) for i, column in sheet.colinfo_map.items() if column.hidden],
        )

    with _unless_damaged():
        book = xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), ragged_rows=True, formatting_info=True
        )
        return _sheets(map(grid, book.sheets()), name)


@contextmanager
def _unless_damaged() -> Iterator[None]:
    """The libraries meet damage with errors of every type."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception:
        raise InputError(
            "it is damaged, locked by a password, or no Excel workbook. Save it again as .xlsx."
        ) from None


def _inspect_archive(data: bytes) -> None:
    """Refuse an archive that is unsafe to open."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(part.file_size for part in archive.infolist())
        limit = min(MAX_UNPACKED_BYTES, max(_ALWAYS_UNPACKED_BYTES, MAX_PACKING_RATIO * len(data)))
        if size > limit:
            raise InputError(
                f"it unpacks to {size >> 20:,} MB; the limit for a workbook of its size is "
                f"{limit >> 20:,} MB. Save large tables as CSV."
            )
        for part in archive.infolist():
            with archive.open(part) as stream:
                while block := stream.read(1 << 20):
                    if b"<!ENTITY" in block:
                        raise InputError(ENTITIES_REFUSED)


def _sheets(grids: Iterable[_CellGrid], name: str) -> list[Sheet]:
    sheets, cells = [], 0
    for grid in grids:
        texts: dict[int, list[str]] = {}
        for number, values in enumerate(grid.values, start=1):
            cells += len(values) + 1
            if cells > MAX_CELLS or number > _LAST_ROW:
                raise InputError(_TOO_LARGE)
            if values.count(None) < len(values):
                texts[number] = ["" if value is None else _text(value) for value in values]
        cells += _fill_merged(texts, grid.merged, MAX_CELLS - cells)
        rows: list[Row] = list(texts.items())
        sheets.append(
            Sheet(
                Place(file=name, sheet=grid.title),
                rows.__iter__,
                hidden=grid.hidden,
                hidden_rows=sorted(grid.hidden_rows & texts.keys()),
                hidden_columns=grid.hidden_columns,
                merged_across=[(top, range(a, z)) for top, _, a, z in grid.merged if z > a + 1],
            )
        )
    return sheets


def _fill_merged(
    texts: dict[int, list[str]], merged: list[tuple[int, int, int, int]], most: int
) -> int:
    """Repeat each merged cell in the rows below it that hold anything, and count the new cells."""
    numbers, added = list(texts), 0
    for top, bottom, left, _ in merged:
        if not (text := "".join(texts.get(top, [])[left : left + 1])):
            continue
        for number in numbers[bisect_left(numbers, top + 1) : bisect_right(numbers, bottom)]:
            row = texts[number]
            added += max(left + 1 - len(row), 1)
            if added > most:
                raise InputError(_TOO_LARGE)
            row += [""] * (left + 1 - len(row))
            row[left] = text
    return added


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"  # as a setting spells it
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, timedelta):
        return f"{value / timedelta(days=1)!r} d"
    return value.isoformat() if isinstance(value, datetime | time) else str(value)
