"""The list of saved runs, and which of them the page shows."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from wdmsim.store.kinds import kind_text
from wdmsim.store.library import open_run, runs_folder
from wdmsim.store.record import RunEntry, SavedRun

_MOST_ROWS, _ROW_PIXELS = 4, 30


def show_run(run_id: str, beside: str | None = None) -> None:
    st.session_state.update(shown_run=run_id, run_beside=beside)


def run_list(entries: Sequence[RunEntry]) -> RunEntry:
    """Show the list, and return the entry that is picked in it, or else a newly saved one."""
    ids = [entry.id for entry in entries]
    shown, newest = st.session_state.get("shown_run"), st.session_state.get("newest_run")
    if shown not in ids or ids[0] not in (shown, newest):
        show_run(ids[0])
    st.session_state["newest_run"] = ids[0]
    row = ids.index(st.session_state["shown_run"])
    # A selection is a row's number, so each other list needs a widget of its own.
    key = f"runs_{hash(tuple(ids))}"

    def picked() -> None:
        selection = st.session_state[key]["selection"]
        rows = [row for row, _ in selection["cells"]] or selection["rows"]
        if rows:
            show_run(ids[rows[0]])
        st.session_state[key] = {"selection": {"rows": rows[:1], "cells": []}}

    st.dataframe(
        pd.DataFrame(map(_row, entries)),
        key=key,
        hide_index=True,
        column_config={"Answer": st.column_config.TextColumn(width=700)},
        on_select=picked,
        selection_mode=["single-row-required", "single-cell"],
        selection_default={"selection": {"rows": [row]}},
        row_height=_ROW_PIXELS,
        height=_ROW_PIXELS * min(len(ids), _MOST_ROWS) + 38,
        placeholder="–",
    )
    return entries[row]


def label(entry: RunEntry) -> str:
    return f"{entry.name} · {entry.answer} ({entry.id})"


def opened(entry: RunEntry) -> SavedRun:
    return _opened(str(runs_folder()), entry.id, str(entry.saved), entry.name)


@st.cache_resource(max_entries=4, show_spinner="Opening the run…")
def _opened(folder: str, run_id: str, saved: str, name: str | None) -> SavedRun:
    """Only a saved run's name ever changes, and the rest of these tell it from any other."""
    return open_run(run_id)


def _row(entry: RunEntry) -> dict[str, str | None]:
    return {
        "Saved": f"{entry.saved.astimezone():%Y-%m-%d %H:%M}" if entry.saved else None,
        "Kind": entry.kind and kind_text(entry.kind),
        "Name": entry.name or entry.id,
        "Answer": entry.answer or "Cannot be opened. Pick it to see why.",
    }
