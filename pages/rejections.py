"""What was turned away, why, and what would fix it?"""

import streamlit as st

from wdmsim.live.opening import for_live_pages
from wdmsim.sim.playing import days_to_play
from wdmsim.ui.fits import rejection
from wdmsim.ui.live import cuts, events, rates, rejections, trends
from wdmsim.ui.live.lead import lead
from wdmsim.ui.live.link_panel import link_panel
from wdmsim.ui.live.listings import Listing, listings
from wdmsim.ui.live.maps import live_map
from wdmsim.ui.live.page import live_page
from wdmsim.ui.live.view import View
from wdmsim.ui.session import current_scenario, current_tab
from wdmsim.ui.text import card

MAP_TIP = (
    "Colour is the share of all rejections that a link is to blame for. Click one to light "
    "another pair there, and see whether they stop."
)
CAUSES_TIP = "Each rejection has one cause, which is found at the moment that it is turned away."
NONE = "Nothing has been rejected."


def draw(view: View) -> None:
    lead(view, rejections.answer(view), rejections.advice(view), rejections.figures(view))
    left, right = st.columns(2)
    with left, card("Bottlenecks", MAP_TIP, key="map"):
        live_map(view, rejections.by_blame(view))
    with right:
        if view.scenario.traffic.is_mixed:
            trends.trends(view, [trends.rejected(view)], "calc(var(--wdm-trends) - 11.3rem)")
            rates.rates_card(view, "7.5rem")
        else:
            trends.trends(view, [trends.rejected(view)])
        if view.link is None:
            with st.container(border=True, key="card_link", gap="xsmall"):
                rejection.causes_heading(view, "Causes, and what would fix them", CAUSES_TIP)
                rejections.causes(view)
        else:
            link_panel(view)


if case := rejection.picked():
    rejection.show_rejection(case)
    st.stop()

tables = [
    Listing("Log", rejections.log_table, NONE, on_click=rejection.pick_request),
    Listing("By bottleneck", rejections.bottlenecks_table, "No link has been a bottleneck."),
    Listing("By pair", rejections.pairs_table, NONE),
    Listing("Cuts, by class", cuts.classes_table, "Nothing has been cut. Click a link to cut it."),
]
if (traffic := current_scenario().traffic).is_mixed:
    tables.insert(1, Listing("By rate", rates.table))
if traffic.services:
    plays = current_tab().schedule or days_to_play(for_live_pages(current_scenario()))
    unplaced = Listing("Unplaced services", rejections.unplaced_table, "Every service found room.")
    down = Listing("Services down", cuts.down_table, "No cut keeps a service down.")
    tables = (
        [*tables, unplaced, down] if traffic.has_requests or plays else [unplaced, down, tables[-1]]
    )

live_page(draw)
listings("rejections", [*tables, events.ALL])
