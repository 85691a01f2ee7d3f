"""What does each cut take down, and which is worst?"""

from functools import partial

import streamlit as st

from wdmsim.ui.failures import words
from wdmsim.ui.failures.picked import map_card, picked, ranking_card
from wdmsim.ui.failures.remedies import all_sheets, remedy_cards
from wdmsim.ui.failures.work import work_out
from wdmsim.ui.jobs import explain_absence, follow, job_for
from wdmsim.ui.saving import save_button
from wdmsim.ui.session import current_scenario
from wdmsim.ui.settings import switch
from wdmsim.ui.text import headline, tiles

KINDS = {"cuts": "Links and ducts", "sites": "Sites"}
RESTORATION = {"reroute": "With restoration", "none": "Without"}

scenario = current_scenario()
with st.container(key="job_controls", horizontal=True, vertical_alignment="center"):
    sites = switch("Failures", KINDS, key="failure_kind", default="cuts") == "sites"
    policy = scenario.policy.restoration
    restoration = switch("Restoration", RESTORATION, key="failure_view", default=policy) != "none"
    job = job_for("failures", None, partial(work_out, scenario))
    searching = not job.ended
    study = follow(job, "failures")
if study is None or job.failure:
    explain_absence(job, "Trying every failure")
    st.stop()

ranked = [f for f in study.ranked(restoration) if (f.risk.kind == "site") == sites]
chosen = picked(ranked)
hits = study.hits_of(chosen.risk, restoration)
with st.container(key="job"):
    headline(*words.lead(study, ranked, restoration))
    tiles(words.figures(study, ranked, restoration, searching))
    left, right = st.columns(2)
    with left:
        ranking_card(ranked, chosen, restoration)
    with right:
        map_card(study, chosen, hits, restoration)
    remedy_cards(study, searching)
    all_sheets(study, study.hit_table(hits), restoration)
with st.sidebar:
    save_button(study, width="stretch")
