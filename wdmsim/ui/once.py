"""Widgets for pages that refresh, where one click can reach the server twice."""

from collections.abc import Callable
from typing import Any

import streamlit as st


class Ticket:
    """Good for one use. A widget with `number` in its key is replaced once that is spent."""

    def __init__(self, name: str) -> None:
        self._counter = f"tickets_{name}"
        self.number: int = st.session_state.get(self._counter, 0)

    def spend(self, action: Callable[[], None]) -> None:
        """Does nothing the second time, as when a refresh carries a click again."""
        if st.session_state.get(self._counter, 0) == self.number:
            st.session_state[self._counter] = self.number + 1
            action()


def button_once(label: str, key: str, on_click: Callable[[], None], **style: Any) -> None:
    ticket = Ticket(key)
    st.button(label, key=f"{key}_{ticket.number}", on_click=ticket.spend, args=(on_click,), **style)
