"""A table that can be downloaded."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
import streamlit as st

from wdmsim.formats.tables.formulas import guarded
from wdmsim.ui.text import note

_ROW_PIXELS = 30


def grid(
    frame: pd.DataFrame, name: str, columns: Mapping[str, Any] | None, empty: str, rows: int = 10
) -> None:
    """`name` is the widget's key, and `columns` is a `column_config`."""
    if frame.empty:
        note(empty)
        return
    st.dataframe(
        frame,
        key=f"table_{name}",
        hide_index=True,
        column_config=columns,
        row_height=_ROW_PIXELS,
        height=_ROW_PIXELS * min(len(frame), rows) + 38,
        placeholder="–",
    )


def csv_button(make: Callable[[], pd.DataFrame], name: str) -> None:
    """Keep it out of a fragment that refreshes, where a click may find its file replaced."""
    st.download_button(
        "Download CSV",
        lambda: to_csv(make()),
        f"{name}.csv",
        "text/csv",
        key=f"download_{name}",
        on_click="ignore",
        icon=":material/download:",
        size="medium",
    )


def to_csv(frame: pd.DataFrame) -> bytes:
    """With a byte order mark for Excel, and no cell that a spreadsheet would take for a formula."""
    return frame.map(guarded).rename(columns=guarded).to_csv(index=False).encode("utf-8-sig")
