"""How is the network doing, and what does the engine buy?"""

import streamlit as st

from wdmsim.ui.live import events, overview, rates, trends
from wdmsim.ui.live.lead import lead
from wdmsim.ui.live.link_panel import link_panel
from wdmsim.ui.live.listings import listings
from wdmsim.ui.live.maps import FILL_TIP, live_map
from wdmsim.ui.live.page import live_page
from wdmsim.ui.live.view import View
from wdmsim.ui.text import card

FEED_TIP = (
    "What the engine did on its last call, then orders, fibers lit, cuts and rejections. The table "
    "below lists the earlier events."
)


def draw(view: View) -> None:
    lead(view, overview.answer(view), overview.credit(view), overview.figures(view))
    left, right = st.columns(2)
    with left, card("Network", view.worded(FILL_TIP), key="map"):
        live_map(view)
    with right:
        trends.trends(view, [trends.load(view), trends.rejected(view), trends.fibers(view)])
        if view.link is None and view.scenario.traffic.is_mixed:
            rates.rates_card(view, "var(--wdm-list)")
        elif view.link is None:
            with card("Latest events", FEED_TIP, key="foot"):
                events.feed(view)
        else:
            link_panel(view)


live_page(draw)
listings("overview", [events.ALL, events.OWN])
