"""How do these options compare? How much load fits? What should I light?"""

import streamlit as st

from wdmsim.ui.jobs import explain_absence, follow, forget, study_job
from wdmsim.ui.saving import save_button
from wdmsim.ui.session import current_scenario
from wdmsim.ui.settings import part_switch
from wdmsim.ui.text import headline
from wdmsim.ui.waiting import ask_for_traffic, has_traffic, waiting_map
from wdmsim.ui.what_if import questions
from wdmsim.ui.what_if.answers import STUDY, offer_as_option, show_answer

STUDIES = {
    "compare": ("Compare", questions.ask_compare),
    "sweep": ("Sweep", questions.ask_sweep),
    "capacity": ("Capacity", questions.ask_capacity),
    "dimension": ("What to light", questions.ask_dimension),
}

scenario = current_scenario()
controls = st.container(key="job_controls", horizontal=True, vertical_alignment="center")
with controls:
    titles = {name: title for name, (title, _) in STUDIES.items()}
    study = part_switch("Study", titles, key=STUDY)
if study == "compare" and not has_traffic():  # the other studies find a load that suits
    ask_for_traffic()
    st.stop()
with controls:
    question = STUDIES[study][1](scenario)
key = f"what_if_job_{study}"
if question is None:
    forget(key)
    headline("There is nothing to compare yet", "Add an option under Options.")
    waiting_map()
    st.stop()
with controls:
    job = study_job(key, question.settings, "Running", question.work, then="Planning ahead")
    found = follow(job, key)
if found is None or job.failure:
    explain_absence(job, question.doing)
    st.stop()

result, notes = found
with st.container(key="job"):
    show_answer(result, notes)
with st.sidebar:
    if getattr(result, "finished", True):
        save_button(result)
    offer_as_option(scenario, result)
