"""A forecast as a page shows it."""

from functools import partial

import streamlit as st

from wdmsim.report import forecast as report
from wdmsim.report.kinds import findings_of
from wdmsim.store.record import record_of
from wdmsim.studies.forecast import wording
from wdmsim.studies.forecast.as_of import name_on
from wdmsim.studies.forecast.result import Forecast
from wdmsim.text import sentence
from wdmsim.ui.adopting import network_panel, offer_network
from wdmsim.ui.results import SHORT, TALL, chart_card, findings_card, lead
from wdmsim.ui.settings import menu
from wdmsim.ui.sheets import sheets
from wdmsim.ui.waiting import has_traffic

_BOTH_TIP = (
    "Kept in place, a circuit never changes its route or channel. Re-optimised, the engine moves "
    "circuits whenever that saves a pair, which takes a maintenance window."
)


def show_forecast(forecast: Forecast, moved: bool) -> None:
    """Show the plan that keeps circuits in place or, if `moved`, the one that re-optimises."""
    record, plan = record_of(forecast), forecast.reoptimised if moved else forecast.kept
    detail = ["" if has_traffic() else forecast.notes[0], wording.next_order(plan)]
    short = [sentence(shortage)] if (shortage := wording.shortage(plan)) else []
    lead(record, detail, wording.when(plan), report.figures(record, moved), short)
    runs_out, costs, *schedule = report.charts(record, moved)
    left, right = st.columns(2)
    with left:
        chart_card(runs_out, "map", TALL)
    with right:
        chart_card(costs, "cost", SHORT)
        question = "Keep circuits in place, or re-optimise?"
        findings_card(question, _BOTH_TIP, findings_of(record), "both")
    for shown in schedule:
        chart_card(shown, "schedule")
    sheets("forecast", report.plan_tables(record, moved))
    with network_panel():
        days = [quarter.date for quarter in plan.quarters]
        day = menu("As of", days, wording.month, key="forecast_as_of", default=days[-1], width=300)
        offer_network(name_on(plan.scenario, day), partial(forecast.as_of, day, plan))
