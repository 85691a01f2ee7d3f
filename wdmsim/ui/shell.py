"""What surrounds every page: the style, the navigation and the scenario picker."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import streamlit as st

from wdmsim.errors import InputError
from wdmsim.locations import app_folder
from wdmsim.ui.clicks import hold_clicks
from wdmsim.ui.notices import show_notice
from wdmsim.ui.picker import scenario_picker
from wdmsim.ui.text import problem

_HERE = Path(__file__).parent
_CONNECTION = (_HERE / "connection.js").read_text(encoding="utf-8")


def shell(groups: Mapping[str, Sequence[tuple[str, str, str]]]) -> None:
    """Show the page that is asked for. Each is given as its file's stem, a title and an icon.

    An InputError that a page lets through is shown as a message.
    """
    pages = {
        group: [_page(*entry) for entry in entries] for group, entries in groups.items() if entries
    }
    # Without an icon of its own by now, Streamlit would fetch the page's from the internet.
    st.set_page_config(
        page_icon=str(_HERE / "icon.svg"),
        layout="wide",
        initial_sidebar_state=216,
        menu_items={"About": "**wdmsim**: a what-if simulator for WDM optical networks."},
    )
    page = st.navigation(pages, expanded=True)
    st.set_page_config(page_title=f"{page.title} · wdmsim")
    st.html(_HERE / "style.css")
    st.html(_HERE / "jobs.css")
    st.logo(_HERE / "logo.svg", icon_image=_HERE / "icon.svg")
    show_notice()
    hold_clicks()
    st.components.v2.component("wdmsim_connection", js=_CONNECTION)(key="unseen_connection")
    try:
        with st.sidebar:
            scenario_picker()
        page.run()
    except InputError as error:
        problem(str(error))


def _page(stem: str, title: str, icon: str) -> st.Page:
    return st.Page(app_folder() / "pages" / f"{stem}.py", title=title, icon=f":material/{icon}:")
