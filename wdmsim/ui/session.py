"""The scenario that this browser tab works on. It outlasts page switches and reloads."""

from collections.abc import Callable
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from wdmsim.live.tabs import TABS, Tab
from wdmsim.model.scenario import Scenario

T = TypeVar("T")

_KEY = "tab"
_LASTING: WeakKeyDictionary[Tab, dict[object, Any]] = WeakKeyDictionary()


def current_tab() -> Tab:
    """A page switch clears the address and a reload clears the session, so the id is in both."""
    context = get_script_run_ctx()
    known = st.session_state.get(_KEY) or st.query_params.get(_KEY)
    tab = TABS.claim(known, context.session_id if context else "")
    st.session_state[_KEY] = tab.id
    if st.query_params.get(_KEY) != tab.id:
        st.query_params[_KEY] = tab.id
    return tab


def current_scenario() -> Scenario:
    return current_tab().scenario


def set_scenario(scenario: Scenario) -> None:
    """Work on another scenario: the live run stops, and `results()` is emptied.

    Call it from a widget's callback, or follow it with `st.rerun()`.
    """
    current_tab().change_scenario(scenario)


def results() -> dict[str, Any]:
    """Where pages keep what they work out from the current scenario, each under its own key.

    A value's `stop` method, if it has one, is called when the scenario changes or the tab closes.
    """
    return current_tab().results


def lasting(kind: Callable[[], T]) -> T:
    """Return this tab's one `kind()`. It outlasts the scenario, and so suits what the user made."""
    kept = _LASTING.setdefault(current_tab(), {})
    if kind not in kept:
        kept[kind] = kind()
    return cast(T, kept[kind])
