"""A result's tables, one at a time."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from wdmsim.editing.sections import in_form_words
from wdmsim.report.parts import DATE, Column, Table
from wdmsim.ui.settings import switch
from wdmsim.ui.table import csv_button, grid
from wdmsim.ui.text import note

_MOST_ROWS = 50_000  # sent to the browser
_EVIDENT_UNITS = (DATE, "count", "number", "rank")  # only a file's headings need them


@dataclass(frozen=True)
class DownloadSheet:
    title: str
    make: Callable[[], pd.DataFrame]
    empty: str = "Nothing to list."
    widths: Mapping[str, int] = field(default_factory=dict)  # of some columns, in pixels
    note: str = ""
    formats: Callable[[], Mapping[str, Any]] = dict  # gives a `column_config`


def report_sheets(name: str, tables: Iterable[Table]) -> None:
    """The tables of a report."""
    offered = [
        DownloadSheet(t.title, t.frame.copy, t.empty, note=t.note, formats=partial(_formats, t))
        for t in tables
    ]
    sheets(name, offered)


def sheets(name: str, offered: Sequence[DownloadSheet], rows: int = 12) -> None:
    by_title = {sheet.title: sheet for sheet in offered}
    with st.container(horizontal=True, horizontal_alignment="distribute"):
        titles = {title: title for title in by_title}
        title = switch("Table", titles, key=f"sheet_{name}", default=offered[0].title)
        sheet, file = by_title[title], f"{name}-{title}".lower().replace(" ", "-")
        frame = sheet.make()
        if not frame.empty:
            csv_button(lambda: frame, file)
    numbers = frame.select_dtypes("number")
    columns = {column: st.column_config.NumberColumn(format="localized") for column in numbers}
    columns |= {column: st.column_config.Column(width=px) for column, px in sheet.widths.items()}
    grid(frame.head(_MOST_ROWS), file, {**columns, **sheet.formats()}, sheet.empty, rows)
    cut = f" These are the first {_MOST_ROWS:,} rows; the download has them all."
    if len(frame) and (text := in_form_words(sheet.note) + cut * (len(frame) > _MOST_ROWS)):
        note(text)


def _formats(table: Table) -> dict[str, Any]:
    def format_of(column: Column) -> Any:
        evident = column.unit in _EVIDENT_UNITS or column.heading == "Cost (cost units)"
        label = column.title if evident else column.heading
        if column.unit == DATE:
            style = "YYYY-MM-DD" + " HH:mm" * table.shows_time(column)
            return st.column_config.DatetimeColumn(label, format=style)
        return st.column_config.NumberColumn(label, format=f"%,.{table.decimals(column)}f")

    return {column.heading: format_of(column) for column in table.columns if column.unit}
