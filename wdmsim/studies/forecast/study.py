"""Works a forecast out."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from threading import Event

import numpy as np

from wdmsim.errors import InputError, suggest
from wdmsim.formats.scenario_reader import require_services
from wdmsim.model.events import AddFiber, Cut, LoadChange
from wdmsim.model.scenario import Scenario
from wdmsim.planning.demand import Demand, demand_of
from wdmsim.provision.bill import equipment_for
from wdmsim.provision.growth import quarter_dates
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.shortage import pairs_to_build
from wdmsim.provision.standing import standing
from wdmsim.provision.timeline import timeline
from wdmsim.store.record import dated
from wdmsim.studies.forecast.build_plan import BuildPlan, Quarter
from wdmsim.studies.forecast.cases import Rates, central_rate, growing_at, rates_named
from wdmsim.studies.forecast.growing import GrowingNetwork
from wdmsim.studies.forecast.planning import plan_ahead
from wdmsim.studies.forecast.result import PLANS, Forecast
from wdmsim.studies.forecast.spare import with_spare_pairs

Progress = Callable[[float], None]

KEPT_SHARE = 0.1  # of the work

STOPPED = "The search was stopped early, so a full one may find a cheaper plan."


def run_forecast(
    scenario: Scenario,
    years: int,
    progress: Progress | None = None,
    kept: Callable[[Forecast], None] | None = None,
    plans: str | Iterable[str] = PLANS,
    cancel: Event | None = None,
) -> Forecast:
    """Work out the kept plan and these. `progress` gets the share done, and may raise to stop.

    `kept` is called with the forecast so far, before each further plan is begun. Once `cancel` is
    set, the planned forecast is the best found by then.
    """
    wanted = plans_named(plans)
    steps = further_steps(wanted, cancel)
    done = KEPT_SHARE if steps else 1.0
    forecast = replace(kept_in_place(scenario, years, part_of(progress, 0, done)), plans=wanted)
    for turn, step in enumerate(steps):
        if kept and not (step is reoptimised and forecast.finished):
            kept(forecast)
        size = (1 - done) / len(steps)
        forecast = step(forecast, part_of(progress, done + turn * size, size))
    return forecast


def further_steps(
    plans: Sequence[str], cancel: Event | None = None
) -> list[Callable[[Forecast, Progress], Forecast]]:
    """Return the functions that add these plans to a forecast which has the kept one."""
    steps: dict[str, Callable[[Forecast, Progress], Forecast]] = {
        "planned": partial(planned, cancel=cancel),
        "reoptimised": reoptimised,
    }
    return [step for name, step in steps.items() if name in plans]


def run_cases(
    scenario: Scenario,
    years: int,
    growth: Rates,
    progress: Progress | None = None,
    plans: str | Iterable[str] = PLANS,
) -> Forecast:
    """Return the forecast at the central one of these growth rates, with a case for each."""
    rates = rates_named(growth)
    if scenario.traffic.trace is not None:
        raise InputError("A trace is replayed as it is, so it takes no growth. Remove one of them.")
    central, share = growing_at(scenario, central_rate(scenario, rates)), 1 / len(rates)
    forecast = run_forecast(central, years, part_of(progress, 0, share), plans=plans)
    return with_cases(forecast, rates, part_of(progress, share, 1 - share))


def with_cases(forecast: Forecast, rates: Sequence[float], tell: Progress) -> Forecast:
    """Return the forecast with a case for each rate, one of which is its own.

    No case is re-optimised.
    """
    plans = plans_named(["planned"] * bool(forecast.planned))
    cases = {forecast.growth: replace(forecast, plans=plans)}
    others = [rate for rate in reversed(rates) if rate != forecast.growth]  # a limit shows soonest
    for turn, rate in enumerate(others):
        part = part_of(tell, turn / len(others), 1 / len(others))
        grown = growing_at(forecast.scenario, rate)
        cases[rate] = run_forecast(grown, forecast.years, part, plans=plans)
    traffic, notes = forecast.kept.scenario.traffic, forecast.notes
    if traffic.site_growth or any(s.growth is not None or s.by_year for s in traffic.services):
        notes += ("Sites and services with a growth of their own keep it in every case.",)
    return replace(forecast, cases=tuple(cases[rate] for rate in rates), notes=notes)


def plans_named(plans: str | Iterable[str]) -> tuple[str, ...]:
    """Return these plans and the kept one, in their usual order. Text lists them with commas."""
    names = plans.split(",") if isinstance(plans, str) else plans
    wanted = {str(name).strip().lower().replace("-", "").replace("ized", "ised") for name in names}
    for name in sorted(wanted - {*PLANS, ""}):
        raise InputError(f'There is no plan "{name}". {suggest(name, PLANS)}')
    return tuple(name for name in PLANS if name in wanted or name == "kept")


def kept_in_place(scenario: Scenario, years: int, tell: Progress) -> Forecast:
    """Return the forecast with no moves. It is finished if nothing runs out, as none would gain."""
    dates = quarter_dates(scenario.start.date(), years)
    scenario = dated(scenario)
    demand = _demand(scenario)
    plan = _build_plan(demand.scenario, dates, tell, moves_circuits=False)
    notes = demand.origin, *_caveats(scenario, demand.scenario)
    return Forecast(scenario, int(years), plan, plan, notes, finished=not plan.first_shortfall)


def planned(forecast: Forecast, tell: Progress, cancel: Event | None = None) -> Forecast:
    """Return the forecast with the plan that looks ahead."""
    plan = plan_ahead(forecast.kept, tell, cancel)
    stopped = bool(cancel and cancel.is_set()) and not plan.optimal
    return replace(forecast, planned=plan, notes=forecast.notes + (STOPPED,) * stopped)


def reoptimised(forecast: Forecast, tell: Progress) -> Forecast:
    if forecast.finished:
        return forecast
    kept = forecast.kept
    dates = [quarter.date for quarter in kept.quarters]
    moved = _build_plan(kept.scenario, dates, tell, moves_circuits=True)
    # Moves are a choice: where they gain nothing in the end, none is made.
    return replace(forecast, reoptimised=moved if moved.gains_on(kept) else kept, finished=True)


def part_of(progress: Progress | None, done: float, size: float) -> Progress:
    """Return a function that reports one part's progress as a share of the whole."""
    return lambda share: progress(done + size * share) if progress else None


