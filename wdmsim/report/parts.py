"""What a result is shown as. Commands, pages and reports all draw these."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import TYPE_CHECKING, Any

import numpy as np

from wdmsim.charts.figure import Figure
from wdmsim.text import LARGE_SUM, figure, unit_for

if TYPE_CHECKING:
    import pandas as pd

PERCENT, DATE = "%", "date"
UNKNOWN = "–"

Finding = tuple[str, str]  # a label, and a sentence or two


@dataclass(frozen=True)
class KeyFigure:
    """One number, or a few words in its place. Runs are compared on those that share a heading.

    One that `leads` has a tile. A command prints those, and any other that has a `detail`.
    """

    label: str
    value: float | str  # in `unit`
    unit: str
    definition: str
    detail: str = ""
    leads: bool = True
    out_of: int = 0  # the whole, if the value is a part of one

    @property
    def number(self) -> str:
        """The value, with a percent sign but no other unit."""
        return number_text(self.value) + (PERCENT if self.unit == PERCENT else "")

    @property
    def suffix(self) -> str:
        """What follows the number: its whole, and a unit that the label does not say."""
        if isinstance(self.value, str):
            return ""
        whole = f"of {self.out_of:,} " * bool(self.out_of)
        return (whole + unit_for(self.out_of or self.value, self._own_unit)).rstrip()

    @property
    def text(self) -> str:
        return f"{self.number} {self.suffix}".rstrip()

    @property
    def heading(self) -> str:
        return f"{self.label} ({self._own_unit})" if self._own_unit else self.label

    @property
    def _own_unit(self) -> str:
        return "" if self.unit == PERCENT or self.unit in self.label.lower() else self.unit


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str
    figure: Figure
    height: int = 420  # pixels


@dataclass(frozen=True)
class Column:
    """Text has no `unit`. A fraction whose unit is PERCENT is multiplied by 100."""

    key: str  # in rows of JSON, a dot leads into a nested entry
    title: str
    unit: str = ""
    decimals: int = 2  # at most
    show: Callable[[Any], Any] | None = None  # turns a value into its cell
    optional: bool = False  # whether it is left out where it would be all blank or 0
    short: str | None = None  # its title in a terminal, where an empty one leaves it out

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title

    @property
    def holds_numbers(self) -> bool:
        return self.unit not in ("", DATE)


@dataclass(frozen=True, eq=False)
class Table:
    """`source` is a list of rows, a DataFrame, or a function that gives either on first use.

    A command loads pandas only if a table that it prints needs it.
    """

    title: str  # also its sheet's name, which Excel cuts at 31 characters
    source: Any
    offered: Sequence[Column]
    note: str = ""
    empty: str = ""  # said in place of no rows; without it, an empty table is left out
    printed: int = 0  # how many of its rows a command prints
    ranked_by: Sequence[str] = ()  # on a screen, rows with the most under these keys come first

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def columns(self) -> list[Column]:
        """Those that the source has. A run that another release saved may lack some."""
        return list(self.cells)

    @cached_property
    def cells(self) -> dict[Column, np.ndarray]:
        """Each column's numbers, dates or texts. A blank is NaN, NaT or None."""
        cells = {}
        for column in self.offered:
            if (values := self._values(column.key)) is None:
                continue
            values = list(map(column.show, values)) if column.show else values
            if column.holds_numbers:
                array = np.array(values, dtype=float) * (100 if column.unit == PERCENT else 1)
            elif column.unit == DATE:
                array = np.array(values, dtype="datetime64[s]")
            else:
                array = np.array([text if isinstance(text, str) else None for text in values], "O")
            if not column.optional or any(cell == cell and cell for cell in array):  # not NaN
                cells[column] = array
        return cells

    @property
    def frame(self) -> "pd.DataFrame":
        """The cells under the columns' headings, with whole numbers as integers."""
        import pandas as pd

        return pd.DataFrame(
            {
                column.heading: cells.astype(np.int64) if _are_whole(cells) else cells
                for column, cells in self.cells.items()
            }
        )

    @property
    def ranking(self) -> np.ndarray:
        """The rows' indices, in the order that `ranked_by` gives them."""
        keys = (-np.array(self._values(key), dtype=float) for key in reversed(self.ranked_by))
        return np.lexsort([np.arange(len(self)), *keys])

    def decimals(self, column: Column) -> int:
        """As many as the column needs, up to its limit."""
        values = np.nan_to_num(self.cells[column])
        finest = values.round(column.decimals)
        return next(n for n in range(column.decimals + 1) if (values.round(n) == finest).all())

    def shows_time(self, column: Column) -> bool:
        """Whether a column of dates has any that is not at midnight."""
        moments = self.cells[column]
        return bool((moments > moments.astype("datetime64[D]")).any())

    def texts(self, column: Column, rows: slice | np.ndarray) -> list[str]:
        """Return some of a column's cells, as people read them."""
        cells = self.cells[column][rows]
        if column.unit == DATE:  # NumPy's calendar, unlike Python's, goes on past the year 9999
            texts = np.datetime_as_string(cells, "m" if self.shows_time(column) else "D").tolist()
            return [UNKNOWN if text == "NaT" else text.replace("T", " ") for text in texts]
        if not column.holds_numbers:
            return [UNKNOWN if text is None else text for text in cells]
        style = f",.{self.decimals(column)}f"
        return [UNKNOWN if np.isnan(cell) else format(cell, style) for cell in cells]

    @cached_property
    def _rows(self) -> Any:
        return self.source() if callable(self.source) else self.source

    def _values(self, key: str) -> Any:
        """Return the source's values under a key, or None if it is a DataFrame without it."""
        if not isinstance(self._rows, list):
            return self._rows.get(key)
        return [reduce(dict.get, key.split("."), row) for row in self._rows]


@dataclass(frozen=True)
class Cover:
    """The first page of a report, for someone to sign. It follows the answer and the tiles."""

    spending: Table
    orders: Table
    map: Chart
    risks: Sequence[Finding]
    basis: Sequence[Finding]  # what the figures rest on


def _are_whole(cells: np.ndarray) -> bool:
    return cells.dtype == float and bool(((cells == cells.round()) & (abs(cells) < 2**53)).all())


def number_text(value: float | str) -> str:
    """Two decimals, three significant digits under 1, or none in a large number. Words stay."""
    if isinstance(value, str):
        return value
    if 0 < abs(value) < 1:
        return np.format_float_positional(value, 3, fractional=False, trim="-")
    return figure(round(value) if LARGE_SUM <= abs(value) < np.inf else value)
