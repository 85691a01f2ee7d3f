"""Finds a sheet's header, and with it what kind of table the sheet holds."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median_high

from wdmsim.formats.contents import Kind
from wdmsim.formats.mistakes import Mistakes, Question, quoted, some
from wdmsim.formats.schema import FilesTable
from wdmsim.formats.tables.headings import COLUMNS, KnownColumn, Meaning, meaning_of, squeeze
from wdmsim.formats.tables.numbers import is_number
from wdmsim.formats.tables.orders import client_gbps
from wdmsim.formats.tables.sheet import Sheet
from wdmsim.formats.tables.tiers import continues, joined
from wdmsim.formats.unread import name_unread
from wdmsim.model.fields import clean

_NAMED: dict[Kind, str] = {
    "modes": "^modes$",
    "matrix": "matri|traffic",
    "trace": "trace|arrival",
    "services": "service|circuit|demand|lightpath|request|order|channelplan|inventory|sales",
    "links": "link|span|edge|fiber|fibre|topolog",
    "sites": "site|node|location|cities",
}
_PRICE_LIST = re.compile("price|catalog|optics|transceiver|transponder")


@dataclass(frozen=True)
class Header:
    kind: Kind
    row: int
    cells: Sequence[str]
    meanings: dict[int, Meaning]  # by position
    rows: int = 1  # that it takes, up to `row`

    @property
    def keys(self) -> set[str]:
        return {meaning.column.key for meaning in self.meanings.values()}

    @property
    def only_ceases(self) -> bool:
        """Whether it lists circuits by their names alone, with the dates on which they cease."""
        called = {m.column.key: squeeze(self.cells[p]) for p, m in self.meanings.items()}
        told = re.search("cease|disconn", called.get("end", ""))
        return bool(told) and "name" in called and called.keys().isdisjoint("az")

    @property
    def missing(self) -> list[KnownColumn]:
        if self.only_ceases:
            return []
        needed = {column.key for column in COLUMNS[self.kind] if column.required}
        if self.kind == "trace" and "departure" not in self.keys:
            needed.add("holding")
        return [column for column in COLUMNS[self.kind] if column.key in needed - self.keys]


def stated_kind(sheet: Sheet, options: FilesTable) -> str | None:
    kinds = {squeeze(title): kind for title, kind in options.tables.items()}
    return kinds.get(squeeze(sheet.title))


def kind_by_name(sheet: Sheet) -> Kind | None:
    title = squeeze(sheet.title)
    return next((kind for kind, words in _NAMED.items() if re.search(words, title)), None)


def find_header(sheet: Sheet, options: FilesTable, kinds: Sequence[Kind]) -> Header | None:
    """The likeliest header, complete or not, for one of these kinds of table."""
    if not sheet.top:
        return None
    named = kind_by_name(sheet)
    answers = {squeeze(heading): key for heading, key in options.columns.items()}
    usual_width = median_high(_width(cells) for _, cells in sheet.top)
    headers = [
        Header(kind, number, cells, _meanings(cells, kind, answers))
        for number, cells in sheet.top
        for kind in kinds
    ]
    if named != "modes" and len(kinds) > 1:  # many a table has a name and a rate
        priced = _PRICE_LIST.search(squeeze(sheet.title))
        headers = [
            header
            for header in headers
            if header.kind != "modes" or not header.missing or priced or "ghz" in header.keys
        ]

    def likelihood(header: Header) -> float:
        """Known headings count most. The table's name outweighs one, or two in a workbook."""
        name = (header.kind == named) * (2.5 if sheet.place.sheet else 1.5)
        weighted = header.kind == "matrix" and "weight" in map(squeeze, header.cells)
        titular = 2 * _width(header.cells) <= usual_width
        # Services with dates and rates are no trace for that.
        keys = header.keys - {"gbps"} if header.kind == "trace" else header.keys
        # Links, too, may have a status, dates or a latency.
        terms = {m.column.key for m in header.meanings.values() if m.column.group}
        sized = any(key == "client_gbps" or key.isdecimal() for key in terms) or header.only_ceases
        known = len(keys - terms - {"regenerators", "segment"} if header.kind != "sites" else keys)
        return known - len(header.missing) + name + weighted / 2 + sized * 1.25 - titular

    # A column called "Name" does not by itself make a table of sites.
    sites_expected = named == "sites" or list(kinds) == ["sites"] or usual_width == 1
    likely = [header for header in headers if header.kind != "sites" or sites_expected]
    sites = [header for header in headers if header.kind == "sites" and len(header.keys) > 1]
    for candidates in (likely, sites):
        if complete := [header for header in candidates if not header.missing]:
            return _with_other_tier(max(complete, key=likelihood), sheet, answers)
    for header in likely:  # each of two rows may hold some of the required headings
        if header.keys and not (whole := _with_other_tier(header, sheet, answers)).missing:
            return whole
    first_full = next(number for number, cells in sheet.top if _width(cells) >= usual_width)
    return max((h for h in likely if h.row == first_full), key=likelihood, default=None)


