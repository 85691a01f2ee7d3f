"""Traffic, or the lengths of links, written as a table of sites by sites."""

import re
from collections.abc import Sequence
from dataclasses import replace

from wdmsim.errors import InputError
from wdmsim.formats.contents import Rows
from wdmsim.formats.mistakes import Mistakes, rows_named
from wdmsim.formats.schema import FilesTable
from wdmsim.formats.tables.body import TOTAL, convert
from wdmsim.formats.tables.headings import COLUMNS, KM, Meaning, gbps_of_unit, is_header, squeeze
from wdmsim.formats.tables.numbers import is_number
from wdmsim.formats.tables.sheet import Row, Sheet
from wdmsim.formats.unread import name_unread
from wdmsim.model.fields import clean
from wdmsim.model.limits import MAX_SITES

TRAFFIC_WORDS = re.compile("traffic|demand|erlang|load|service", re.IGNORECASE)
_ZERO = re.compile(r" *0[.,]?0*[eE][-+]?\d+ *")
NO_LINK = re.compile(r"-1(\.0*)?|inf(inity)?|∞|9{4,}(\.0*)?|10{5,}|x", re.IGNORECASE)


def find_square(sheet: Sheet) -> tuple[Row, int] | None:
    """The row of Z ends and the position of the A ends, if the same sites run down and across."""
    for index, (number, cells) in enumerate(sheet.top[:-1]):
        below = [row for _, row in sheet.top[index + 1 :]]
        first = next(position for position, cell in enumerate(below[0]) if cell.strip())
        for side in dict.fromkeys((first, len(below[0]) - 1)):
            if side < len(cells) and not is_number(cells[side]) and _is_square(cells, below, side):
                return (number, cells), side
        if is_header(cells):  # what follows is a list
            break
    return None


def _is_square(labels: Sequence[str], below: list[Sequence[str]], side: int) -> bool:
    across = {clean(cell).casefold(): p for p, cell in enumerate(labels) if p != side and cell}
    down = {clean(row[side]).casefold() for row in below if len(row) > side}
    shared = [position for label, position in across.items() if label in down]
    inner = [row[p].strip() for row in below[:5] for p in shared if p < len(row)]
    inner = [
        cell for cell in inner if (len(cell) > 1 or cell.isdigit()) and not NO_LINK.fullmatch(cell)
    ]
    numeric = 4 * sum(cell[0].isdigit() for cell in inner) >= 3 * len(inner) > 0
    return numeric and len(shared) > 1 and 2 * len(shared) > min(len(across), len(down))


def _z_ends(sheet: Sheet, header: Row, side: int, mistakes: Mistakes) -> dict[int, str]:
    """The labels that head a site's column, and not totals or remarks."""
    number, labels = header
    below = [row for at, row in sheet.top if at > number]

    def is_aside(position: int) -> bool:
        cells = [row[position].strip() for row in below if position < len(row)]
        worded = any(len(cell) > 3 for cell in cells) and not any(c[:1].isdigit() for c in cells)
        return worded or bool(TOTAL.fullmatch(labels[position]))

    headed = {p: label for p, label in enumerate(labels) if p != side and label.strip()}
    if len(headed) > MAX_SITES + 1:
        raise InputError(f"the matrix has more than the limit of {MAX_SITES:,} sites.")
    ends = {position: label for position, label in headed.items() if not is_aside(position)}
    name_unread("columns", (headed[p] for p in headed if p not in ends), sheet.place, mistakes)
    if titles := [at for at, _ in sheet.top if at < number]:
        mistakes.warn(f"left out as a title: {rows_named(titles)}.", sheet.place)
    return ends