def _build_plan(
    scenario: Scenario, dates: list[date], tell: Progress, *, moves_circuits: bool
) -> BuildPlan:
    """Grow the network through the dates. Progress is counted in circuits, as time is spent."""
    ahead, quarters = timeline(Inventory(scenario), len(dates) // 4), []
    days = [ahead.day_of(day) for day in dates]
    work = np.cumsum([len(ahead.live(day)) + 1 for day in days])
    restores = scenario.traffic.has_restoration
    growth = 0.2 if restores and not moves_circuits else 1.0  # of the work; the rest is spare pairs
    growing, between = GrowingNetwork(ahead, moves_circuits=moves_circuits), ahead.days
    for index, day in enumerate(days):
        since, lit, moves = days[index - 1] if index else -1, growing.state.pairs, 0
        for step in [*(step for step in between if since < step < day), day]:
            lit += _light_planned(growing, growing.day if index else -1, step)
            if index:
                moves += growing.go_to(step, retries=step == day)
            else:
                growing.open()
        quarters.append(_quarter(growing, dates[index], lit, moves))
        tell(float(growth * work[index] / work[-1]))
    today = standing(scenario).assignment
    installed = equipment_for(scenario, today.circuits, today.lightpaths)
    plan = BuildPlan(scenario, tuple(quarters), installed)
    return with_spare_pairs(plan, part_of(tell, growth, 1 - growth))


def _demand(scenario: Scenario) -> Demand:
    if not scenario.traffic.has_requests:
        require_services(scenario)
    has_traffic = scenario.traffic.services or scenario.traffic.has_requests
    if not (has_traffic and (demand := demand_of(scenario)).scenario.traffic.services):
        raise InputError(
            f"{scenario.name} has no traffic with a route, so there is nothing to grow. "
            "List traffic.services, or set traffic.erlangs."
        )
    return demand


def _light_planned(growing: GrowingNetwork, after: float, until: float) -> np.ndarray:
    """Light and return the pairs that the scenario's own events add between these days."""
    state, pairs, before = growing.state, growing.state.pairs, growing.state.pairs
    for event in state.scenario.events:
        if isinstance(event, AddFiber) and after < event.at <= until:
            pairs[event.link] += 1
    state.set_pairs(np.minimum(pairs, state.limits))
    return np.asarray(state.pairs - before)


def _quarter(growing: GrowingNetwork, day: date, lit_before: np.ndarray, moves: int) -> Quarter:
    state, assignment = growing.state, growing.assignment()
    to_build = pairs_to_build(state, growing.inventory, assignment.rejections)
    added, triggers, growing.triggers = state.pairs - lit_before, growing.triggers, {}
    return Quarter(day, state.network, assignment, moves, added, to_build, triggers)


def _caveats(scenario: Scenario, grown: Scenario) -> list[str]:
    notes = []
    if any(service.protected for service in grown.traffic.services):
        notes.append("A protected circuit counts once, though it holds two lightpaths.")
    if any(isinstance(event, LoadChange) for event in scenario.events):
        notes.append("Load events are left out: a forecast follows the growth rates alone.")
    if scenario.failures.cuts_per_1000_km_year or any(isinstance(e, Cut) for e in scenario.events):
        notes.append("Cuts are left out: a forecast is for the whole network.")
    if grown.traffic.has_restoration:
        notes.append(
            "Each quarter holds the spare pairs that restore the restored services after any one "
            "cut of a link or a duct, unless it splits the network."
        )
    elif scenario.policy.restoration == "reroute":
        notes.append(
            "No capacity is kept for restoration. To plan for it, give services "
            'protection = "restored".'
        )
    return notes
