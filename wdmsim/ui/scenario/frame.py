"""The frame of the Scenario page: its style, its desk, and a redraw when a job has news."""

from pathlib import Path

import streamlit as st

from wdmsim.ui.scenario.desk import Desk, current_desk

_POLL_SECONDS = 0.5


def open_desk() -> Desk:
    st.html(Path(__file__).with_name("style.css"))
    desk = current_desk()
    changed = desk.changed
    desk.catch_up()
    if desk.changed != changed:  # the sidebar says so too, and has been drawn
        st.rerun()
    return desk


def redraw_on_news(desk: Desk) -> None:
    @st.fragment(run_every=_POLL_SECONDS)
    def poll() -> None:
        if desk.has_news:
            st.rerun()

    if desk.busy:
        poll()
