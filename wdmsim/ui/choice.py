"""A menu for a value that lives elsewhere, and that other things can change too."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import streamlit as st

from wdmsim.ui.once import Ticket

T = TypeVar("T")


def choice(
    label: str, options: Sequence[T], value: T, on_choose: Callable[[T], None], **style: Any
) -> None:
    """Each value has a widget of its own. One that is set through the session state can miss
    that message while it is hidden or loading, and then reports its first option as a choice.
    A widget is also retired by each choice, which a refresh may carry again.
    """
    ticket = Ticket(f"choice_{label}")
    key = f"choice_{label}_{value}_{ticket.number}"

    def chosen() -> None:
        # A widget that has just been replaced reports its own value as a change.
        if (picked := st.session_state.get(key, value)) != value:
            ticket.spend(lambda: on_choose(picked))

    st.selectbox(label, options, index=options.index(value), key=key, on_change=chosen, **style)
