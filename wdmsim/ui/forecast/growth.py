"""A forecast as a page shows it."""

import streamlit as st

from wdmsim.charts import forecast as drawn
from wdmsim.charts.fullest_links import fullest_links
from wdmsim.report.columns import cost_unit
from wdmsim.report.forecast import plan_tables
from wdmsim.studies.forecast import wording
from wdmsim.studies.forecast.build_plan import BuildPlan
from wdmsim.studies.forecast.result import TABLES, Forecast
from wdmsim.ui.chart import chart
from wdmsim.ui.forecast import words
from wdmsim.ui.prose import prose
from wdmsim.ui.sheets import report_sheets
from wdmsim.ui.text import card, headline, tiles
from wdmsim.ui.waiting import has_traffic

_ROWS, _ROW_PIXELS = 25, 19
_MAP_TIP = (
    "Colour is how soon a link runs out, and width is its pairs today. Point at one for its date."
)
_COST_TIP = "A pair is paid for in the quarter in which it is lit."
_FILL_TIP = "The channels in use in the last quarter, out of those that are lit."
_BOTH_TIP = (
    "Kept in place, a circuit never changes its route or channel. Re-optimised, the engine moves "
    "circuits whenever that saves a pair, which takes a maintenance window."
)
_SCHEDULE_TIP = (
    f"Up to {_ROWS} links, the earliest first. Each bar starts on the last day to order a pair, "
    "and ends when the pair is needed. The build plan below lists every order."
)


def show_forecast(forecast: Forecast, plan: BuildPlan) -> None:
    """`plan` is the one of its two that the page dwells on."""
    scenario, frames = plan.scenario, {name: getattr(plan, name) for name in TABLES}
    sample = [] if has_traffic() else [forecast.notes[0]]
    headline(wording.when(plan), " ".join([*sample, words.advice(plan)]))
    tiles(words.figures(plan))
    left, right = st.columns(2)
    with left, card("When each link runs out", _MAP_TIP, key="map"):
        figure = drawn.runs_out_map(scenario, frames["links"])
        chart(figure, key="forecast_map", height="var(--wdm-tall)")
    with right:
        if forecast.kept.cost:
            _cost_card(forecast)
        else:
            _fill_card(plan)
        with card("Keep circuits in place, or re-optimise?", _BOTH_TIP, key="both"):
            prose(words.side_by_side(forecast), "calc(var(--wdm-foot) - var(--wdm-frame))")
    if rows := min(len(plan.short_from), _ROWS):
        with card("When to order", _SCHEDULE_TIP, key="schedule"):
            figure = drawn.schedule(frames["links"], frames["orders"], frames["periods"], rows)
            chart(figure, key="forecast_schedule", height=rows * _ROW_PIXELS + 64)
    report_sheets("forecast", plan_tables(scenario, frames))


def _cost_card(forecast: Forecast) -> None:
    kept, moved = forecast.kept, forecast.reoptimised.periods if forecast.finished else None
    with card("Cost per quarter", _COST_TIP, key="cost"):
        figure = drawn.quarterly_cost(kept.periods, moved, cost_unit(kept.scenario))
        chart(figure, key="forecast_cost", height="var(--wdm-short)")


def _fill_card(plan: BuildPlan) -> None:
    """With nothing to spend, how much room is left."""
    last, labels = plan.quarters[-1], plan.scenario.network.link_labels
    with card(f"The fullest links in {wording.month(last.date)}", _FILL_TIP, key="cost"):
        figure = fullest_links(labels.__getitem__, last.used, last.channels)
        chart(figure, key="forecast_fill", height="var(--wdm-short)")
