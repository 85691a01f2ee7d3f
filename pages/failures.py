"""What does each cut take down, and which is worst?"""

from functools import partial

import streamlit as st

from wdmsim.report import failures as report
from wdmsim.report.parts import UNKNOWN, KeyFigure
from wdmsim.store.record import record_of
from wdmsim.studies.failures.study import run_failures
from wdmsim.studies.failures.wording import headline
from wdmsim.ui.failures.maintenance import out_of_service
from wdmsim.ui.failures.picked import map_card, picked, ranking_card, view_names
from wdmsim.ui.failures.remedies import remedy_cards
from wdmsim.ui.jobs import explain_absence, follow, study_job
from wdmsim.ui.results import lead
from wdmsim.ui.saving import save_button
from wdmsim.ui.session import current_scenario
from wdmsim.ui.settings import switch
from wdmsim.ui.sheets import sheets

KINDS = {"cuts": "Links and ducts", "sites": "Sites"}

scenario = current_scenario()
with st.container(key="job_controls", horizontal=True, vertical_alignment="center"):
    sites = switch("Failures", KINDS, key="failure_kind", default="cuts") == "sites"
    views = view_names(scenario)
    policy = switch("Restoration", views, key="failure_view", default=scenario.policy.restoration)
    during = out_of_service()
    work = partial(run_failures, scenario, None, True, during=during)
    key = "maintenance" if during else "failures"
    job = study_job(key, during, "Trying failures", work, then="Seeking extra fibers")
    pending = "The search was stopped" if job.ended else "Searching…"
    study = follow(job, key)
if study is None or job.failure:
    explain_absence(job, "Trying every failure")
    st.stop()

view = study.under(policy)
record, restoration = record_of(view), view.restores
ranked = [failure for failure in view.ranked() if (failure.risk.kind == "site") == sites]
chosen = picked(ranked) if ranked else None
hits = study.hits_of(chosen.risk, restoration) if chosen else []
figures = list(report.figures(record, sites))
if study.fix is None and not during:
    figures.append(KeyFigure("Extra fibers", UNKNOWN, "", report.EXTRA_FIBERS, pending.lower()))
with st.container(key="job"):
    answer = headline(view, ranked, len(view.audit.missed), view.maintenance)
    lead(record, study.notes, f"{answer}.", figures)
    if chosen:
        left, right = st.columns(2)
        with left:
            ranking_card(ranked, chosen, restoration, second=bool(during))
        with right:
            map_card(study, chosen, hits, restoration)
    if not during:
        remedy_cards(study, record, pending)
    sheets("failures", report.tables(record, study.hit_table(hits)), widths={"Cause": 120})
with st.sidebar:
    save_button(study)
