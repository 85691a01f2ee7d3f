"""Where is the network full?"""

import streamlit as st

from wdmsim.charts.spectrum import SPECTRUM_CAPTION
from wdmsim.ui.chart import chart
from wdmsim.ui.live import events, utilization
from wdmsim.ui.live.lead import lead
from wdmsim.ui.live.link_panel import link_panel
from wdmsim.ui.live.listings import Listing, listings
from wdmsim.ui.live.maps import FILL_TIP, live_map
from wdmsim.ui.live.page import live_page
from wdmsim.ui.live.view import View
from wdmsim.ui.text import card

ROWS = 16
HINT = "Click a link on the map to see its fibers, and who holds each channel."
SPECTRUM_HINT = "Click a link on the map to see its fibers, and who holds each block of spectrum."
SPECTRUM_TITLE = "Spectrum and fragmentation on the busiest links"
HEAT_TIP = (
    f"The {ROWS} rows are the fullest link now, the one shown below, any that is cut (in red), and "
    "the busiest over time. The deeper the blue, the more of a link's fibers hold that channel. A "
    "request needs one channel that is free on all its links."
)


def draw(view: View) -> None:
    hint = SPECTRUM_HINT if view.scenario.has_spectrum else HINT
    lead(view, utilization.answer(view), hint, utilization.figures(view))
    left, right = st.columns(2)
    with left, card("Network", view.worded(FILL_TIP), key="map"):
        live_map(view, flashes=False)
    with right:
        title, tip, drawn = "Channels on the busiest links", HEAT_TIP, utilization.heat_map
        if view.scenario.has_spectrum:
            title, tip, drawn = SPECTRUM_TITLE, SPECTRUM_CAPTION, utilization.spectrum
        with card(title, tip, key="heat"):
            chart(drawn(view), key="heat", height="var(--wdm-heat)")
        link_panel(view)


live_page(draw, channel_rows=ROWS)
listings(
    "utilization",
    [
        Listing("Links", utilization.links_table),
        Listing("Circuits on the link", utilization.circuits_table, "This link carries nothing."),
        events.ALL,
    ],
)
