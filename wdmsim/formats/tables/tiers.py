"""Joins a header of two rows: groups above the headings, or units below them."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from wdmsim.formats.contents import Kind
from wdmsim.formats.tables.dates import is_date
from wdmsim.formats.tables.headings import COLUMNS, meaning_of, squeeze
from wdmsim.formats.tables.numbers import is_number


def joined(upper: Sequence[str], lower: Sequence[str], kind: Kind) -> list[str]:
    """Return one heading for each column. A group heads the columns up to the next one."""
    headings, group = [], ""
    for above, below in zip_longest(upper[:500], lower[:500], fillvalue=""):
        above, below = above.strip(), _unless_dashed(below)
        group = above or (group if below else "")
        if not below or above == below:
            headings.append(above)
            group = ""
            continue
        known = (
            text for text in _readings(group, below, bool(above), kind) if meaning_of(text, kind)
        )
        headings.append(next(known, f"{above} {below}".strip()))
    return headings


def _readings(group: str, below: str, own: bool, kind: Kind) -> Iterator[str]:
    yield from (f"{group} {below}".strip(), f"{below} {group}")
    if not (own and _is_unit(below, kind)):
        # The port of the A end is no site, and the length of the protection route no length.
        meaning = meaning_of(group, kind)
        if not (meaning and meaning.column.key in ("a", "z") and own):
            yield below
    elif meaning := meaning_of(group, kind):
        repeats = squeeze(below) and squeeze(group).endswith(squeeze(below))
        if repeats or not meaning.column.units:
            yield group


def _unless_dashed(cell: str) -> str:
    """Return a cell of a header's second row, or nothing for the dash that stands for no unit."""
    return cell.strip() if cell.strip(" -–—[]()") else ""


def _is_unit(text: str, kind: Kind) -> bool:
    bracketed = re.fullmatch(r"[(\[].*[)\]]", text)
    units = (column.units for column in COLUMNS[kind])
    return bool(bracketed) or any(squeeze(text) in known for known in units)


def continues(header: Sequence[str], below: Sequence[str], kind: Kind) -> bool:
    """Whether the row under a header is its second row, and no entry or remark."""
    if any(is_number(cell) or is_date(cell.strip()) for cell in below[:500]):
        return False
    pairs = [
        (above, cell)
        for above, cell in zip_longest(header[:500], map(_unless_dashed, below[:500]), fillvalue="")
        if cell and cell != above.strip()
    ]
    meanings = ((meaning_of(above, kind), cell) for above, cell in pairs)
    ends = [cell for meaning, cell in meanings if meaning and meaning.column.required]
    # No entry has one site at both ends, but "A end" and "Z end" may each stand over "Site".
    if ends and not (len(ends) == 2 and ends[0] == ends[1] and meaning_of(ends[0], "sites")):
        return kind == "trace" and len(ends) == 1 and _is_unit(ends[0], kind)
    return any(
        meaning_of(f"{above} {cell}", kind)
        or _is_unit(cell, kind)
        or (cell[1:] and meaning_of(cell, kind))
        for above, cell in pairs
    )
