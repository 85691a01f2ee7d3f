"""A result's tables, one at a time."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import streamlit as st

from wdmsim.editing.sections import in_form_words
from wdmsim.report.kinds import worth_showing
from wdmsim.report.parts import DATE, Column, Table
from wdmsim.ui.settings import switch
from wdmsim.ui.table import csv_button, grid
from wdmsim.ui.text import heading, note

_MOST_ROWS = 50_000  # sent to the browser
_EVIDENT_UNITS = (DATE, "count", "number", "rank", "cost units")  # only a file's headings need them


def sheets(
    name: str, tables: Iterable[Table], rows: int = 12, widths: Mapping[str, int] | None = None
) -> None:
    """Offer the tables, and show the one that is picked. `widths` are some columns' pixels."""
    by_title = {table.title: table for table in worth_showing(tables)}
    with st.container(horizontal=True, horizontal_alignment="distribute"):
        titles = {title: title for title in by_title}
        title, *others = titles
        if others:
            title = switch("Table", titles, key=f"sheet_{name}", default=title)
        else:
            heading(title)
        table = by_title[title]
        file = re.sub(r"[ ,]+", "-", f"{name}-{table.title}".lower())
        frame = table.frame.iloc[table.ranking]
        if not frame.empty:
            csv_button(lambda: frame, file)
    formats = {column.heading: _format(table, column) for column in table.columns if column.unit}
    formats |= {title: st.column_config.Column(width=px) for title, px in (widths or {}).items()}
    grid(frame.head(_MOST_ROWS), file, formats, table.empty, rows)
    cut = f" These are the first {_MOST_ROWS:,} rows; the download has them all."
    if len(frame) and (text := in_form_words(table.note) + cut * (len(frame) > _MOST_ROWS)):
        note(text)


def _format(table: Table, column: Column) -> Any:
    label = column.title if column.unit in _EVIDENT_UNITS else column.heading
    if column.unit == DATE:
        style = "YYYY-MM-DD" + " HH:mm" * table.shows_time(column)
        return st.column_config.DatetimeColumn(label, format=style)
    return st.column_config.NumberColumn(label, format=f"%,.{table.decimals(column)}f")
