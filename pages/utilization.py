"""How is the network doing, and what does the engine buy?"""

import streamlit as st

from wdmsim.ui.live import overview, trends
from wdmsim.ui.live.lead import lead
from wdmsim.ui.live.link_panel import link_panel
from wdmsim.ui.live.maps import live_map
from wdmsim.ui.live.page import live_page
from wdmsim.ui.live.view import View
from wdmsim.ui.text import card

MAP_TIP = (
    "Colour is the share of a link's channels in use, and width is its lit pairs. Click a link "
    "to see its fibers and channels. Drag to pan, and scroll to zoom."
)
FEED_TIP = "What the engine did on its last call, then orders, fibers lit and rejections."


def draw(view: View) -> None:
    lead(view, overview.answer(view), overview.credit(view), overview.figures(view))
    left, right = st.columns(2)
    with left, card("Network", MAP_TIP, key="map"):
        live_map(view, "max(100vh - 282px, 330px)")
    with right:
        with st.container(border=True, key="card_trends"):
            panels = [trends.load(view), trends.rejected(view), trends.fibers(view)]
            trends.trends(view, panels, "max(100vh - 436px, 220px)")
        if view.link is None:
            with card("Latest events", FEED_TIP, key="feed"):
                overview.feed(view, rows=6)
        else:
            link_panel(view, view.link, height=106)


live_page(draw)
