"""Tells the user what a click has done, in a way that outlasts the page's next reruns."""

import time
from dataclasses import dataclass

import streamlit as st

from wdmsim.ui.text import plain

_KEY = "notice"
_REPEATED_SECONDS = 3.0  # a toast is lost if a rerun follows at once, and is never shown twice


@dataclass
class _Notice:
    text: str
    icon: str
    first_shown: float | None = None


def say(text: str, icon: str = "check") -> None:
    """Show plain text on the page's next run. Call it from a callback, or before `st.rerun()`."""
    earlier = st.session_state.get(_KEY)
    if earlier and earlier.first_shown is None and text not in earlier.text:
        text = f"{earlier.text} {text}"
    st.session_state[_KEY] = _Notice(text, icon)


def show_notice() -> None:
    if notice := st.session_state.get(_KEY):
        notice.first_shown = notice.first_shown or time.monotonic()
        if time.monotonic() - notice.first_shown < _REPEATED_SECONDS:
            st.toast(plain(notice.text), icon=f":material/{notice.icon}:", duration="long")
