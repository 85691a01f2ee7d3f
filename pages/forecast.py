"""When does each link run out, and when must I order? Does a new order fit today?"""

from functools import partial

import streamlit as st

from wdmsim.live.jobs import Job
from wdmsim.ui.fits import order
from wdmsim.ui.forecast import work
from wdmsim.ui.forecast.growth import show_forecast
from wdmsim.ui.jobs import explain_absence, follow, study_job
from wdmsim.ui.saving import save_button
from wdmsim.ui.session import current_scenario
from wdmsim.ui.settings import part_switch, switch

QUESTIONS = {"growth": "Growth", "order": "Does it fit?"}
CIRCUITS = {"kept": "Kept in place", "reoptimised": "Re-optimised"}

scenario = current_scenario()
with st.container(key="job_controls", horizontal=True, vertical_alignment="center"):
    question = part_switch("Question", QUESTIONS, key="forecast_question")
    if question == "growth":
        request = work.ask(scenario)
        circuits = switch("Circuits", CIRCUITS, key="forecast_circuits", default="kept")
        grow = partial(work.work_out, scenario, request)
        job: Job = study_job(question, request, "Forecasting", grow, then="Re-optimising")
    else:
        job = order.ask(scenario)
    result = follow(job, question)
if result is None or job.failure:
    explain_absence(job, "Growing the traffic" if question == "growth" else "Looking for room")
    st.stop()
finished = question == "order" or result.finished
if not finished and circuits != "kept":
    explain_absence(job, "Re-optimising the circuits")
    st.stop()

with st.container(key="job"):
    if question == "growth":
        show_forecast(result, moved=circuits != "kept")
    else:
        order.show_order(result)
if finished:
    with st.sidebar:
        save_button(result)
