"""What is the best static plan for these services, and how far from the best possible is it?"""

from functools import partial

import streamlit as st

from wdmsim.ui.design import cards, words
from wdmsim.ui.design.tables import plan_sheets
from wdmsim.ui.design.work import ask, ask_routes, work_out
from wdmsim.ui.jobs import explain_absence, follow, job_for, keep_drawing
from wdmsim.ui.prose import prose
from wdmsim.ui.saving import save_button
from wdmsim.ui.session import current_scenario
from wdmsim.ui.sheets import sheets
from wdmsim.ui.text import card, headline, tiles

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
if caveat := words.caveat(design):
    st.sidebar.warning(caveat)
with st.container(key="job"):
    headline(words.answer(design, plan), design.demand.origin)
    tiles(words.figures(design, plan))
    left, right = st.columns(2)
    with left:
        cards.map_card(design, plan)
    with right:
        with card("Closing in on the best", COURSE_TIP, key="course"):
            keep_drawing(job, partial(cards.closing_in, design))
        if plan and (link := cards.picked_link()) is not None:
            cards.link_card(plan, link)
        else:
            with card("What binds", BINDS_TIP, key="binds"):
                prose(words.what_binds(design, plan), "calc(var(--wdm-foot) - var(--wdm-frame))")
    if plan:
        cards.channels_card(plan)
        sheets("design", plan_sheets(plan))
        with st.sidebar:
            save_button(plan, width="stretch")
