"""Makes a button act on what is on the screen, though it is clicked right after typing."""

import math
import time
from pathlib import Path
from typing import Any

import streamlit as st

_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_VALID_SECONDS = 10  # a click on a button that then left the page must not act when it returns


def hold_clicks() -> None:
    """Have the browser hold back every click until the edits before it have been drawn."""
    st.components.v2.component("wdmsim_clicks", js=_SCRIPT, isolate_styles=False)(key="unseen")


def clicked(label: str, *, key: str, **style: Any) -> bool:
    """Show a button that acts on a form, and return whether it was clicked.

    A callback would see the values of the drawing before, so act where this is called. Unlike that
    of `st.button`, the click is not lost if another one interrupts the page on its way here.
    """
    clicks = st.session_state.setdefault("clicks", {})
    st.button(label, key=key, on_click=lambda: clicks.update({key: time.monotonic()}), **style)
    return time.monotonic() - clicks.pop(key, -math.inf) < _VALID_SECONDS
