"""A result's tables, one at a time."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd
import streamlit as st

from wdmsim.report.parts import Table
from wdmsim.ui.settings import switch
from wdmsim.ui.table import csv_button, grid


@dataclass(frozen=True)
class Sheet:
    title: str
    make: Callable[[], pd.DataFrame]
    empty: str = "Nothing to list."
    widths: Mapping[str, int] = field(default_factory=dict)  # of some columns, in pixels


def report_sheets(name: str, tables: Iterable[Table]) -> None:
    """The tables of a report."""
    sheets(name, [Sheet(table.title, table.frame.copy, table.empty) for table in tables])


def sheets(name: str, offered: Sequence[Sheet], rows: int = 12) -> None:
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
    grid(frame, file, columns, sheet.empty, rows)
