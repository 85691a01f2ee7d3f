"""A sheet of text cells, whichever kind of file it came from."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import PurePath

from wdmsim.formats.mistakes import Place

Row = tuple[int, Sequence[str]]  # its number, from 1, and its cells

UNCALCULATED = "\0"  # before a formula that has no value; no text of a file holds it

_TOP_ROWS = 40


@dataclass(frozen=True)
class Sheet:
    place: Place
    rows: Callable[[], Iterator[Row]]  # from the top, each time that it is called
    delimiter: str | None = None  # None in a workbook
    hidden: bool = False
    hidden_rows: Sequence[int] = ()
    hidden_columns: Sequence[range] = ()
    merged_across: Sequence[tuple[int, range]] = ()  # a row, and the columns that one cell spans

    @property
    def title(self) -> str:
        return self.place.sheet or PurePath(self.place.file or "").name

    @cached_property
    def top(self) -> list[Row]:
        """The first rows that hold anything, among which the header is."""
        return list(islice(self.filled(), _TOP_ROWS))

    def filled(self, after: int = -1) -> Iterator[Row]:
        """The rows that hold anything, below row `after`."""
        return (row for row in self.rows() if row[0] > after and "".join(row[1]).strip())