def _with_other_tier(header: Header, sheet: Sheet, answers: dict[str, str]) -> Header:
    """Return the header joined with the row below or above it, if that is part of it."""
    kind, rows = header.kind, dict(sheet.top)
    above, below = rows.get(header.row - 1), rows.get(header.row + 1)
    if below and continues(header.cells, below, kind):
        cells = joined(header.cells, below, kind)
        return Header(kind, header.row + 1, cells, _meanings(cells, kind, answers), rows=2)
    if above and any(above[1:]):  # a title stands in the first column alone
        cells = joined(above, header.cells, kind)
        both = Header(kind, header.row, cells, _meanings(cells, kind, answers), rows=2)
        merged = any(
            cell and cell == lower for cell, lower in zip(above, header.cells, strict=False)
        )
        if both.meanings.keys() >= header.meanings.keys() and (
            merged or both.meanings != header.meanings
        ):
            return both
    return header


def _width(cells: Sequence[str]) -> int:
    return sum(map(bool, cells))


def _meanings(cells: Sequence[str], kind: Kind, answers: dict[str, str]) -> dict[int, Meaning]:
    meanings = {}
    for position, cell in enumerate(cells[:500]):
        if cell and (meaning := meaning_of(answers.get(squeeze(cell), cell), kind)):
            own = meaning_of(cell, kind)
            same = own and own.column is meaning.column and meaning.unit is None
            meanings[position] = own if own and same else meaning
    # "A,B,80" is a link between sites called A and B.
    letters = all(len(cells[position].strip()) == 1 for position in meanings)
    return {} if meanings and letters and any(map(is_number, cells)) else meanings


def _with_clients_by_their_cells(header: Header, sheet: Sheet, options: FilesTable) -> Header:
    """Return a header of services with no rate, with the one column that holds rates such as 10GE.

    Operators head it Product, Interface or Port, and those may as well hold anything else.
    """
    if header.kind != "services" or header.keys & {"gbps", "client_gbps"}:
        return header
    answered = set(map(squeeze, options.columns))
    found = []
    for position, heading in enumerate(header.cells[:500]):
        if heading and position not in header.meanings and squeeze(heading) not in answered:
            cells = ("".join(row[position : position + 1]) for _, row in sheet.filled(header.row))
            filled = filter(str.strip, cells)
            if client_gbps(next(filled, "")) and all(map(client_gbps, set(filled))):
                found.append(position)
    sized = any(key.isdecimal() or key == "by_year" for key in header.keys)
    rate = meaning_of("client_gbps" if sized else "gbps", "services")
    if len(found) != 1 or rate is None:
        return header
    return replace(header, meanings={**header.meanings, found[0]: rate})


def settle(header: Header, sheet: Sheet, options: FilesTable, mistakes: Mistakes) -> Header | None:
    """The header with one column for each key; or None, after asking which is which."""
    header = _with_clients_by_their_cells(header, sheet, options)
    place = replace(sheet.place, row=header.row)
    headings = {position: clean(cell) for position, cell in enumerate(header.cells) if clean(cell)}
    unknown = [text for position, text in headings.items() if position not in header.meanings]
    for column in header.missing:
        example = f'--set "files.columns.{unknown[0][:60] if unknown else "HEADING"}={column.key}"'
        mistakes.add(
            place,
            f'no column is headed "{column.title.partition(" (")[0]}"; found '
            f"{some(map(quoted, headings.values()))}. Rename one, or say which it is: {example}.",
            Question(
                f'Which column of {sheet.title} holds "{column.title}"?',
                {text: {f"files.columns.{text}": column.key} for text in unknown},
            ),
        )
    rivals = defaultdict(list)
    answered = {squeeze(heading) for heading in options.columns}
    for position, meaning in header.meanings.items():
        rivals[meaning.column.key].append(position)
    chosen, unsure = {}, False
    for key, positions in rivals.items():
        positions = [p for p in positions if squeeze(headings[p]) in answered] or positions
        if key == "name":  # an id gives way to a name
            positions = [min(positions, key=lambda p: squeeze(headings[p]).endswith("id"))]
        chosen[positions[0]] = header.meanings[positions[0]]
        if len(positions) > 1:
            unsure = True
            texts = [headings[position] for position in positions]
            title = chosen[positions[0]].column.title
            mistakes.add(
                place,
                f'the columns {" and ".join(map(quoted, texts))} could each be "{title}". '
                f'Remove or rename one, or --set "files.columns.{texts[-1]}=ignore".',
                Question(
                    f'Which column of {sheet.title} holds "{title}"?',
                    {t: {f"files.columns.{o}": "ignore" for o in texts if o != t} for t in texts},
                ),
            )
    if header.missing or unsure:
        return None
    unread = [t for p, t in headings.items() if p not in chosen and squeeze(t) not in answered]
    name_unread("columns", unread, sheet.place, mistakes)
    return replace(header, meanings=chosen)
