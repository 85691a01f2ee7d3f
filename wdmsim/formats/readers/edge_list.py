"""A plain edge list with no header: two sites a line, and perhaps a length."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from wdmsim.formats.contents import Contents
from wdmsim.formats.mistakes import quoted
from wdmsim.formats.readers.graph import ParsedGraph
from wdmsim.formats.reading import Reading
from wdmsim.formats.tables import numbers
from wdmsim.formats.tables.body import TOTAL
from wdmsim.formats.tables.headings import is_header, is_known
from wdmsim.formats.tables.square import find_square
from wdmsim.formats.unread import name_unread
from wdmsim.model.limits import MAX_LINKS, MAX_SITES

NAME = "edge list"

_SAMPLE_LINES = 200
_MOST_LINES = 3 * MAX_LINKS  # enough to pass the limit on links
_ATTRIBUTES = re.compile(r"\{.*")  # as NetworkX writes them
_ATTRIBUTE = re.compile(r"""[{,] *['"]([^'"\n]{1,50})['"]:""")
_LENGTHS = ("km", "length", "dist", "distance", "weight")  # in order of preference
_LENGTH = [re.compile(rf"""['"]{key}['"]: *([^,}}]+)""") for key in _LENGTHS]


class _EdgeLine(NamedTuple):
    number: int
    words: list[str]

    @property
    def is_edge(self) -> bool:
        words = self.words
        return all(words) and (len(words) == 2 or (len(words) == 3 and numbers.is_number(words[2])))

    @property
    def is_count(self) -> bool:
        return len(self.words) == 1 and _is_whole(self.words[0])


def recognises(reading: Reading) -> bool:
    if reading.wanted not in (None, "links") or reading.is_json or reading.head.startswith("<"):
        return False
    lines = _sample(reading, _separator(reading))
    edges = [line for line in lines if line.is_edge]
    if not edges or 2 * len(edges) <= sum(not line.is_count for line in lines):
        return False
    above = [line for line in lines if line.number < edges[0].number]
    if _has_header(reading) or any(len(line.words) == len(edges[-1].words) for line in above):
        return False
    if (square := find_square(reading.sheets[0])) and not square[0][1][square[1]]:
        return False  # a small matrix, with its corner empty
    first = edges[0].words
    if len(first) == 3 or all(map(_is_whole, first)) or _recurs(first, edges[1:]):
        return True
    return _separator(reading) == " " and not any(map(is_known, first))


def read(reading: Reading) -> Contents:
    reading.check_document_size()
    lines = list(islice(_lines(reading.text, _separator(reading)), _MOST_LINES))
    start = _first_edge(lines)
    counts = [
        int(w) for line in lines[:start] if all(map(_is_whole, line.words)) for w in line.words
    ]
    end = len(lines) - bool(
        TOTAL.fullmatch(lines[-1].words[0]) and not _recurs(lines[-1].words[:1], lines[:-1])
    )
    if start > len(counts) or end < len(lines):
        reading.warn("a title or a total was left out.")
    edges = lines[start:end]
    graph = ParsedGraph(reading)
    for name in _site_names([line for line in edges if line.is_edge], counts):
        graph.add_node(name)
    mark = reading.options.decimal or _decimal_mark(edges)
    for line in edges:
        _add_edge(line, mark, graph)
    if len(counts) > 1 and len(edges) not in (counts[1], 2 * counts[1]):
        graph.mistake("", f"it promises {counts[1]:,} links, but lists {len(edges):,}.")
    others = set(_ATTRIBUTE.findall(reading.text)) if "{" in reading.text else set()
    unread = sorted(others - {next((key for key in _LENGTHS if key in others), "")})
    name_unread("attributes of edges", unread, reading.place(), reading.mistakes)
    third = ", and its length in km" if any(len(line.words) > 2 for line in edges) else ""
    reading.warn(f"with no header, each line is taken as a link's two sites{third}.")
    return graph.build()


