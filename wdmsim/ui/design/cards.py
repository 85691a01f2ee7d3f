"""The Design page's headline and cards. It sets the plans on shortest and free routes together."""

from collections.abc import Iterator
from dataclasses import replace

import streamlit as st

from wdmsim.charts.convergence import convergence
from wdmsim.charts.fullest_links import fullest_links
from wdmsim.charts.plan_channels import link_channels
from wdmsim.charts.spectrum import fiber_tip
from wdmsim.engine.problem import Objective
from wdmsim.planning.result import Plan
from wdmsim.report import plan as report
from wdmsim.report.parts import UNKNOWN, Chart, Finding, KeyFigure, number_text
from wdmsim.store.record import Record
from wdmsim.ui.chart import chart
from wdmsim.ui.design.work import ROUTES, Design
from wdmsim.ui.results import FOOT, SHORT, figure_tiles, lead
from wdmsim.ui.session import results
from wdmsim.ui.text import heading, headline

_FIBERS_SHOWN = 8
_AHEAD = "Circuits that state no channel may have to move. Forecast tells how long the pairs last."
_ANEW = "This counts every pair, also those that are lit already."
_LINK_TIP = (
    f"A row is a fiber (the first {_FIBERS_SHOWN}) and a cell is a channel: blue is in use, and "
    "dark grey is reserved. Point at one to see who holds it."
)
_ROUTE_TIPS = {
    "shortest": "The best plan found with each lightpath on its shortest route, or on the route "
    "that its service states. A protected circuit takes its shortest diverse pair. Proven means "
    "that no plan on those routes is better.",
    "free": "The best plan found when lightpaths may take any route within reach. The gap is the "
    "most that a better plan could still gain: the true best lies within it.",
}


def lead_with(design: Design, plan: Plan | None) -> None:
    """Show this plan's answer, or that there is none yet, and a tile for each routing."""
    both = [_routing(design, routes) for routes in ROUTES]
    if plan is None:
        headline("Looking for the best plan", design.demand.origin, design.demand.scenario.caveats)
        figure_tiles(both)
        return
    record = design.records[plan]
    _, *others = report.figures(record)
    answer = f"On {plan.routes} routes: {record.answer}" if len(design.routings) > 1 else None
    hint = _ANEW * (design.objective is Objective.MIN_FIBERS)
    if needs_nothing(plan):
        answer, hint = "The lit pairs carry every service: there is nothing to add", _AHEAD
    lead(record, [hint, design.demand.origin], answer, [*both, *others])


def needs_nothing(plan: Plan) -> bool:
    adds = plan.objective is Objective.MIN_ADDED_FIBERS
    return adds and not (plan.added.any() or plan.rejections)


def fullest(plan: Plan) -> Chart:
    """Return the chart that takes the place of a search which had nothing to find."""
    network = plan.scenario.network
    lit = network.usable().sum(axis=1) * network.fibers
    drawn = fullest_links(network.resource_label, plan.load, lit)
    return Chart("The fullest links", "What this plan uses of each link's lit pairs.", drawn)


def _routing(design: Design, routes: str) -> KeyFigure:
    stage, label, tip = design.stages.get(routes), ROUTES[routes], _ROUTE_TIPS[routes]
    if routes not in design.routings:
        return KeyFigure(label, "The same", "", tip, "no lightpath has a choice of routes")
    if stage is None or stage.plan is None:
        why = "searching" if stage and stage.at_work else "no plan exists"
        return KeyFigure(label, UNKNOWN, "", tip, why if stage else "not tried yet")
    value, shortest = next(report.figures(design.records[stage.plan])), design.plans.get("shortest")
    gain = f"{_gain(shortest, stage.plan)}; " if shortest and routes == "free" else ""
    return replace(value, label=label, definition=tip, detail=gain + value.detail)


def _gain(shortest: Plan, free: Plan) -> str:
    if free.objective.counts_fibers and (more := len(free.carried) - len(shortest.carried)):
        return f"carries {abs(more):,} {'more' if more > 0 else 'fewer'}"
    if (gain := number_text(abs(free.value - shortest.value))) == "0":
        return "no better"
    return f"{gain} more" if free.value > shortest.value else f"saves {gain}"


def what_binds(design: Design, shown: Plan | None) -> Iterator[Finding]:
    """Yield the reasons of the plan that is shown, and then those of the other."""
    if shown is None:
        yield "", "The reason shows with the first plan."
    for plan in sorted(design.records, key=lambda plan: plan is not shown):
        reasons = [text for _, text in report.what_binds(design.records[plan])]
        yield ROUTES[plan.routes], " ".join([*reasons, *plan.notes * (plan is shown)])
    for routes, stage in design.stages.items():
        yield f"{ROUTES[routes]} fail", stage.refusal or ""


def picked_link() -> int | None:
    return results().get("design_link")


def pick_link(link: int | None) -> None:
    results()["design_link"] = link


def closing_in(design: Design, shown: Plan | None) -> None:
    stages = {routes.capitalize(): design.stages.get(routes) for routes in design.routings}
    courses = [(name, stage.course() if stage else []) for name, stage in stages.items()]
    first_fit = shown.first_fit if shown else None
    chart(convergence(courses, first_fit), key="design_course", height=SHORT)


def link_card(plan: Record, link: int) -> None:
    with st.container(border=True, key="card_link", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            tip = fiber_tip(_FIBERS_SHOWN) if plan.scenario.has_spectrum else _LINK_TIP
            heading(plan.scenario.network.link_labels[link], tip)
            st.button("Close", on_click=pick_link, args=(None,), size="small")
        chart(link_channels(plan, link, _FIBERS_SHOWN), key="design_fibers", height=FOOT)
