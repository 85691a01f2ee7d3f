"""A traffic matrix written as a table of sites by sites."""

import re
from dataclasses import replace

from wdmsim.errors import InputError
from wdmsim.formats.contents import Rows
from wdmsim.formats.mistakes import Mistakes
from wdmsim.formats.schema import FilesTable
from wdmsim.formats.tables.body import TOTAL, convert
from wdmsim.formats.tables.headings import COLUMNS, Meaning, gbps_of_unit
from wdmsim.formats.tables.numbers import is_number
from wdmsim.formats.tables.sheet import Row, Sheet
from wdmsim.model.fields import clean
from wdmsim.model.limits import MAX_SITES


def find_square(sheet: Sheet) -> tuple[Row, int] | None:
    """The row of Z ends and the position of the A ends, if the same sites run down and across."""
    for index, (number, cells) in enumerate(sheet.top[:-1]):
        below = [row for _, row in sheet.top[index + 1 :]]
        side = next(position for position, cell in enumerate(below[0]) if cell.strip())
        across = {clean(cell).casefold() for cell in cells[side + 1 :]} - {""}
        down = {clean(row[side]).casefold() for row in below if len(row) > side}
        if len(across) < 2 or is_number(cells[side]):
            continue
        inner = [
            cell for row in below[:5] for cell in row[side + 1 :] if any(map(str.isalnum, cell))
        ]
        numeric = 4 * sum(cell.strip()[0].isdigit() for cell in inner) >= 3 * len(inner)
        if numeric and 2 * len(across & down) > min(len(across), len(down)):
            return (number, cells), side
    return None


def read_square(
    sheet: Sheet, header: Row, side: int, options: FilesTable, mistakes: Mistakes
) -> Rows:
    number, labels = header
    ends = {p: z for p, z in enumerate(labels) if p > side and z.strip() and not TOTAL.fullmatch(z)}
    columns: dict[str, list[str]] = {"a": [], "z": [], "weight": []}
    row_numbers: list[int] = []
    for count, (row, cells) in enumerate(sheet.filled(after=number)):
        if max(count - 1, len(ends)) > MAX_SITES:
            raise InputError(f"the matrix has more than the limit of {MAX_SITES:,} sites.")
        a = cells[side] if len(cells) > side else ""
        if TOTAL.fullmatch(a):
            mistakes.warn(f"left out as a total: row {row}.", sheet.place)
            continue
        if sheet.delimiter and "".join(cells[len(labels) :]).strip():
            mistakes.add(replace(sheet.place, row=row), "it has more cells than the header.")
        filled = [p for p, cell in enumerate(cells) if p in ends and _counts(cell, a, ends[p])]
        columns["a"] += [a] * len(filled)
        columns["z"] += [ends[position] for position in filled]
        columns["weight"] += [cells[position] for position in filled]
        row_numbers += [row] * len(filled)
    rows = Rows(columns, sheet.place, row_numbers, square=True)
    meanings = {column.key: Meaning(column) for column in COLUMNS["matrix"]}
    meanings["weight"] = replace(meanings["weight"], unit=_unit_in(labels[side]))
    convert(rows, meanings, sheet, options, mistakes)
    rows.columns["weight"] = [weight or 0.0 for weight in rows.columns["weight"]]
    return rows


def _counts(cell: str, a: str, z: str) -> bool:
    """Whether a cell is a demand: not empty, zero, or a mark on the diagonal."""
    return bool(cell.strip(" 0.,-–")) and (a.strip() != z.strip() or is_number(cell))


def _unit_in(corner: str) -> float | None:
    return next(filter(None, map(gbps_of_unit, re.split(r"[\s()\[\]]", corner))), None)
