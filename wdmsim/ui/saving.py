"""The button that keeps a result as a run."""

from collections.abc import Callable

import streamlit as st

from wdmsim.api import save
from wdmsim.errors import InputError
from wdmsim.ui.clicks import clicked
from wdmsim.ui.text import plain


def save_button(result: object | Callable[[], object]) -> None:
    """Show Save run. `result` is any result, or a function that gives one on a click."""
    tip = "Keep this result with its scenario. The Runs page reopens, compares and reports it."
    if not clicked("Save run", key="save_run", help=tip, icon=":material/save:", width="stretch"):
        return
    try:
        with st.spinner("Saving…"):
            save(result() if callable(result) else result)
    except InputError as error:
        st.toast(plain(str(error)), icon=":material/error:", duration="infinite")
    else:
        st.toast("Saved. It is on the Runs page, where you can name it.", icon=":material/check:")
