"""A page's settings. They outlast a page switch and a reload, and end with the scenario."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import streamlit as st

from wdmsim.ui.choice import choice
from wdmsim.ui.session import results

T = TypeVar("T")


def menu(
    label: str,
    options: Sequence[T],
    words: Callable[[T], str],
    *,
    key: str,
    default: T,
    width: int,
    searchable: bool = False,
) -> T:
    """For a row of controls: it names itself in each option."""
    value = _kept(key, default, options)
    choice(
        label,
        options,
        value,
        lambda chosen: results().update({key: chosen}),
        format_func=lambda option: f"{label}: {words(option)}",
        label_visibility="collapsed",
        filter_mode="contains" if searchable else None,
        width=width,
    )
    return value


def switch(label: str, titles: Mapping[str, str], *, key: str, default: str) -> str:
    """A few options side by side, each under its title."""
    value = _kept(key, default, list(titles))
    st.segmented_control(
        label,
        titles,
        default=value,
        format_func=titles.__getitem__,
        required=True,
        label_visibility="collapsed",
        **_keeping(key, value),
    )
    return value


def part_switch(label: str, titles: Mapping[str, str], *, key: str) -> str:
    """Chooses a part of the page, at first the first. That choice outlasts the scenario too."""
    last = f"last_{key}"
    default = st.session_state.get(last, next(iter(titles)))
    part = results()[key] = st.session_state[last] = switch(label, titles, key=key, default=default)
    return part


def number(label: str, allowed: range, *, key: str, default: int) -> int:
    value = _kept(key, default, allowed)
    st.number_input(label, allowed[0], allowed[-1], value, **_keeping(key, value))
    return value


def optional_number(label: str, *, key: str) -> float | None:
    """Return a number above 0, or None while the field is empty."""
    value = results().get(key)
    st.number_input(label, 0.01, None, value, 0.5, placeholder="Any", **_keeping(key, value))
    return value


def several(label: str, options: Sequence[str], *, key: str) -> list[str]:
    """Return those of the options that are chosen, in the order in which they were."""
    value = [chosen for chosen in results().get(key, ()) if chosen in options]
    st.multiselect(label, options, value, placeholder="None", **_keeping(key, value))
    return value


def text(label: str, *, key: str, default: str, hint: str = "") -> str:
    value = results().get(key, default)
    st.text_input(label, value, placeholder=hint, **_keeping(key, value))
    return value


def toggle(label: str, *, key: str, default: bool) -> bool:
    value = _kept(key, default, (False, True))
    st.toggle(label, value, **_keeping(key, value))
    return value


def _kept(key: str, default: T, allowed: Sequence[T]) -> T:
    value = results().get(key, default)
    return value if value in allowed else default


def _keeping(key: str, value: object) -> dict[str, Any]:
    """As in `choice`, each value has a widget of its own."""
    widget = f"{key}_{value}"
    return {"key": widget, "on_change": lambda: results().update({key: st.session_state[widget]})}
