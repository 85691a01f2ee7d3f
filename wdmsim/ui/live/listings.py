"""The tables below a Live page, one at a time."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import streamlit as st

from wdmsim.sim import tables
from wdmsim.ui.live.page import latest_view, refresh_seconds
from wdmsim.ui.live.view import View
from wdmsim.ui.table import csv_button, grid

_REFRESHES_APART = 3


@dataclass(frozen=True)
class Listing:
    """In its table, a column whose name ends in "%" is shown as a bar.

    With `on_click`, the first column's cells are buttons, and it hears the text of the one clicked.
    """

    title: str
    make: Callable[[View], pd.DataFrame]
    empty: str = "Nothing to list."
    on_click: Callable[[View, str], None] | None = None
    columns: Mapping[str, object] = field(default_factory=dict)  # a `column_config`


def listings(name: str, offered: Sequence[Listing]) -> None:
    if (latest := latest_view()) is None:
        return
    by_title = {listing.title: listing for listing in offered}
    with st.container(horizontal=True, horizontal_alignment="distribute"):
        title = st.segmented_control(
            "Table",
            by_title,
            default=offered[0].title,
            required=True,
            key=f"listing_{name}",
            label_visibility="collapsed",
        )
        listing = by_title[title]
        file = f"{name}-{title}".lower().replace(" ", "-")
        csv_button(lambda: listing.make(latest()), file)

    @st.fragment(run_every=refresh_seconds() * _REFRESHES_APART)
    def refreshed() -> None:
        view = latest()
        frame = listing.make(view)
        formats = {**_formats(view, frame), **listing.columns}
        if listing.on_click:
            if click := st.session_state.get(key := f"click_{file}"):
                listing.on_click(view, click["label"])
                st.rerun()
            first = frame.columns[0]
            frame = frame.astype({first: str})
            formats[first] = st.column_config.ButtonColumn(f"{first}: click one", key=key)
        with st.container(key="live_listing"):
            grid(frame, file, formats, listing.empty)

    refreshed()


def links_of(view: View) -> pd.DataFrame:
    """Return the links' figures. While any is cut, the column `state` says which."""
    table = tables.links(view.scenario, view.seen)
    return table.assign(state=np.where(table["cut"], "Cut", "Up")) if view.seen.down else table


def titled(frame: pd.DataFrame, **titles: str) -> pd.DataFrame:
    """Those of the named columns that the frame has, under their titles."""
    return frame[[name for name in titles if name in frame]].rename(columns=titles)


def _formats(view: View, frame: pd.DataFrame) -> dict[str, object]:
    columns, formats = st.column_config, {}
    when = "D MMM YYYY" if view.usual_speed >= 1 else "D MMM YYYY, HH:mm:ss"
    for title in frame:
        if title.endswith("%"):
            formats[title] = columns.ProgressColumn(
                title.removesuffix(", %"), format="%.1f%%", min_value=0, max_value=100
            )
        elif pd.api.types.is_datetime64_any_dtype(frame[title]):
            formats[title] = columns.DatetimeColumn(format=when)
        elif title == "THz" and view.network.bands:
            formats[title] = columns.NumberColumn(format="%.5f")
        elif pd.api.types.is_numeric_dtype(frame[title]):
            formats[title] = columns.NumberColumn(format="localized")
    return dict(formats)
