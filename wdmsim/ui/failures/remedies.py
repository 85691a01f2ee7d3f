"""The weak spots and the extra fibers, below the ranking."""

import streamlit as st

from wdmsim.report import failures as report
from wdmsim.report import promises
from wdmsim.store.record import Record
from wdmsim.studies.failures.result import FailureStudy
from wdmsim.ui.adopting import use_scenario
from wdmsim.ui.results import chart_card, findings_card
from wdmsim.ui.text import card, prose

_WEAK_TIP = "What more fibers on today's links cannot mend. The tables below list each."
_APPLY_TIP = "Go on with these pairs lit and restoration on, on every page. No file changes."


def remedy_cards(study: FailureStudy, record: Record, pending: str) -> None:
    """`pending` says why there are no extra fibers yet, if there are none."""
    (left, right), lights = st.columns(2), study.fix and study.fix.pairs
    with left:
        findings_card("Weak spots", _WEAK_TIP, report.weak_spots(record), "weak", "auto")
    with left if lights else right, card("Extra fibers", report.EXTRA_FIBERS, key="fibers"):
        prose([("", text) for _, text in report.remedy(record)] or [("", pending)], "auto")
        if lights:
            st.button("Light these pairs", help=_APPLY_TIP, on_click=_apply, args=(study,))
    with right if not lights else st.container():
        findings_card("Availability", promises.PROMISES, promises.findings(record), "up", "auto")
    for shown in report.where_to_light(record):
        with right:
            chart_card(shown, "where")


def _apply(study: FailureStudy) -> None:
    use_scenario(study.under("reroute").design)
