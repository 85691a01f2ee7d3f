"""Finds a sheet's header, and with it what kind of table the sheet holds."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

from wdmsim.formats.contents import Kind
from wdmsim.formats.mistakes import Mistakes, Question, quoted, some
from wdmsim.formats.schema import FilesTable
from wdmsim.formats.tables.headings import COLUMNS, Column, Meaning, meaning_of, squeeze
from wdmsim.formats.tables.numbers import is_number
from wdmsim.formats.tables.sheet import Sheet
from wdmsim.model.fields import clean

_NAMED: dict[Kind, str] = {
    "matrix": "matri|traffic",
    "trace": "trace|arrival",
    "services": "service|circuit|demand|lightpath|request|order",
    "links": "link|span|edge|fiber|fibre|topolog",
    "sites": "site|node|location|cities",
}


@dataclass(frozen=True)
class Header:
    kind: Kind
    row: int
    cells: Sequence[str]
    meanings: dict[int, Meaning]  # by position

    @property
    def keys(self) -> set[str]:
        return {meaning.column.key for meaning in self.meanings.values()}

    @property
    def missing(self) -> list[Column]:
        needed = {column.key for column in COLUMNS[self.kind] if column.required}
        if self.kind == "trace" and "departure" not in self.keys:
            needed.add("holding")
        return [column for column in COLUMNS[self.kind] if column.key in needed - self.keys]


def title_of(sheet: Sheet) -> str:
    return sheet.place.sheet or PurePath(sheet.place.file or "").name


def stated_kind(sheet: Sheet, options: FilesTable) -> str | None:
    kinds = {squeeze(title): kind for title, kind in options.tables.items()}
    return kinds.get(squeeze(title_of(sheet)))


def kind_by_name(sheet: Sheet) -> Kind | None:
    title = squeeze(title_of(sheet))
    return next((kind for kind, words in _NAMED.items() if re.search(words, title)), None)


def find_header(sheet: Sheet, options: FilesTable, kinds: Sequence[Kind]) -> Header | None:
    """The likeliest header, complete or not, for one of these kinds of table."""
    named = kind_by_name(sheet)
    answers = {squeeze(heading): key for heading, key in options.columns.items()}
    widths = sorted(sum(map(bool, cells)) for _, cells in sheet.top)

    def likelihood(header: Header) -> tuple[bool, float]:
        known = len(header.keys)
        # "Name" alone, as a title or beside unknown ends, does not make a table of sites.
        vague = header.kind == "sites" and known < 2
        narrow = 2 * sum(map(bool, header.cells)) <= widths[len(widths) // 2]
        doubted = vague and (narrow or (named != "sites" and widths[-1] > 1))
        bonus = (header.kind == named) * (2.5 if sheet.place.sheet else 1.5)
        exact = header.kind == "matrix" and "weight" in map(squeeze, header.cells)
        return not (header.missing or doubted), known - narrow + bonus + exact / 2 - doubted

    headers = [
        Header(kind, number, cells, _meanings(cells, kind, answers))
        for number, cells in sheet.top
        for kind in kinds
    ]
    if complete := [header for header in headers if likelihood(header)[0]]:
        ended = [header for header in complete if header.kind != "sites" or named == "sites"]
        return max(ended or complete, key=likelihood)
    # Without one, the header is the first full row.
    full = [h for h in headers if sum(map(bool, h.cells)) >= widths[len(widths) // 2]]
    first = [
        h
        for h in full
        if h.row == full[0].row and (h.kind != "sites" or len(kinds) == 1 or named == "sites")
    ]
    return max(first, key=lambda h: likelihood(h)[1] - len(h.missing), default=None)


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


def settle(header: Header, sheet: Sheet, options: FilesTable, mistakes: Mistakes) -> Header | None:
    """The header with one column for each key; or None, after asking which is which."""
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
                f'Which column of {title_of(sheet)} holds "{column.title}"?',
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
                    f'Which column of {title_of(sheet)} holds "{title}"?',
                    {t: {f"files.columns.{o}": "ignore" for o in texts if o != t} for t in texts},
                ),
            )
    if header.missing or unsure:
        return None
    unread = [t for p, t in headings.items() if p not in chosen and squeeze(t) not in answered]
    if unread:
        mistakes.warn(f"these columns were not read: {some(map(quoted, unread))}.", sheet.place)
    return replace(header, meanings=chosen)
