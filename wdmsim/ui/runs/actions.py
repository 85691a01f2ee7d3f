"""What can be done with the run that is shown."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from wdmsim.errors import InputError
from wdmsim.model.limits import MAX_NAME_LENGTH
from wdmsim.report.export import WRITERS
from wdmsim.store.library import delete_run, rename_run
from wdmsim.store.record import RunEntry, SavedRun
from wdmsim.ui.adopting import use_scenario
from wdmsim.ui.notices import say
from wdmsim.ui.runs import work
from wdmsim.ui.runs.listing import label, show_run
from wdmsim.ui.text import plain, problem

_REPORTS = (
    (".html", "Report", "One page with the figures, charts and tables, which opens offline."),
    (".xlsx", "Workbook", "The channel plan, fibers per link, bill of materials and rejections."),
)


def actions(entry: RunEntry, run: SavedRun, entries: Sequence[RunEntry]) -> RunEntry | None:
    """Show the row of buttons, and return the run to compare with, if one is chosen."""
    with st.container(key="run_controls", horizontal=True, vertical_alignment="center"):
        tip = "Make this run's scenario the current one, on every page."
        st.button(
            "Use scenario",
            help=tip,
            on_click=use_scenario,
            args=(run.scenario,),
            icon=":material/input:",
            disabled=work.is_busy(),
        )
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
        with st.popover("Rename", icon=":material/edit:"):
            _rename(run)
        delete_button(entry)
        return _other(entry, entries)


def _rename(run: SavedRun) -> None:
    with st.form(f"rename_{run.id}", border=False, width=300):
        name = st.text_input("Name", run.name, max_chars=MAX_NAME_LENGTH)
        if not st.form_submit_button("Rename", key="rename_run", type="primary"):
            return
    try:
        rename_run(run.id, name)
    except InputError as error:
        problem(str(error))
    else:
        say(f"The run is now named “{name.strip()}”.")
        st.rerun()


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
