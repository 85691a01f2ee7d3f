"""The Design page's charts."""

import streamlit as st

from wdmsim.charts.convergence import convergence
from wdmsim.charts.network_map import network_map
from wdmsim.charts.plan_channels import link_channels, plan_channels
from wdmsim.charts.plan_map import plan_map
from wdmsim.planning.result import Plan
from wdmsim.ui.chart import chart
from wdmsim.ui.design.work import ROUTES, Design
from wdmsim.ui.session import results
from wdmsim.ui.text import card, heading

_ROWS, _ROW_PIXELS = 20, 17
_FIBERS_SHOWN = 8
_MAP_TIP = (
    "Width is a link's pairs in this plan. Colour compares them with those that are lit or, where "
    "the fibers are given, is the share of channels in use. Click a link to see its channels."
)
_CHANNELS_TIP = (
    f"The {_ROWS} links that carry the most. The deeper the blue, the more of a link's fibers hold "
    "that channel. The table of lightpaths lists every channel."
)
_LINK_TIP = (
    f"A row is a fiber (the first {_FIBERS_SHOWN}) and a cell is a channel: blue is in use, and "
    "dark grey is reserved. Point at one to see who holds it."
)


def picked_link() -> int | None:
    return results().get("design_link")


def _pick_link(link: int | None) -> None:
    results()["design_link"] = link


def map_card(design: Design, plan: Plan | None) -> None:
    figure = plan_map(plan, picked_link()) if plan else network_map(design.demand.scenario.network)
    with card("The plan" if plan else "Network", _MAP_TIP, key="map"):
        chart(figure, key="design_map", height="var(--wdm-tall)", on_link=_pick_link)


def closing_in(design: Design) -> None:
    courses = [
        (
            ROUTES[routes].split()[0],
            design.stages[routes].course() if routes in design.stages else [],
        )
        for routes in design.routings
    ]
    first_fit = next((plan.first_fit for plan in design.plans.values()), None)
    chart(convergence(courses, first_fit), key="design_course", height="var(--wdm-short)")


def link_card(plan: Plan, link: int) -> None:
    with st.container(border=True, key="card_link", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            heading(plan.scenario.network.link_labels[link], _LINK_TIP)
            st.button("Close", on_click=_pick_link, args=(None,), size="small")
        figure = link_channels(plan, link, _FIBERS_SHOWN)
        chart(figure, key="design_fibers", height="calc(var(--wdm-foot) - var(--wdm-frame))")


def channels_card(plan: Plan) -> None:
    rows = min(plan.scenario.network.resource_count, _ROWS)
    with card("Channel plan of the busiest links", _CHANNELS_TIP, key="channels"):
        chart(plan_channels(plan, rows), key="design_channels", height=rows * _ROW_PIXELS + 50)
