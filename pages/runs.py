"""Reopen, rerun, compare and export saved runs."""

import streamlit as st

from wdmsim.api import runs
from wdmsim.errors import InputError
from wdmsim.report.kinds import sections_of
from wdmsim.ui.runs import work
from wdmsim.ui.runs.actions import actions, delete_button
from wdmsim.ui.runs.listing import opened, run_list
from wdmsim.ui.runs.result import beside, result
from wdmsim.ui.session import current_scenario
from wdmsim.ui.text import headline, plain, problem
from wdmsim.ui.waiting import waiting_map

work.collect()
entries = runs()

if not entries:
    scenario = current_scenario()
    headline(
        "No run has been saved yet",
        "Save run, in the sidebar beside a result, keeps it here to reopen, compare and report. "
        "So does --save on the command line.",
    )
    st.button(
        f"Simulate {plain(scenario.name)} and save it",
        on_click=work.start_simulation,
        args=(scenario,),
        type="primary",
        icon=":material/play_arrow:",
        disabled=work.is_busy(),
    )
    work.progress()
    waiting_map()
    st.stop()

controls = st.container()
entry = run_list(entries)
try:
    run = opened(entry)
    sections_of(run)
except InputError as error:
    headline("This run cannot be opened")
    problem(str(error))
    with controls:
        delete_button(entry)
    work.progress()
    st.stop()

with controls:
    other = actions(entry, run, entries)
work.progress()
with st.container(key="run"):
    if other:
        beside(run, opened(other))
    else:
        result(run)