def read_square(
    sheet: Sheet,
    header: Row,
    side: int,
    options: FilesTable,
    mistakes: Mistakes,
    lengths: bool = False,
) -> Rows:
    """Return a row for each cell that holds a weight or, with `lengths`, a link's km."""
    number, labels = header
    ends = _z_ends(sheet, header, side, mistakes)
    columns: dict[str, list[str]] = {"a": [], "z": [], "weight": []}
    row_numbers: list[int] = []
    for count, (row, cells) in enumerate(sheet.filled(after=number)):
        if count > MAX_SITES + 1:
            raise InputError(f"the matrix has more than the limit of {MAX_SITES:,} sites.")
        a = cells[side] if len(cells) > side else ""
        if TOTAL.fullmatch(a):
            mistakes.warn(f"left out as a total: row {row}.", sheet.place)
            continue
        if sheet.delimiter and "".join(cells[len(labels) :]).strip():
            mistakes.add(replace(sheet.place, row=row), "it has more cells than the header.")
        filled = [p for p, cell in enumerate(cells) if p in ends and _counts(cell, a, ends[p])]
        filled = (
            [p for p in filled if not NO_LINK.fullmatch(cells[p].strip())] if lengths else filled
        )
        columns["a"] += [a] * len(filled)
        columns["z"] += [ends[position] for position in filled]
        columns["weight"] += [cells[position] for position in filled]
        row_numbers += [row] * len(filled)
    rows = Rows(columns, sheet.place, row_numbers, square=True)
    rows.labels = [clean(label) for label in ends.values()]
    if lengths:
        columns["km"] = columns.pop("weight")
        unit = _length_unit(labels[side])
        rows.headings = {"km": labels[side]} if unit else {}
        known = (column for column in COLUMNS["links"] if column.key in columns)
        meanings = {column.key: Meaning(column, unit if column.units else None) for column in known}
        convert(rows, meanings, sheet, options, mistakes)
        return rows
    meanings = {column.key: Meaning(column) for column in COLUMNS["matrix"]}
    meanings["weight"] = replace(meanings["weight"], unit=_unit_in(labels[side]))
    convert(rows, meanings, sheet, options, mistakes)
    rows.columns["weight"] = [weight or 0.0 for weight in rows.columns["weight"]]
    return rows


def is_zero(cell: str) -> bool:
    """Whether a cell is empty, a dash, or 0 in any form."""
    return not cell.strip(" 0.,-–") or bool(_ZERO.fullmatch(cell))


def same_number(one: str, other: str) -> bool:
    try:
        return float(one.replace(",", ".")) == float(other.replace(",", "."))
    except ValueError:
        return one == other


def _counts(cell: str, a: str, z: str) -> bool:
    """Whether a cell is a demand: not empty, zero, or a mark on the diagonal."""
    return not is_zero(cell) and (a.strip() != z.strip() or is_number(cell))


def holds_lengths(sheet: Sheet, header: Row, side: int, if_symmetric: bool) -> bool:
    """Whether a square's title or corner speaks of lengths; or of nothing, and it is symmetric."""
    number, labels = header
    titles = [cell for at, row in sheet.top if at < number for cell in row]
    words = " ".join([sheet.title, labels[side], *titles]).casefold()
    if TRAFFIC_WORDS.search(words) or _unit_in(labels[side]):
        return False
    if re.search("distan|length|adjacen", words) or _length_unit(labels[side]):
        return True
    cells = {
        (row[side].strip(), label.strip()): cell.strip()
        for at, row in sheet.top
        if at > number and side < len(row)
        for label, cell in zip(labels, row, strict=False)
        if not is_zero(cell) and not NO_LINK.fullmatch(cell.strip())
    }
    return if_symmetric and all(
        same_number(cells.get((z, a), cell), cell) for (a, z), cell in cells.items()
    )


def _length_unit(corner: str) -> float | None:
    return next(filter(None, (KM.get(squeeze(w)) for w in re.split(r"[\s()\[\]]", corner))), None)


def _unit_in(corner: str) -> float | None:
    return next(filter(None, map(gbps_of_unit, re.split(r"[\s()\[\]]", corner))), None)