def _is_whole(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) < 10


def _has_header(reading: Reading) -> bool:
    """Single letters do not count: "A,B" may well be a link."""
    return any(
        is_header(cells) and any(len(cell.strip()) > 1 and is_known(cell) for cell in cells[:50])
        for _, cells in reading.sheets[0].top[:5]
        if not cells[0].startswith(("#", "%")) and not any(map(str.isdigit, "".join(cells)))
    )


def _recurs(names: list[str], edges: list[_EdgeLine]) -> bool:
    return any(name in edge.words[:2] for edge in edges for name in names)


def _lines(text: str, separator: str) -> Iterator[_EdgeLine]:
    for number, whole in enumerate(text.split("\n"), start=1):
        line = re.split(r"(?:^|\s)[#%]", whole, maxsplit=1)[0].strip()
        length = next(filter(None, (key.search(line) for key in _LENGTH if "{" in line)), None)
        line = _ATTRIBUTES.sub("", line)
        if separator == " ":
            found = re.findall(r'"([^"]*)"|(\S+)', line)
            parted_otherwise = any(re.search("[,;|]", bare) for _, bare in found[:2])
            words = [line] if parted_otherwise else [within or bare for within, bare in found]
        else:
            words = [word.strip().strip('"') for word in line.strip(separator).split(separator)]
        if any(words):
            yield _EdgeLine(number, words + ([length[1]] if length and len(words) == 2 else []))


def _sample(reading: Reading, separator: str) -> list[_EdgeLine]:
    return list(_lines("\n".join(reading.head.split("\n")[:_SAMPLE_LINES]), separator))


def _separator(reading: Reading) -> str:
    return max("\t; ,", key=lambda mark: sum(line.is_edge for line in _sample(reading, mark)))


def _first_edge(lines: list[_EdgeLine]) -> int:
    """Past a title, and the counts of sites and links, which may share a line."""
    start = next((index for index, line in enumerate(lines) if line.is_edge), 0)
    first, rest = lines[start].words, lines[start + 1 :]
    if len(first) != 2 or not rest:
        return start
    measured = all(len(line.words) == 3 for line in rest)
    if not all(map(_is_whole, first)):
        return start + (measured and not _recurs(first, rest))
    sites = len({name for line in rest for name in line.words[:2]})
    fits = sites == int(first[0]) or (measured and sites < int(first[0]))
    return start + (fits and len(rest) == int(first[1]))


def _site_names(edges: list[_EdgeLine], counts: list[int]) -> list[str]:
    names = list(dict.fromkeys(name for line in edges for name in line.words[:2]))
    if not names or not all(_is_whole(name) and name == str(int(name)) for name in names):
        return names
    ids = set(map(int, names))
    first = 0 if 0 in ids else 1
    if counts and max(ids) < first + counts[0]:
        ids = set(range(first, first + min(counts[0], MAX_SITES + 1)))
    return [str(number) for number in sorted(ids)]


def _decimal_mark(edges: list[_EdgeLine]) -> numbers.Mark | None:
    lengths = [line.words[2] for line in edges if len(line.words) == 3]
    return numbers.mark_shown_by(lengths) or (None if "," in "".join(lengths) else "point")


def _add_edge(line: _EdgeLine, mark: numbers.Mark | None, graph: ParsedGraph) -> None:
    item = f"line {line.number}"
    if not line.is_edge:
        found = quoted(" ".join(line.words))
        graph.mistake(item, f"it should hold two sites and perhaps a length; found {found}.")
        return
    a, z, *length = line.words
    try:
        km = numbers.value_of(numbers.split_unit(length[0])[0], mark) if length else None
    except numbers.EitherMarkError:
        graph.reading.mistakes.add(graph.reading.place(item), *numbers.ask_mark(length[0]))
    else:
        graph.add_edge(a, z, item, km=km)
