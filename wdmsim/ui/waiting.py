"""What fills a page until it has a result."""

import streamlit as st

from wdmsim.charts.network_map import network_map
from wdmsim.locations import app_folder
from wdmsim.ui.chart import chart
from wdmsim.ui.session import current_scenario
from wdmsim.ui.text import headline


def waiting_map() -> None:
    figure = network_map(current_scenario().network)
    chart(figure, key="waiting_map", height="max(100vh - 12rem, 400px)")


def has_traffic() -> bool:
    traffic = current_scenario().traffic
    return bool(traffic.has_requests or traffic.services)


def ask_for_traffic() -> None:
    headline(
        f"{current_scenario().name} has no traffic yet",
        "List its services, or give it a load. The Scenario page offers one that suits it.",
    )
    if st.button("Add traffic", type="primary", icon=":material/edit_note:"):
        st.switch_page(app_folder() / "pages" / "scenario.py")
    waiting_map()
