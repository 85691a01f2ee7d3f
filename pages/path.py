"""Which modes work between two sites, with what margin, and how far does each reach?"""

from dataclasses import replace

import streamlit as st

from wdmsim.model.catalogue import ILLUSTRATIVE, STANDARD_MODES
from wdmsim.model.traffic import Traffic
from wdmsim.report import path as report
from wdmsim.store.record import record_of
from wdmsim.studies.path.study import study_path
from wdmsim.ui.jobs import explain_absence, follow, study_job
from wdmsim.ui.results import TALL, chart_row, lead
from wdmsim.ui.saving import save_button
from wdmsim.ui.session import current_scenario
from wdmsim.ui.settings import menu, toggle
from wdmsim.ui.sheets import sheets
from wdmsim.ui.site_pair import site_pair

scenario = current_scenario()
with st.container(key="job_controls", horizontal=True, vertical_alignment="center"):
    a, z = site_pair(scenario.network, "path")
    own = scenario.network.modes
    picks = st.container(horizontal=True, width="content", gap="xsmall")
    standard = own != STANDARD_MODES and toggle("Standard modes", key="path_stock", default=not own)
    if standard:
        network = replace(scenario.network, modes=STANDARD_MODES)
        warnings = (*scenario.warnings, ILLUSTRATIVE)
        scenario = replace(
            scenario, network=network, traffic=Traffic(), events=(), warnings=warnings
        )
    job = study_job("path", (a, z, standard), "Checking", lambda *_: study_path(scenario, a, z))
    study = follow(job, "path")
if study is None or job.failure:
    explain_absence(job, "Working out signal quality")
    st.stop()

record = record_of(study)
with picks:
    numbers, usual = range(len(study.candidates) or 1), report.suggested(record)
    key = f"path_route_{a}_{z}"
    route = menu("Route", numbers, lambda index: str(index + 1), key=key, default=usual, width=115)
    names = ["", *(mode.name for mode in study.budgets.modes)]
    mode = menu("Mode", names, lambda name: name or "all", key="path_mode", default="", width=200)
with st.container(key="job"):
    lead(record, record.summary["notes"], figures=report.figures(record, route))
    chart_row(report.charts(record, route, mode or None), "path", TALL)
    sheets("path", report.tables(record, route))
with st.sidebar:
    save_button(study)
