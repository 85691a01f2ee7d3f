"""What must I order, by when, and how sure is that? Does a new order fit today?"""

import streamlit as st

from wdmsim.live.jobs import Job
from wdmsim.ui.fits import order
from wdmsim.ui.forecast import work
from wdmsim.ui.forecast.growth import offer_actions, show_forecast
from wdmsim.ui.jobs import explain_absence, follow
from wdmsim.ui.saving import save_button
from wdmsim.ui.session import current_scenario
from wdmsim.ui.settings import part_switch

QUESTIONS = {"growth": "Build plan", "cases": "How sure?", "order": "Does it fit?"}

scenario = current_scenario()
with st.container(key="job_controls", horizontal=True, vertical_alignment="center"):
    question = part_switch("Question", QUESTIONS, key="forecast_question")
    if question == "order":
        job: Job = order.ask(scenario)
        key = view = question
    else:
        key, job, view = work.start(scenario, with_range=question == "cases")
    waits, state = view in work.LATER and key != view, job.state
    if question != "order" and not waits and state == "ended" and job.result and job.result.planned:
        offer_actions(job.result, view)
    result = follow(job, key)
if job.state != state or (waits and work.leads_on(job, view)):  # it has ended just now
    st.rerun()
if result is None or job.failure or waits:
    explain_absence(job, work.DOING.get(view, "Looking for room"))
    st.stop()

with st.container(key="job"):
    if question == "order":
        order.show_order(result)
    else:
        show_forecast(result, view)
if question == "order" or result.planned:
    with st.sidebar:
        save_button(result)
