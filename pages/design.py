"""What is the best static plan for these services, and how far from the best possible is it?"""

from functools import partial

import streamlit as st

from wdmsim.charts.network_map import network_map
from wdmsim.report import plan as report
from wdmsim.report.parts import Chart
from wdmsim.ui.adopting import network_panel, offer_network
from wdmsim.ui.design import cards
from wdmsim.ui.design.work import ask, ask_routes, planned_name, planned_network, work_out
from wdmsim.ui.jobs import explain_absence, follow, job_for, keep_drawing
from wdmsim.ui.results import SHORT, TALL, chart_card, findings_card
from wdmsim.ui.saving import save_button
from wdmsim.ui.session import current_scenario
from wdmsim.ui.sheets import sheets
from wdmsim.ui.text import card

COURSE_TIP = (
    "Blue is the best plan so far, and green is a bound that no plan can pass. Where they meet, "
    "the plan is proven best. Free routes start from the plan on shortest routes."
)
BINDS_TIP = "The proof behind the bound. To do better than it, this is what has to change."

scenario = current_scenario()
with st.container(key="job_controls", horizontal=True, vertical_alignment="center"):
    request = ask(scenario)
    routes = ask_routes(request.objective)
    job = job_for("design", request, partial(work_out, scenario, request))
    design = follow(job, "design")
if design is None or job.failure:
    explain_absence(job, "Looking for the best plan")
    st.stop()

plan = design.plans.get(routes) or next(iter(design.plans.values()), None)
link, record = cards.picked_link(), design.records[plan] if plan else None
network, *channels = (
    report.charts(record, link) if record else [Chart("Network", "", network_map(scenario.network))]
)
with st.container(key="job"):
    cards.lead_with(design, plan)
    left, right = st.columns(2)
    with left:
        chart_card(network, "map", TALL, cards.pick_link)
    with right:
        if plan and job.ended and cards.needs_nothing(plan):
            chart_card(cards.fullest(plan), "fullest", SHORT)
        else:
            with card("Closing in on the best", COURSE_TIP, key="course"):
                keep_drawing(job, partial(cards.closing_in, design, plan))
        if record and link is not None:
            cards.link_card(record, link)
        else:
            findings_card("What binds", BINDS_TIP, cards.what_binds(design, plan), "binds")
    for shown in channels:
        chart_card(shown, "channels")
    if plan and record:
        sheets("design", report.tables(record), widths={"Route": 380})
        with network_panel():
            offer_network(planned_name(scenario), partial(planned_network, scenario, plan))
        with st.sidebar:
            save_button(plan)
