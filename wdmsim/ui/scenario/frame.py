"""The frame of the Scenario page: its style, its editor, and a redraw when a job has news."""

from pathlib import Path

import streamlit as st

from wdmsim.ui.scenario.editor import ScenarioEditor, current_editor

_POLL_SECONDS = 0.5


def open_editor() -> ScenarioEditor:
    st.html(Path(__file__).with_name("style.css"))
    editor = current_editor()
    before = editor.changed, editor.reading
    editor.catch_up()
    if (editor.changed, editor.reading) != before:  # for the sidebar, and for what was said
        st.rerun()
    return editor


def redraw_on_news(editor: ScenarioEditor) -> None:
    @st.fragment(run_every=_POLL_SECONDS)
    def poll() -> None:
        if editor.has_news:
            st.rerun()

    if editor.busy:
        poll()
