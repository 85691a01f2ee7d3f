"""What the Design page says: the answer, the figures beside it, and what binds."""

import numpy as np

from wdmsim.engine.problem import Objective
from wdmsim.model.risks import NO_DUCT_DATA
from wdmsim.planning.design import falls_short
from wdmsim.planning.goals import amount, diversity
from wdmsim.planning.result import Plan
from wdmsim.text import counted, figure, listed
from wdmsim.ui.design.work import ROUTES, Design
from wdmsim.ui.text import Tile

_ROUTE_TIPS = {
    "shortest": "The best plan found with each lightpath on its shortest route, or on the route "
    "that its service states. A protected circuit takes its shortest diverse pair. Proven means "
    "that no plan on those routes is better.",
    "free": "The best plan found when lightpaths may take any route within reach. The gap is the "
    "most that a better plan could still gain: the true best lies within it.",
}


def answer(design: Design, plan: Plan | None) -> str:
    if plan is None:
        return "Looking for the best plan"
    sentence = plan.answer.removesuffix(".")
    return f"On {plan.routes} routes: {sentence}" if len(design.routings) > 1 else sentence


def figures(design: Design, plan: Plan | None) -> list[Tile]:
    return [*(_routing(design, routes) for routes in ROUTES), _first_fit(plan), _carried(plan)]


def what_binds(design: Design, plan: Plan | None) -> list[tuple[str, str]]:
    """For the plan that is shown, and then for the other."""
    if plan is None:
        return [("", "The reason shows with the first plan.")]
    channels = plan.scenario.network.wavelengths
    remarks = [] if falls_short(plan) else list(plan.notes)
    if plan.objective is Objective.MIN_WAVELENGTHS and plan.value > channels:
        remarks.append(f"A fiber here has only {counted(channels, 'channel')}: light more fibers.")
    others = [_reason(other) for other in design.plans.values() if other is not plan]
    refused = [(f"{ROUTES[r]} fail.", stage.refusal or "") for r, stage in design.stages.items()]
    return [_reason(plan), ("", " ".join(remarks)), *others, *refused]


def caveat(design: Design) -> str | None:
    scenario = design.demand.scenario
    protected = any(service.protected for service in scenario.traffic.services)
    return NO_DUCT_DATA if protected and not scenario.network.ducts else None


def _reason(plan: Plan) -> tuple[str, str]:
    if falls_short(plan):
        network, short = plan.scenario.network, np.flatnonzero(plan.to_build).tolist()
        where = (
            [f"New cable is needed on {listed([*map(network.resource_label, short)])}."]
            if short
            else []
        )
        return f"{ROUTES[plan.routes]}:", " ".join([*plan.notes, *where])
    limit = "at most" if plan.objective is Objective.MAX_ACCEPTED else "at least"
    return f"{ROUTES[plan.routes]}: {limit} {_amount(plan, plan.bound)}.", plan.bound_reason


def _routing(design: Design, routes: str) -> Tile:
    stage, tip = design.stages.get(routes), _ROUTE_TIPS[routes]
    if routes not in design.routings:
        return Tile(ROUTES[routes], "The same", "no lightpath has a choice of routes", tip)
    if stage is None or stage.plan is None:
        why = (
            "not tried yet" if stage is None else "searching" if stage.at_work else "no plan exists"
        )
        return Tile(ROUTES[routes], "–", why, tip)
    plan, shortest = stage.plan, design.plans.get("shortest")
    details = [_gain(shortest, plan)] if shortest and routes == "free" else []
    return Tile(ROUTES[routes], _amount(plan, plan.value), "; ".join([*details, _proof(plan)]), tip)


def _gain(shortest: Plan, free: Plan) -> str:
    if free.objective.counts_fibers and (more := len(free.carried) - len(shortest.carried)):
        return f"carries {abs(more):,} {'more' if more > 0 else 'fewer'}"
    if (gain := figure(abs(free.value - shortest.value))) == "0":
        return "no better"
    return f"{gain} more" if free.value > shortest.value else f"saves {gain}"


def _proof(plan: Plan) -> str:
    if plan.optimal:
        return "proven maximal" if plan.objective is Objective.MAX_ACCEPTED else "proven minimal"
    if falls_short(plan):
        return f"{len(plan.solution.wavelengths) - len(plan.carried):,} left out"
    return f"gap {plan.gap:.1%} (bound {figure(plan.bound)})"


def _first_fit(plan: Plan | None) -> Tile:
    tip = (
        "Common practice: each lightpath in turn takes its shortest route and lowest free channel."
    )
    if plan is None or plan.first_fit is None:
        return Tile("First-fit", "–", "cannot carry them all" if plan else "", tip)
    difference = figure(abs(plan.first_fit - plan.value))
    way = "above" if plan.first_fit > plan.value else "below"
    detail = "as good as this plan" if difference == "0" else f"{difference} {way} this plan"
    return Tile("First-fit", _amount(plan, plan.first_fit), detail, tip)


def _carried(plan: Plan | None) -> Tile:
    tip = "By the plan that is shown. Free routes may save fibers at the price of longer routes."
    if plan is None:
        return Tile("Lightpaths carried", "–", "", tip)
    network, carried = plan.scenario.network, len(plan.carried)
    known, load = network.lengths_known, plan.load
    mean = np.sum(load * network.per_resource(network.km) if known else load) / max(carried, 1)
    length = f"{mean:,.0f} km" if known else counted(round(mean, 1), "link")
    value = f"{carried:,} of {len(plan.solution.wavelengths):,}"
    detail = f"mean route {length}" if carried else ""
    if spare := int(plan.assignment.lightpaths.legs.sum()):
        detail = f"{spare:,} for protection; {detail}"
        tip += f" Protected circuits have two lightpaths, {diversity(plan.scenario)}."
    return Tile("Lightpaths carried", value, detail, tip)


def _amount(plan: Plan, value: float) -> str:
    return amount(plan.scenario, plan.objective, value)
