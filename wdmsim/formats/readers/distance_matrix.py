"""A square table of the lengths between sites, in which 0 or an empty cell means no link."""

from collections.abc import Iterator
from dataclasses import replace

from wdmsim.errors import InputError
from wdmsim.formats.contents import Contents
from wdmsim.formats.mistakes import quoted, some
from wdmsim.formats.readers.graph import ParsedGraph
from wdmsim.formats.reading import Reading
from wdmsim.formats.tables.numbers import is_number
from wdmsim.formats.tables.sheet import Row, Sheet
from wdmsim.formats.tables.square import NO_LINK, is_zero, read_square, same_number
from wdmsim.model.limits import MAX_SITES

NAME = "distance matrix"

_FEWEST_SITES = 3  # two numbers on a line are an edge


def recognises(reading: Reading) -> bool:
    """It has no labels here: a labelled one is found among the tables."""
    if reading.wanted not in (None, "links") or reading.xml_root or len(reading.sheets) != 1:
        return False
    rows = [cells for _, cells in _square_rows(reading.sheets[0].top)]
    size = len(rows[0]) if rows else 0
    if size < _FEWEST_SITES or not min(size, 20) <= len(rows) <= size:
        return False
    return all(_is_nothing(row[i]) for i, row in enumerate(rows)) and (
        size > _FEWEST_SITES  # or else it may be an edge list with lengths
        or all(
            same_number(rows[i][j], rows[j][i]) or _is_nothing(rows[j][i])
            for i, j in ((0, 1), (0, 2), (1, 2))
        )
    )


def _is_nothing(cell: str) -> bool:
    return is_zero(cell) or bool(NO_LINK.fullmatch(cell))


def _square_rows(rows: list[Row]) -> list[Row]:
    """Return the rows from the first on that holds only numbers, if they are all as long."""
    trimmed = [(number, [c.strip() for c in cells if c.strip()]) for number, cells in rows]
    for index, (_, cells) in enumerate(trimmed):
        if len(cells) >= _FEWEST_SITES and all(is_number(c) or _is_nothing(c) for c in cells):
            even = all(len(below) == len(cells) for _, below in trimmed[index:])
            return list(trimmed[index:]) if even else []
    return []


def read(reading: Reading) -> Contents:
    sheet = reading.sheets[0]
    first, cells = _square_rows(sheet.top)[0]
    size = len(cells)
    above = [cell.strip() for number, row in sheet.top if number < first for cell in row]
    if "".join(above) not in ("", str(size)):
        reading.warn("what stands above the matrix was left out.")

    def labelled() -> Iterator[Row]:
        count = 0
        for count, (number, row) in enumerate(sheet.filled(after=first - 1), start=1):
            if len(filled := [cell for cell in row if cell.strip()]) != size:
                raise InputError(f"row {number} has {len(filled)} numbers; the first has {size}.")
            yield number, [str(count), *filled]
        if count != size:
            raise InputError(f"the matrix has {size:,} columns but {count:,} rows.")

    labels = ["", *map(str, range(1, min(size, MAX_SITES + 2) + 1))]
    reading.warn("its sites have no names, and are numbered from 1.")
    return read_lengths(replace(sheet, rows=labelled), (first - 1, labels), 0, reading)


def read_lengths(sheet: Sheet, header: Row, side: int, reading: Reading) -> Contents:
    """Return the network in a square whose Z ends are in `header`, and A ends at `side`."""
    rows = read_square(sheet, header, side, reading.options, reading.mistakes, lengths=True)
    a, z, km = (rows.columns[key] for key in ("a", "z", "km"))
    adjacency = set(km) == {1}
    meant = "1 for a link of unknown length" if adjacency else "the lengths of links"
    in_km = "" if adjacency or rows.headings else ", in km"
    reading.mistakes.warn(
        f"it is taken as {meant}{in_km}. If it is traffic, "
        f'--set "files.tables.{sheet.title}=matrix".',
        sheet.place,
    )
    if strangers := [quoted(name) for name in dict.fromkeys(a) if name not in rows.labels]:
        message = f"these rows head no column, and count as further sites: {some(strangers)}."
        reading.mistakes.caveat(f"{message} Is one misspelt?", sheet.place)
    graph = ParsedGraph(reading)
    for name in dict.fromkeys(filter(None, [*rows.labels, *a])):
        graph.add_node(name)
    for index, length in enumerate(km):
        if length:
            item = str(replace(rows.place(index, "km"), file=None))
            graph.add_edge(a[index], z[index], item, km=None if adjacency else length)
    pairs = set(zip(a, z, strict=True))
    return graph.build(directed=any((to, start) in pairs for start, to in pairs))
