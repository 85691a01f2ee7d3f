"""What a report is made of. The page, the workbook and the dashboard all show these."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from wdmsim.charts.figure import Figure
from wdmsim.text import figure

PERCENT, DATE = "%", "date"
UNKNOWN = "–"


@dataclass(frozen=True)
class KeyFigure:
    """One number. Runs are compared on those that share a heading."""

    label: str
    value: float  # in `unit`
    unit: str
    definition: str
    detail: str = ""
    leads: bool = True  # whether it has a tile

    @property
    def number(self) -> str:
        """The value, with a percent sign but no other unit."""
        return number_text(self.value) + (PERCENT if self.unit == PERCENT else "")

    @property
    def suffix(self) -> str:
        """The unit, where neither the number nor the label says it."""
        return "" if self.unit == PERCENT or self.unit in self.label.lower() else self.unit

    @property
    def text(self) -> str:
        return f"{self.number} {self.suffix}".rstrip()

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.suffix})" if self.suffix else self.label


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str
    figure: Figure
    height: int = 420  # pixels


@dataclass(frozen=True)
class Column:
    """Text has no `unit`. A fraction whose unit is PERCENT is multiplied by 100."""

    key: str
    title: str
    unit: str = ""
    decimals: int = 2  # at most

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title

    @property
    def holds_numbers(self) -> bool:
        return self.unit not in ("", DATE)


@dataclass(frozen=True, eq=False)
class Table:
    title: str  # also its sheet's name, which Excel cuts at 31 characters
    columns: Sequence[Column]
    frame: pd.DataFrame  # under the columns' headings
    note: str
    empty: str  # said in place of no rows

    def decimals(self, column: Column) -> int:
        """As many as the column needs, up to its limit."""
        values = self.frame[column.heading].dropna().to_numpy(dtype=float)
        finest = values.round(column.decimals)
        return next(n for n in range(column.decimals + 1) if (values.round(n) == finest).all())

    def shows_time(self, column: Column) -> bool:
        """Whether a column of dates has any that is not at midnight."""
        moments = self.frame[column.heading].dropna().to_numpy(dtype="datetime64[s]")
        return bool((moments != moments.astype("datetime64[D]")).any())

    def texts(self, rows: int) -> list[tuple[str, ...]]:
        """The first rows, as people read them."""
        return list(zip(*(self._texts(column, rows) for column in self.columns), strict=True))

    def _texts(self, column: Column, rows: int) -> list[str]:
        cells = self.frame[column.heading].iloc[:rows]
        if column.unit == DATE:
            return date_texts(cells)
        style = f",.{self.decimals(column)}f" if column.holds_numbers else ""
        return [UNKNOWN if pd.isna(cell) else format(cell, style) for cell in cells.tolist()]


def table(
    title: str, source: Any, columns: Sequence[Column], note: str, empty: str = "There are none."
) -> Table:
    """The columns that the source has. One saved by another release may lack some."""
    frame = pd.DataFrame(source)
    if frame.columns.empty:
        frame = pd.DataFrame(columns=[column.key for column in columns])
    shown = [column for column in columns if column.key in frame]
    cells = {c.heading: frame[c.key] * 100 if c.unit == PERCENT else frame[c.key] for c in shown}
    return Table(title, shown, pd.DataFrame(cells).reset_index(drop=True), note, empty)


def date_texts(moments: pd.Series) -> list[str]:
    """NumPy's calendar, unlike Python's, goes on past the year 9999."""
    texts = np.datetime_as_string(moments.to_numpy(dtype="datetime64[s]"), "m").tolist()
    timed = not all(text.endswith(("T00:00", "NaT")) for text in texts)
    texts = [UNKNOWN if text == "NaT" else text for text in texts]
    return [text.replace("T", " ") if timed else text.removesuffix("T00:00") for text in texts]


def number_text(value: float) -> str:
    """Two decimals, or three significant digits of a number under 1."""
    if 0 < abs(value) < 1:
        return np.format_float_positional(value, 3, fractional=False, trim="-")
    return figure(value)
