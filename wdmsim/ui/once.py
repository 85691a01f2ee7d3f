"""A button for pages that refresh, where one click can reach the server twice."""

from collections.abc import Callable
from typing import Any

import streamlit as st


def button_once(label: str, key: str, on_click: Callable[[], None], **style: Any) -> None:
    """Each click retires the widget, so that a refresh that carries it again does nothing."""
    counter = f"clicks_{key}"
    clicks = st.session_state.get(counter, 0)

    def clicked() -> None:
        if st.session_state.get(counter, 0) == clicks:
            st.session_state[counter] = clicks + 1
            on_click()

    st.button(label, key=f"{key}_{clicks}", on_click=clicked, **style)
