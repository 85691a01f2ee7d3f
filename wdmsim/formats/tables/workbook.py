"""The sheets of an .xlsx or .xls workbook, as text cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from typing import Any

from wdmsim.errors import InputError
from wdmsim.formats.markup import ENTITIES_REFUSED
from wdmsim.formats.mistakes import Place
from wdmsim.formats.tables.sheet import Row, Sheet
from wdmsim.model.limits import MAX_CELLS, MAX_PACKING_RATIO, MAX_UNPACKED_BYTES

_LAST_ROW = 1 << 20
_ALWAYS_UNPACKED_BYTES = 16 << 20
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")


def read_xlsx(data: bytes, name: str) -> list[Sheet]:
    import openpyxl

    def grids(values: bool) -> Iterator[tuple[str, Iterable[Sequence[Any]]]]:
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # the stated ones are often wrong
            yield sheet.title, sheet.iter_rows(values_only=True)

    with _unless_damaged():
        if not _inspect_archive(data):
            return _sheets(grids(values=True), name)
        both = zip(grids(values=True), grids(values=False), strict=True)
        return _sheets(
            (
                (title, map(_value_or_formula, values, typed))
                for (title, values), (_, typed) in both
            ),
            name,
        )


def read_xls(data: bytes, name: str) -> list[Sheet]:
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment if cell.value >= 366 else timedelta(days=cell.value)
        return "#ERROR" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    with _unless_damaged():
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
        return _sheets(
            ((s.name, ([value(cell) for cell in row] for row in s)) for s in book.sheets()), name
        )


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


def _inspect_archive(data: bytes) -> bool:
    """Refuse an archive that is unsafe to open. Return whether it holds formulas."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(part.file_size for part in archive.infolist())
        limit = min(MAX_UNPACKED_BYTES, max(_ALWAYS_UNPACKED_BYTES, MAX_PACKING_RATIO * len(data)))
        if size > limit:
            raise InputError(
                f"it unpacks to {size >> 20:,} MB; the limit for a workbook of its size is "
                f"{limit >> 20:,} MB. Save large tables as CSV."
            )
        formulas = False
        for part in archive.infolist():
            with archive.open(part) as stream:
                while block := stream.read(1 << 20):
                    if b"<!ENTITY" in block:
                        raise InputError(ENTITIES_REFUSED)
                    formulas |= "sheets/" in part.filename and bool(_FORMULA.search(block))
        return formulas


def _value_or_formula(values: Sequence[Any], typed: Sequence[Any]) -> list[Any]:
    """A formula that was never calculated shows as its text, lest it pass for an empty cell."""
    return [
        formula if value is None and '""' not in str(formula) else value
        for value, formula in zip(values, typed, strict=True)
    ]


def _sheets(grids: Iterable[tuple[str, Iterable[Sequence[Any]]]], name: str) -> list[Sheet]:
    sheets, cells = [], 0
    for title, grid in grids:
        rows: list[Row] = []
        for number, values in enumerate(grid, start=1):
            cells += len(values) + 1
            if cells > MAX_CELLS or number > _LAST_ROW:
                raise InputError(f"it spans more than {MAX_CELLS:,} cells or {_LAST_ROW:,} rows.")
            if values.count(None) < len(values):
                rows.append((number, ["" if value is None else _text(value) for value in values]))
        sheets.append(Sheet(Place(file=name, sheet=title), rows.__iter__))
    return sheets


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    if isinstance(value, timedelta):
        return f"{value / timedelta(days=1)!r} d"
    return value.isoformat() if isinstance(value, datetime | time) else str(value)
