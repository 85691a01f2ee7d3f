"""Settings that outlast a page switch and a reload, and end with the scenario."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import streamlit as st

from wdmsim.ui.session import results

T = TypeVar("T")


def remembered(key: str, default: Any, allowed: Sequence[Any]) -> dict[str, Any]:
    """Keyword arguments for a widget. It shows `default` until the user chooses another value."""
    kept = results().get(key, default)
    value = kept if kept in allowed else default
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: results().update({key: st.session_state[key]})}


def choice(
    label: str, options: Sequence[T], words: Callable[[T], str], *, key: str, default: T, width: int
) -> T:
    """A menu for a row of controls, which names itself in each option."""
    chosen = st.selectbox(
        label,
        options,
        format_func=lambda option: f"{label}: {words(option)}",
        label_visibility="collapsed",
        filter_mode=None,
        width=width,
        **remembered(key, default, options),
    )
    return chosen  # type: ignore[return-value]
