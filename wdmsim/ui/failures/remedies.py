"""The weak spots, the extra fibers and the tables, below the ranking."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from wdmsim.charts.options import added_map
from wdmsim.report import failures as report
from wdmsim.report.parts import Table
from wdmsim.studies.failures import tables, wording
from wdmsim.studies.failures.result import FailureStudy
from wdmsim.ui.chart import chart
from wdmsim.ui.prose import prose
from wdmsim.ui.session import set_scenario
from wdmsim.ui.sheets import DownloadSheet, sheets
from wdmsim.ui.text import card

_WEAK_TIP = "What more fibers on today's links cannot mend. The tables below list each."
_FIBERS_TIP = (
    "Within each link's dark pairs and at its own price. The cuts are run again with the services "
    "left where they are, and once more with the services placed anew."
)
_APPLY_TIP = "Go on with these pairs lit and restoration on, on every page. No file changes."


def remedy_cards(study: FailureStudy, searching: bool) -> None:
    fix, scenario = study.fix, study.scenario
    left, right = st.columns(2)
    with left, card("Weak spots", _WEAK_TIP, key="weak"):
        found = wording.single_points(study), wording.shared_ducts(study)
        prose([*zip(("Single points:", "Diversity:"), found, strict=True)], "auto")
    with left if fix and fix.pairs else right, card("Extra fibers", _FIBERS_TIP, key="fibers"):
        if fix is None:
            prose([("", "Searching…" if searching else "The search was stopped.")], "auto")
            return
        prose([("", wording.remedy(scenario, fix)), ("", wording.proof(scenario, fix))], "auto")
        if fix.pairs:
            st.button("Light these pairs", help=_APPLY_TIP, on_click=_apply, args=(study,))
    if fix.pairs:
        with right, card("Where to light", "A link is as wide as its pairs then.", key="where"):
            figure = added_map(scenario.network, pd.DataFrame(tables.links(study)))
            chart(figure, key="failure_fibers", height=290)


def _apply(study: FailureStudy) -> None:
    policy = study.scenario.policy.model_copy(update={"restoration": "reroute"})
    set_scenario(replace(study.design, policy=policy))


def all_sheets(study: FailureStudy, hits: pd.DataFrame, restoration: bool) -> None:
    frames = {name: getattr(study, name) for name in ("single_points", "shared_ducts", "unplaced")}
    made: list[Table] = [report.hits_table("Services hit", hits), *report.finding_tables(frames)]
    if study.fix:
        links = pd.DataFrame(tables.links(study))
        made += report.fix_tables(study.scenario, links, study.to_dict()["extra_fibers"])
    made += report.ranking_tables(tables.failures(study, restoration))
    offered = [
        DownloadSheet(table.title, table.frame.copy, table.empty, {"Cause": 120}) for table in made
    ]
    plan = DownloadSheet("Channel plan", lambda: report.channel_plan(study.lightpaths).frame)
    sheets("failures", [*offered, plan])
