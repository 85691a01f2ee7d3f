"""Which of the papers' algorithms apply here, and how do they do?"""

from functools import partial

import streamlit as st

from wdmsim.charts.ranking import ranking_chart
from wdmsim.charts.ratios import ratio_chart
from wdmsim.ui.algorithms import words
from wdmsim.ui.algorithms.solution import solution_view
from wdmsim.ui.algorithms.tables import REASON, comparison_tables
from wdmsim.ui.algorithms.work import ask, work_out
from wdmsim.ui.chart import chart
from wdmsim.ui.jobs import explain_absence, follow, job_for
from wdmsim.ui.session import current_scenario
from wdmsim.ui.sheets import sheets
from wdmsim.ui.text import card, headline, prose, tiles

RANKING_TIP = (
    "A box holds an algorithm's result. No plan can pass the green bound, and an algorithm's "
    "theorem keeps its result within the orange band. Nearer to green is better."
)
SOLUTION_TIP = "Lightpaths of one colour never share a fiber. Drag to pan, and scroll to zoom."
RATIO_TIP = (
    "The same kind of network, with more and more lightpaths. A ratio of 1.00 is optimal, and 1.25 "
    "is a quarter off the bound. Some guarantees only become tight as the load grows."
)
LOWER = "max(22rem, 36vh)"

scenario = current_scenario()
with st.container(key="job_controls", horizontal=True, vertical_alignment="center"):
    request = ask(scenario)
    job = job_for("algorithms", request, partial(work_out, scenario, request))
    comparison = follow(job, "algorithms")
if comparison is None or job.failure:
    explain_absence(job, "Lining up the algorithms")
    st.stop()

ranking = comparison.ranking
with st.container(key="job"):
    instance = words.instance(comparison, request.recipe is not None)
    headline(words.answer(ranking), instance, ranking.scenario.caveats)
    tiles(words.figures(ranking))
    if ranking.plans:
        left, right = st.columns(2)
        with right, card("One algorithm's plan", SOLUTION_TIP, key="solution"):
            picked = solution_view(ranking)
        with left, card("Side by side", RANKING_TIP, key="ranking"):
            chart(ranking_chart(ranking, picked), key="ranking", height="var(--wdm-tall)")
        left, right = st.columns(2)
        with left, card("As the load grows", RATIO_TIP, key="ratios"):
            if comparison.by_load:
                chart(ratio_chart(comparison.by_load, picked), key="ratios", height=LOWER)
            else:
                prose([("", "This follows once every algorithm has run.")], LOWER)
        with right, card(f"About {picked}", "", key="about"):
            prose(words.about(ranking, picked), LOWER)
    sheets("algorithms", comparison_tables(comparison), rows=22, widths={REASON: 820})
