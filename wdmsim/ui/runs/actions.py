"""What can be done with the run that is shown."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from wdmsim.errors import InputError
from wdmsim.report.export import WRITERS
from wdmsim.store.library import delete_run
from wdmsim.store.record import RunEntry, SavedRun
from wdmsim.ui.runs import work
from wdmsim.ui.runs.listing import label, show_run
from wdmsim.ui.session import set_scenario
from wdmsim.ui.text import plain, problem

_REPORTS = (
    (".html", "Report", "One page with the figures, charts and tables, which opens offline."),
    (".xlsx", "Workbook", "The channel plan, fibers per link, bill of materials and rejections."),
)


def actions(entry: RunEntry, run: SavedRun, entries: Sequence[RunEntry]) -> RunEntry | None:
    """Show the row of buttons, and return the run to compare with, if one is chosen."""
    with st.container(key="run_controls", horizontal=True, vertical_alignment="center"):
        tip = "Make this run's scenario the current one, on every page."
        st.button("Use scenario", help=tip, on_click=_use, args=(run,), icon=":material/input:")
        st.button(
            "Rerun",
            help="Work it out again, save that as a new run, and compare the two.",
            on_click=work.start_rerun,
            args=(run,),
            icon=":material/replay:",
            disabled=work.is_busy(),
        )
        for suffix, title, tip in _REPORTS:
            make, icon = partial(WRITERS[suffix], run), ":material/download:"
            st.download_button(title, make, run.id + suffix, help=tip, on_click="ignore", icon=icon)
        delete_button(entry)
        return _other(entry, entries)


def delete_button(entry: RunEntry) -> None:
    if st.button("Delete", icon=":material/delete:"):
        _confirm(entry)


@st.dialog("Delete this run?")
def _confirm(entry: RunEntry) -> None:
    named = entry.id if entry.problem else label(entry)
    st.write(f"{plain(named)}\n\nThis cannot be undone.")
    with st.container(horizontal=True):
        deleting, keeping = st.button("Delete for good", type="primary"), st.button("Keep it")
    try:
        if deleting:
            delete_run(entry.id)
    except InputError as error:
        problem(str(error))
    else:
        if deleting or keeping:
            st.rerun()


def _use(run: SavedRun) -> None:
    set_scenario(run.scenario)
    st.toast(f"{plain(run.scenario.name)} is now the current scenario.", icon=":material/check:")


def _other(entry: RunEntry, entries: Sequence[RunEntry]) -> RunEntry | None:
    others = {other.id: other for other in entries if other is not entry and not other.problem}
    ids, beside = list(others), st.session_state.get("run_beside")
    key = f"beside_{entry.id}_{beside}"
    st.selectbox(
        "Compare with",
        ids,
        index=ids.index(beside) if beside in others else None,
        format_func=lambda run_id: label(others[run_id]),
        key=key,
        on_change=lambda: show_run(entry.id, st.session_state[key]),
        placeholder="Compare with…" if ids else "Save another run to compare",
        label_visibility="collapsed",
        disabled=not ids,
    )
    if beside in others:
        st.button("End comparison", on_click=show_run, args=(entry.id,), icon=":material/close:")
    return others.get(beside or "")
