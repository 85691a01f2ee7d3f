"""CSV and its kin: cells parted by commas, semicolons, tabs, bars or spaces."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial

from wdmsim.errors import InputError
from wdmsim.formats.mistakes import Place
from wdmsim.formats.tables.headings import is_header
from wdmsim.formats.tables.sheet import Row, Sheet
from wdmsim.model.limits import MAX_TRACE_ROWS

_DELIMITERS = "\t;,| "
_SAMPLE_CHARACTERS = 1 << 17
_SAMPLE_ROWS = 50
_MOST_LINES = MAX_TRACE_ROWS + 1_000  # with a title and a header
_MOST_CELLS = 8 * MAX_TRACE_ROWS
_LINE = re.compile(r"[^\n]*\n|[^\n]+")


def sheet_of(text: str, name: str) -> Sheet:
    if text.count("\n") > _MOST_LINES:
        raise InputError(f"it has over {MAX_TRACE_ROWS:,} rows, which is the limit.")
    if stated := re.match(r'"?sep=(.)"?\n', text):  # Excel's way to name the delimiter
        delimiter, text = stated[1], text[stated.end() - 1 :]
    else:
        sample = text[:_SAMPLE_CHARACTERS]
        delimiter = max(_DELIMITERS, key=partial(_fitness, sample))
    if text.count(delimiter) > _MOST_CELLS:
        raise InputError(f"it has over {_MOST_CELLS:,} cells, which is the limit.")
    return Sheet(Place(file=name), partial(_rows, text, delimiter), delimiter)


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    lines = (match[0] for match in _LINE.finditer(text))
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    number = 0
    try:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        for number, cells in enumerate(reader, start=1):
            yield number, cells
    except (csv.Error, ValueError):
        raise InputError(
            f"row {number + 1} has an overlong cell. Look for a quote that is never closed."
        ) from None


def _fitness(sample: str, delimiter: str) -> tuple[bool, bool, float]:
    """Best is the delimiter that uncovers known headings, then the one that gives even rows."""
    rows = []
    try:
        for _, cells in _rows(sample, delimiter):
            if "".join(cells).strip() and not cells[0].startswith("#"):
                rows.append(cells)
            if len(rows) == _SAMPLE_ROWS:
                break
    except InputError:
        pass
    width, times = max(Counter(map(len, rows)).items(), key=lambda w: w[::-1], default=(0, 0))
    if width < 2:
        return False, False, float(delimiter == ",") / 100
    headed = any(len(cells) >= width and is_header(cells) for cells in rows)
    return headed, delimiter != " " and times > len(rows) / 2, times / len(rows)
