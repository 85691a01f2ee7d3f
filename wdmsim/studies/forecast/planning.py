"""Works out the planned forecast, which looks ahead to the horizon and moves nothing."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from threading import Event

import numpy as np

from wdmsim.model.assignment import Assignment
from wdmsim.model.scenario import Scenario
from wdmsim.planning.buying.allowance import WorkAllowance
from wdmsim.planning.buying.leftovers import explained
from wdmsim.planning.buying.market import LineMarket
from wdmsim.planning.buying.schedule import BuySchedule
from wdmsim.planning.buying.solve import Purchases, buy
from wdmsim.planning.buying.workload import Workload
from wdmsim.provision.bill import EQUIPMENT
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.packing import verify_assignment
from wdmsim.provision.standing import standing
from wdmsim.provision.timeline import Timeline, timeline
from wdmsim.studies.forecast.budget import early_entries, slipped_entries
from wdmsim.studies.forecast.build_plan import BuildPlan, Quarter
from wdmsim.studies.forecast.periods import calendar_of
from wdmsim.studies.forecast.planned import Lifetimes, PlannedBuild
from wdmsim.studies.forecast.spare import Unspared, headroom_for, with_planned_spare_pairs
from wdmsim.studies.forecast.triggers import Trigger, triggers_of

WORK = 42.0  # the most that the search counts, in about seconds of one core

_MUCH = 0.02  # of its cost in spare pairs, past which a plan is made again with room for detours
_NO_CHOICE = "No link runs out, and each circuit can take only one kind of equipment."
_NO_BOUND = "No bound is known for this plan, which is the kept one."
_COARSE = " Within a quarter, it takes no account of room that one circuit frees for the next."


def plan_ahead(
    kept: BuildPlan, progress: Callable[[float], None], cancel: Event | None = None, turn: int = 0
) -> PlannedBuild:
    """Return the plan that carries most, is least overdue and has the least net present cost.

    It is the kept plan if that is within the budget, and serves more or as much for less. Each
    further `turn` searches twice as long, with another seed. Once `cancel` is set, the best plan so
    far is finished, and `progress` hears no more.
    """
    ahead = timeline(Inventory(kept.scenario), len(kept.quarters) // 4)
    if _is_best(kept):
        return _as_planned(kept, ahead, kept.npv, _NO_CHOICE)
    plan = _LookAhead(kept, ahead, progress, cancel or Event(), turn).plan()
    ours, theirs = _missing(plan), _missing(kept)
    if kept.is_within_budget and (theirs, kept.npv) < (ours, plan.npv * (1 - 1e-9)):
        holds = theirs == ours and plan.bound <= kept.npv * (1 + 1e-9)
        return _as_planned(
            kept, ahead, *((plan.bound, plan.bound_reason) if holds else (0, _NO_BOUND))
        )
    return plan


class _LookAhead:
    """The searches for one plan, which share the work."""

    def __init__(
        self,
        kept: BuildPlan,
        ahead: Timeline,
        progress: Callable[[float], None],
        cancel: Event,
        turn: int,
    ) -> None:
        self._kept, self._scenario, self._ahead = kept, kept.scenario, ahead
        self._progress, self._cancel, self._turn = progress, cancel, turn
        self._calendar, self._done = calendar_of(ahead), 0.0
        years = {day.year for day in ahead.quarters}
        self._has_budget = bool(years & kept.scenario.build.budget.keys())

    def plan(self) -> PlannedBuild:
        scenario, ahead, kept = self._scenario, self._ahead, self._kept
        unlimited = replace(scenario, build=scenario.build.model_copy(update={"budget": {}}))
        free = self._bought(unlimited, 0.5 if self._has_budget else 0.7 if kept.restores else 1.0)
        plan = _from_schedule(free, ahead, kept)
        if not plan.is_within_budget:
            found = self._bought(scenario, 0.5)
            plan = replace(
                _from_schedule(found, ahead, kept),
                early=early_entries(found.schedule, ahead.quarters),
                slipped=slipped_entries(found.schedule, free.schedule, ahead.quarters),
            )
        if not self._calendar.exact:
            plan = replace(plan, bound_reason=plan.bound_reason + _COARSE, optimal=False)
        return self._survivable(plan) if kept.restores else plan

    def _survivable(self, plan: PlannedBuild) -> PlannedBuild:
        """Add spare pairs to this plan, or to one that leaves room for detours if that pays."""
        best = Unspared.of(plan, lambda _: self._tell(self._done / 2))
        if best.spare_cost > _MUCH * plan.npv and not (self._has_budget or self._cancel.is_set()):
            found = self._bought(self._scenario, 0.3, headroom_for(plan))
            roomy = _from_schedule(found, self._ahead, self._kept)
            if (_failings(roomy), _carried(roomy)) == (_failings(plan), _carried(plan)):
                bound = min(plan.bound, roomy.npv)
                roomy = replace(roomy, bound=bound, bound_reason=plan.bound_reason, optimal=False)
                other = Unspared.of(roomy, lambda _: self._tell(0.5))
                best = min(best, other, key=lambda own: own.plan.npv + own.spare_cost)
        return with_planned_spare_pairs(best, lambda own: self._tell((1 + own) / 2))

    def _bought(self, scenario: Scenario, part: float, headroom: float = 0.0) -> Purchases:
        """Search with this part of the work."""
        ahead, kept, calendar, since = self._ahead, self._kept, self._calendar, self._done
        self._done += part

        def heard(own: float) -> None:
            self._tell((since + part * own) / (1 + kept.restores))  # the rest is spare pairs

        market = LineMarket(scenario, calendar.periods, headroom)
        life = calendar.firsts, calendar.ends
        today = standing(kept.scenario).assignment.lightpaths
        workload = Workload(market, ahead.inventory, ahead.circuits, today, kept.installed, life)
        allowance = WorkAllowance(WORK * part * 2**self._turn, cancel=self._cancel, tell=heard)
        return buy(workload, allowance, seed=scenario.run.seed + self._turn)

    def _tell(self, share: float) -> None:
        if not self._cancel.is_set():
            self._progress(share)


def better_of(one: PlannedBuild, other: PlannedBuild) -> PlannedBuild:
    """Return the better of two plans for one scenario, with the higher bound that holds for it."""
    best, rest = sorted((one, other), key=lambda plan: (*_failings(plan), plan.npv))
    if _carried(best) == _carried(rest) and best.bound < rest.bound <= best.npv:
        return replace(best, bound=rest.bound, bound_reason=rest.bound_reason)
    return best


def _failings(plan: BuildPlan) -> tuple[list[int], bool]:
    return _missing(plan), any(entry["overdue"] for entry in plan.order_entries)


def _carried(plan: BuildPlan) -> list[tuple]:
    return [(quarter.assignment.rejections, quarter.unrestored) for quarter in plan.quarters]


def _is_best(kept: BuildPlan) -> bool:
    """Return whether the kept plan carries everything, and buys only what any plan must."""
    scenario = kept.scenario
    chooses = len(scenario.transceivers.modes) > 1 or scenario.network.regenerates
    lights = any(item.kind not in EQUIPMENT for items in kept.bills for item in items)
    return not (lights or kept.most_unserved or (chooses and kept.cost)) and kept.is_within_budget


def _missing(plan: BuildPlan) -> list[int]:
    """Return for each priority, the highest first, the circuits that its quarters leave out.

    Last come those that they fail to restore.
    """
    services, missing = plan.scenario.traffic.services, Counter[int]()
    for left in (left for quarter in plan.quarters for left in quarter.assignment.rejections):
        missing[services[left.service].priority] += left.count
    by_priority = [missing[own] for own in sorted({s.priority for s in services}, reverse=True)]
    return [*by_priority, sum(quarter.unrestored for quarter in plan.quarters)]


def _from_schedule(found: Purchases, ahead: Timeline, kept: BuildPlan) -> PlannedBuild:
    schedule, workload = found.schedule, found.schedule.workload
    periods = workload.market.steps
    assert periods
    carried = np.flatnonzero(schedule.starts < workload.ends)
    days = np.maximum(
        ahead.starts, periods.days[np.minimum(schedule.starts, len(periods.days) - 1)]
    )
    whole = Assignment(ahead.circuits[carried], schedule.lightpaths.of(carried), np.zeros(0))
    lasts = periods.quarters[workload.ends[carried] - 1]
    plan = PlannedBuild(
        kept.scenario,
        tuple(_quarters(schedule, ahead)),
        kept.installed,
        lifetimes=Lifetimes(whole, list(map(ahead.date_of, days[carried])), lasts),
        bound=found.bound,
        bound_reason=found.reason,
        optimal=found.optimal,
    )
    return replace(plan, bound=plan.npv if found.bound >= schedule.present_cost else found.bound)


def _quarters(schedule: BuySchedule, ahead: Timeline) -> Iterator[Quarter]:
    """Verify every period, and yield those on whose day a quarter begins."""
    market, (pairs, bands) = schedule.workload.market, schedule.lines
    assert market.steps
    inventory_at = cache(lambda period: Inventory(schedule.scenarios[period]))
    bought, paid, triggers = pairs - market.free, 0 * pairs[0], dict[int, Trigger]()
    for period, quarter in enumerate(quarters := market.steps.quarters.tolist()):
        inventory = inventory_at(
            [*map(id, schedule.scenarios)].index(id(schedule.scenarios[period]))
        )
        verify_assignment(inventory, assignment := schedule.assignment(period))
        before = np.minimum(
            market.free[period] + (bought[period - 1] if period else 0), pairs[period]
        )
        widened = (bands[period] > (bands[period - 1] if period else market.lit)).any(axis=1)
        new = np.flatnonzero((schedule.starts == period) & (period < schedule.workload.ends))
        terms = new, schedule.lightpaths.of(new), before - widened, pairs[period]
        for link, trigger in triggers_of(ahead, market.steps.days[period], *terms).items():
            triggers[link] = triggers.get(link, trigger).joined_by(trigger)
        if quarters[period + 1 : period + 2] != [quarter]:
            day = ahead.quarters[quarter]
            assignment = replace(assignment, clients=ahead.clients_on(ahead.day_of(day)))
            assignment, to_build = explained(market, inventory, assignment)
            added, network = np.maximum(bought[period] - paid, 0), inventory.scenario.network
            yield Quarter(
                day, network, assignment, 0, added, to_build, triggers, schedule.owned[period]
            )
            paid, triggers = paid + added, {}


def _as_planned(kept: BuildPlan, ahead: Timeline, bound: float, reason: str) -> PlannedBuild:
    """Return the kept plan as the planned one."""
    keys = ahead.circuits[["service", "unit"]].tolist()
    wanted = dict(zip(keys, map(ahead.date_of, ahead.starts), strict=True))
    return PlannedBuild(
        kept.scenario,
        kept.quarters,
        kept.installed,
        lifetimes=Lifetimes.of(kept.quarters, wanted),
        bound=min(bound, kept.npv),
        bound_reason=reason,
        optimal=bound >= kept.npv * (1 - 1e-9) and not kept.most_unserved,
    )
