"""Load, edit, check and save a network and its traffic."""

import streamlit as st

from wdmsim.ui.scenario import summary
from wdmsim.ui.scenario.frame import open_desk, redraw_on_news
from wdmsim.ui.scenario.mistakes import mistakes_card
from wdmsim.ui.scenario.panel import panel
from wdmsim.ui.scenario.toolbar import toolbar

desk = open_desk()
with st.container(key="scenario"):
    toolbar(desk)
    summary.lead(desk)
    left, right = st.columns([37, 63])
    with left:
        if desk.flaws:
            mistakes_card(desk)
        else:
            summary.network_card(desk)
    with right:
        panel(desk)
    summary.left_out(desk)
redraw_on_news(desk)
