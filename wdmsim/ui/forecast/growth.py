"""A forecast as a page shows it."""

from collections.abc import Iterable, Sequence
from functools import partial

import streamlit as st

from wdmsim.locations import app_folder
from wdmsim.report import forecast as report
from wdmsim.report import growth_cases, planned
from wdmsim.report.export import WRITERS
from wdmsim.report.parts import Chart, Finding
from wdmsim.store.record import Record, record_of
from wdmsim.studies.forecast import wording
from wdmsim.studies.forecast.as_of import name_on
from wdmsim.studies.forecast.build_plan import BuildPlan
from wdmsim.studies.forecast.playing import schedule_of
from wdmsim.studies.forecast.result import Forecast
from wdmsim.text import capitalised, percent, sentence
from wdmsim.ui.adopting import network_panel, offer_network
from wdmsim.ui.clicks import clicked
from wdmsim.ui.forecast.work import search_longer
from wdmsim.ui.once import button_once
from wdmsim.ui.results import SHORT, TALL, chart_card, findings_card, lead
from wdmsim.ui.session import current_tab, results
from wdmsim.ui.settings import menu
from wdmsim.ui.sheets import sheets
from wdmsim.ui.waiting import has_traffic

_PLANS_TIP = (
    "The planned forecast looks ahead, and moves nothing. Without planning, each quarter buys what "
    "it then lacks. Re-optimised, the engine moves circuits whenever that saves a pair, which "
    "takes a maintenance window."
)
_RISKS_TIP = "What could make this plan the wrong one, and the prices that it rests on."
_CASES_TIP = "The plan for each growth rate. Each is made on its own."
_LONGER_TIP = "Go on seeking a cheaper plan until you press Stop. The best so far stays on show."
_NOT_PLANNED = "There is no plan yet. This is what happens without planning."


def show_forecast(forecast: Forecast, view: str) -> None:
    """Show one of a forecast's plans, or its growth cases. The kept plan stands in for another."""
    record = _record(forecast)
    if view == "cases":
        _show_cases(forecast, record)
    elif view == "planned" and forecast.planned:
        _show_planned(forecast, forecast.planned, record)
    else:
        _show_unplanned(forecast, record, view)


def offer_actions(forecast: Forecast, view: str) -> None:
    """Show the buttons that play the planned forecast and that download its reports."""
    tip = "Run the plan on the Live pages, beside a twin network that builds nothing."
    if view == "planned" and clicked("Play this plan", key="play_plan", help=tip, type="primary"):
        assert forecast.planned
        current_tab().play(schedule_of(forecast.planned))
        st.switch_page(app_folder() / "pages" / "overview.py")
    if view == "planned" and forecast.planned and not forecast.planned.optimal:
        button_once("Improve", "search_longer", search_longer, help=_LONGER_TIP)
    with st.popover("Report"):
        for suffix, title in (".html", "To print and sign (.html)"), (".xlsx", "Workbook (.xlsx)"):
            write, name = partial(WRITERS[suffix], _record(forecast)), f"build-plan{suffix}"
            st.download_button(title, write, name, on_click="ignore", width="stretch")


def _record(forecast: Forecast) -> Record:
    """Return the forecast's record, which is kept because every click draws the page again."""
    if (known := results().get("forecast_record")) is None or known[0] is not forecast:
        known = results()["forecast_record"] = forecast, record_of(forecast)
    return known[1]


def _show_planned(forecast: Forecast, plan: BuildPlan, record: Record) -> None:
    short, decision = wording.shortage(plan), wording.decision(plan)
    detail = [_origin(forecast), sentence(decision) if short else planned.proof(record)]
    if not short and plan.order_entries and not plan.order_entries[0]["overdue"]:
        detail.append(wording.next_order(plan))
    topics = ["Lead time", *["Detours"] * (not plan.order_entries)]
    grave = [text for topic, text in planned.risks(record) if topic in topics]
    lead(record, detail, capitalised(short or decision), planned.figures(record), grave)
    said = [*planned.risks(record), planned.prices(record), *_notes(forecast)]
    _cards(report.plan_charts(record, "planned"), "Risks and assumptions", _RISKS_TIP, said)
    sheets("forecast_planned", report.planned_tables(record))
    _offer_network(forecast, plan)


def _show_unplanned(forecast: Forecast, record: Record, view: str) -> None:
    name = "kept" if view == "planned" else view
    plan = forecast.kept if name == "kept" else forecast.reoptimised
    short, when = wording.shortage(plan), wording.when(plan)
    detail = [_origin(forecast), short and f"{when}.", wording.next_order(plan)]
    detail += [forecast.gain] * (name == "reoptimised")
    caveats = [_NOT_PLANNED] * (view == "planned")
    caveats += [sentence(far)] if (far := wording.going_round(plan)) else []
    lead(record, detail, capitalised(short or when), report.plan_figures(record, name), caveats)
    said = [*report.plans_in_brief(record), *_notes(forecast)]
    _cards(report.plan_charts(record, name), "The plans side by side", _PLANS_TIP, said)
    sheets("forecast", report.plan_tables(record, name, named=False))
    _offer_network(forecast, plan)


def _show_cases(forecast: Forecast, record: Record) -> None:
    plans = {percent(case.growth): case.leading for case in forecast.cases}
    short, sure = wording.first_shortage([*plans.values()]), wording.sure_orders([*plans.values()])
    rates = f"With growth of {next(iter(plans))} to {[*plans][-1]} a year, {sure}"
    detail = (
        f"{rates}." if short else "Each rate has a plan of its own. The map sets them side by side."
    )
    figures = growth_cases.figures(record)
    lead(record, [_origin(forecast), detail], capitalised(short or rates), figures)
    said = [(f"At {percent(case.growth)}", case.headline) for case in forecast.cases]
    _cards(growth_cases.charts(record), "Each case", _CASES_TIP, [*said, *_notes(forecast)])
    sheets("forecast_cases", growth_cases.tables(record))


def _cards(charts: Iterable[Chart], title: str, tip: str, findings: Sequence[Finding]) -> None:
    where, costs, *schedule = charts
    left, right = st.columns(2)
    with left:
        chart_card(where, "map", TALL)
    with right:
        chart_card(costs, "cost", SHORT)
        findings_card(title, tip, findings, "both")
    for shown in schedule:
        chart_card(shown, "schedule")


def _offer_network(forecast: Forecast, plan: BuildPlan) -> None:
    with network_panel():
        days = [quarter.date for quarter in plan.quarters]
        day = menu("As of", days, wording.month, key="forecast_as_of", default=days[-1], width=300)
        offer_network(name_on(plan.scenario, day), partial(forecast.as_of, day, plan))


def _origin(forecast: Forecast) -> str:
    """Return where the traffic comes from, if it is only a sample."""
    return "" if has_traffic() else forecast.notes[0]


def _notes(forecast: Forecast) -> list[Finding]:
    return [*report.own_growth(forecast.scenario), *(("Note", note) for note in forecast.notes)]
