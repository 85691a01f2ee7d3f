"""Adds to a build plan the pairs with which `restored` services survive each single cut.

The circuits stay as the plan has placed them. A pair that was lit as spare serves as the plan's own
once that would light one on the same link, and spare is then found again.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from wdmsim.provision.money import price_levels
from wdmsim.provision.restore import restorable
from wdmsim.provision.standing import standing
from wdmsim.studies.failures.bound import least_on_any_routes
from wdmsim.studies.failures.cutting import survivable_cuts
from wdmsim.studies.failures.fibers import ExtraFibers, spare_pairs
from wdmsim.studies.forecast.as_of import scenario_on
from wdmsim.studies.forecast.build_plan import BuildPlan
from wdmsim.studies.forecast.planned import PlannedBuild
from wdmsim.studies.forecast.spending import present_cost

P = TypeVar("P", bound=BuildPlan)
Progress = Callable[[float], None]

_EFFORT = 0.3  # of that of a failure study
_MOST_HEADROOM = 0.2
_TODAY = "Restoring today's circuits, which stay in place, takes pairs that cost this much."
_AT_THE_END = (
    "On any routes, the last quarter's restored circuits need this much to outlive each cut."
)
_WITHOUT_SPARE = " That leaves out the spare pairs for restoration."


def with_spare_pairs(
    plan: P, tell: Progress, preferred: np.ndarray | None = None, budgets: bool = False
) -> P:
    """Return the plan with what each quarter's cuts lack lit in that quarter.

    Links get more than their `preferred` pairs only if they must. If it `budgets`, a quarter
    whose year has too little left goes without.
    """
    if not plan.restores:
        return plan
    left = dict(plan.scenario.build.budget) if budgets else {}
    for spent in plan.spending_entries:
        if spent["year"] in left:
            left[spent["year"]] -= spent["capex"]
    levels, quarters = price_levels(plan.scenario, len(plan.quarters)), []
    spare = np.zeros(len(plan.scenario.network.links), dtype=np.int64)
    for index, quarter in enumerate(plan.quarters):
        network, year, reused = quarter.network, quarter.date.year, np.minimum(spare, quarter.added)
        limits = network.fiber_limits[:: network.resources_per_link]
        spare = np.minimum(spare - reused, limits - quarter.pairs).astype(np.int64)
        here = _at(tell, index / len(plan.quarters))
        found = _needed(plan, index, pairs := quarter.pairs + spare, here, preferred=preferred)
        if (cost := found.cost * levels[index]) > max(left.get(year, np.inf), 0) * (1 + 1e-9):
            found = _needed(plan, index, pairs, here, may_light=False)
        elif year in left:
            left[year] -= cost
        spare += found.added
        fibers = network.per_resource(quarter.pairs + spare)
        quarters.append(
            replace(
                quarter,
                assignment=replace(quarter.assignment, fibers=fibers),
                added=quarter.added - reused + found.added,
                spare=int(spare.sum()),
                unrestored=max((short + lost for _, short, lost in found.remaining), default=0),
            )
        )
    return replace(plan, quarters=tuple(quarters))


class Unspared(NamedTuple):
    """A plan without spare pairs, and those that its last quarter would need."""

    plan: PlannedBuild
    at_the_end: ExtraFibers

    @staticmethod
    def of(plan: PlannedBuild, tell: Progress) -> "Unspared":
        last = len(plan.quarters) - 1
        return Unspared(plan, _needed(plan, last, plan.quarters[last].pairs, _at(tell, 0), _EFFORT))

    @property
    def spare_cost(self) -> float:
        """About the net present cost of the spare pairs, most of which come late."""
        return _paid_in(self.plan, 3 * len(self.plan.quarters) // 4, self.at_the_end.cost)


def headroom_for(plan: BuildPlan) -> float:
    """Return a share of the slots to leave free for detours: half of the restored circuits'."""
    circuits = plan.quarters[-1].assignment.circuits
    return min(0.5 * float(restorable(plan.scenario, circuits).mean()), _MOST_HEADROOM)


def with_planned_spare_pairs(unspared: Unspared, tell: Progress) -> PlannedBuild:
    """As `with_spare_pairs`, but preferring the pairs that are cheapest for the last quarter."""
    plan, at_the_end = unspared
    first, last = plan.quarters[0], plan.quarters[-1]
    spared = with_spare_pairs(plan, tell, last.pairs + at_the_end.added, budgets=True)
    unrestored = any(quarter.unrestored for quarter in spared.quarters)
    if spared.npv == plan.npv:
        return replace(spared, optimal=plan.optimal and not unrestored)
    bound, reason = plan.bound, plan.bound_reason + _WITHOUT_SPARE
    if _has_only_pairs_to_choose(plan) and not unrestored:
        today = _needed(plan, 0, first.pairs, _at(tell, 1), _EFFORT).bound or 0.0
        bound, reason = max(
            (bound, reason), (today, _TODAY), (_least_at_the_end(plan), _AT_THE_END)
        )
    return replace(
        spared, bound=bound, bound_reason=reason, optimal=bound >= spared.npv * (1 - 1e-9)
    )


def _at(tell: Progress, share: float) -> Progress:
    """Return a function that reports this share, whatever it hears."""
    return lambda _: tell(share)


def _least_at_the_end(plan: BuildPlan) -> float:
    """Return a bound from the last quarter's restored circuits, as if all were bought then."""
    scenario, (now, pairs) = plan.scenario, (plan.quarters[-1].assignment, plan.quarters[-1].pairs)
    circuits = now.circuits[now.carried & restorable(scenario, now.circuits)]
    if len(circuits) == 0:
        return 0.0
    free = pairs - sum(quarter.added for quarter in plan.quarters)
    least = least_on_any_routes(scenario, circuits, free, survivable_cuts(scenario.network))
    return _paid_in(plan, -1, least)


def _paid_in(plan: BuildPlan, quarter: int, cost: float) -> float:
    """Return the net present cost of buying in one quarter what costs this much today."""
    payments = np.zeros(len(plan.quarters))
    payments[quarter] = cost * price_levels(plan.scenario, len(payments))[quarter]
    return present_cost(plan.scenario, payments)


def _has_only_pairs_to_choose(plan: BuildPlan) -> bool:
    """Return whether every plan starts with the same circuits, bands and links."""
    network = plan.scenario.network
    every_band = (plan.scenario.bands_lit == max(len(network.bands), 1)).all()
    return bool(
        every_band and not network.unbuilt and standing(plan.scenario).assignment.carried.all()
    )


def _needed(
    plan: BuildPlan,
    index: int,
    pairs: np.ndarray,
    tell: Progress,
    effort: float = 0.0,
    preferred: np.ndarray | None = None,
    may_light: bool = True,
) -> ExtraFibers:
    """Return what one quarter lacks with these pairs lit, on the scenario that `as_of` gives."""
    scenario, quarter = scenario_on(plan, index, keeps_load=False), plan.quarters[index]
    if not may_light:
        lit = zip(scenario.network.links, pairs.tolist(), strict=True)
        links = tuple(replace(link, fibers=count, dark_pairs=0) for link, count in lit)
        scenario = replace(scenario, network=replace(scenario.network, links=links))
    assignment = replace(quarter.assignment, fibers=quarter.network.per_resource(pairs))
    return spare_pairs(scenario, assignment, False, None, tell, effort, preferred)
