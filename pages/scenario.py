"""Load, edit, check and save a network and its traffic."""

import streamlit as st

from wdmsim.ui.scenario import summary
from wdmsim.ui.scenario.frame import open_editor, redraw_on_news
from wdmsim.ui.scenario.mistakes import mistakes_card
from wdmsim.ui.scenario.panel import panel
from wdmsim.ui.scenario.toolbar import toolbar

editor = open_editor()
with st.container(key="scenario"):
    toolbar(editor)
    summary.lead(editor)
    left, right = st.columns([37, 63])
    with left:
        if editor.flaws:
            mistakes_card(editor)
        else:
            summary.network_card(editor)
    with right:
        panel(editor)
    summary.left_out(editor)
redraw_on_news(editor)
