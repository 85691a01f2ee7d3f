"""How many pairs are lit, how many would carry all traffic, and where?"""

import streamlit as st

from wdmsim.ui.live import events, fibers, trends
from wdmsim.ui.live.lead import lead
from wdmsim.ui.live.link_panel import link_panel
from wdmsim.ui.live.listings import Listing, listings
from wdmsim.ui.live.maps import live_map
from wdmsim.ui.live.page import live_page
from wdmsim.ui.live.view import View
from wdmsim.ui.session import current_scenario
from wdmsim.ui.text import card

MAP_TIP = (
    "Colour compares a link's lit pairs with those that today's traffic needs, and width is its "
    "lit pairs. Click a link to light another."
)


def draw(view: View) -> None:
    lead(view, fibers.answer(view), fibers.where(view), fibers.figures(view))
    left, right = st.columns(2)
    with left, card("Lit against needed", MAP_TIP, key="map"):
        live_map(view, fibers.by_need(view), flashes=False)
    with right:
        trends.trends(view, [trends.fibers(view), trends.in_use(view)])
        link_panel(view)


live_page(draw)
listings(
    "fibers",
    [
        Listing("Links", fibers.links_table),
        *[Listing("Regenerators", fibers.regenerators_table)]
        * current_scenario().network.regenerates,
        Listing("Orders", fibers.orders_table, "No pair has been ordered."),
        Listing("Engine calls", fibers.calls_table, "The engine has not been called."),
        events.ALL,
    ],
)
