"""Where a run ends, and whether it can be run at all."""

import math
from dataclasses import dataclass

import numpy as np

from wdmsim.errors import InputError
from wdmsim.model import limits
from wdmsim.model.events import LoadChange
from wdmsim.model.fields import DAYS_A_YEAR
from wdmsim.model.scenario import Scenario
from wdmsim.model.settings import DEFAULT_REQUESTS
from wdmsim.sim.cuts.rates import cuts_a_day
from wdmsim.sim.pairs import PairSampler
from wdmsim.sim.playing import Schedule, days_to_play
from wdmsim.sim.requests import counted_curve, warmup_requests


@dataclass(frozen=True)
class Horizon:
    """A run ends once it has both lasted `days` and been offered `requests`."""

    days: float
    requests: int
    expected_days: float
    expected_requests: float


def horizon_of(scenario: Scenario, schedule: Schedule | None = None) -> Horizon:
    traffic, run = scenario.traffic, scenario.run
    last_event = scenario.events[-1].at if scenario.events else 0.0
    if traffic.trace is not None:
        arrivals, warmup = traffic.trace.arrival, warmup_requests(scenario)
        days, count = run.duration or last_event, len(arrivals) - warmup
        horizon = Horizon(
            days, count, max(days, arrivals[-1] - bool(warmup) * arrivals[warmup]), count
        )
        if run.ends_paused:
            days, count = run.duration or 0.0, min(run.paused_after or 0, count)
            horizon = Horizon(days, count, days, count)
    elif traffic.erlangs == 0:
        played = schedule.timeline.last_day if schedule else days_to_play(scenario)
        days = run.duration or max(last_event, float(played))
        horizon = Horizon(days, 0, days, 0)
    else:
        horizon = _drawn(scenario)
    _check_engine_calls(scenario, horizon)
    if (cuts := sum(cuts_a_day(scenario).values()) * horizon.expected_days) > limits.MAX_CUTS:
        raise InputError(
            f"failures.cuts_per_1000_km_year: this makes {cuts:,.0f} cuts; the limit is "
            f"{limits.MAX_CUTS:,}. Lower the rate, or shorten the run."
        )
    return horizon


def _drawn(scenario: Scenario) -> Horizon:
    traffic, run = scenario.traffic, scenario.run
    sampler = PairSampler(scenario)
    curve = counted_curve(traffic, sampler)
    count = 0 if run.duration else run.requests or DEFAULT_REQUESTS

    def end() -> float:
        return run.duration or float(curve.times_of(np.array([float(count)]))[0])

    def check_load(days: float) -> None:
        growth = np.exp(np.minimum(sampler.exponents * days, 300))
        if traffic.erlangs * curve.factor * (sampler.shares @ growth) > limits.MAX_ERLANGS:
            raise InputError(
                f"The load would pass the limit of {limits.MAX_ERLANGS:,} Erlang within "
                f"{days / DAYS_A_YEAR:,.1f} years. Lower it or its growth, or shorten the run."
            )

    days = 0.0
    for event in scenario.events:
        if isinstance(event, LoadChange) and event.at <= end():
            check_load(days := event.at)
            curve.scale(event.at, event.factor)
            check_load(days)
    if math.isfinite(end()):
        check_load(days := end())
    if days > limits.MAX_DAYS:
        raise InputError(
            f"At this load, {count:,} requests take more than {limits.MAX_DAYS:,} days. "
            "Raise the load, or set run.duration."
        )
    expected = count or curve.arrivals_by(days)
    if expected > limits.MAX_REQUESTS:
        raise InputError(
            f"run.duration: this takes {expected:.1e} requests; the limit is "
            f"{limits.MAX_REQUESTS:.0e}. Shorten the run."
        )
    return Horizon(run.duration or 0.0, count, days or traffic.holding_days, expected)


def _check_engine_calls(scenario: Scenario, horizon: Horizon) -> None:
    traffic, days = scenario.traffic, horizon.expected_days
    if traffic.erlangs:
        days += warmup_requests(scenario) / traffic.erlangs * traffic.holding_days
    calls = days / scenario.engine_period
    if scenario.engine.actions and calls > limits.MAX_ENGINE_CALLS:
        raise InputError(
            f"engine.every: this makes {calls:,.0f} engine calls; the limit is "
            f"{limits.MAX_ENGINE_CALLS:,}. Call it less often, or shorten the run."
        )
