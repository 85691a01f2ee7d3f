"""A result's tables, one at a time, and paragraphs for a card."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape

import pandas as pd
import streamlit as st

from wdmsim.ui.choices import remembered
from wdmsim.ui.table import csv_button, grid


@dataclass(frozen=True)
class Sheet:
    title: str
    make: Callable[[], pd.DataFrame]
    empty: str = "Nothing to list."
    widths: Mapping[str, int] = field(default_factory=dict)  # of some columns, in pixels


def sheets(name: str, offered: Sequence[Sheet], rows: int = 12) -> None:
    by_title = {sheet.title: sheet for sheet in offered}
    with st.container(horizontal=True, horizontal_alignment="distribute"):
        kept = remembered(f"sheet_{name}", offered[0].title, list(by_title))
        title = st.segmented_control(
            "Table", by_title, required=True, label_visibility="collapsed", **kept
        )
        sheet, file = by_title[str(title)], f"{name}-{title}".lower().replace(" ", "-")
        frame = sheet.make()
        if not frame.empty:
            csv_button(lambda: frame, file)
    numbers = frame.select_dtypes("number")
    columns = {column: st.column_config.NumberColumn(format="localized") for column in numbers}
    columns |= {column: st.column_config.Column(width=px) for column, px in sheet.widths.items()}
    grid(frame, file, columns, sheet.empty, rows)


def prose(paragraphs: Sequence[tuple[str, str]], height: str) -> None:
    """Each is a lead-in and plain text. One with no text is left out. `height` is a CSS length."""
    body = "".join(f"<p><b>{escape(a)}</b> {escape(text)}</p>" for a, text in paragraphs if text)
    st.html(f'<div class="wdm-prose" style="height:{height}">{body}</div>')
