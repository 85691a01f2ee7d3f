"""Today's network under a load that stays as it is today: what capacity and dimension ask about."""

from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from wdmsim.errors import InputError
from wdmsim.model.scenario import Scenario
from wdmsim.model.settings import Failures
from wdmsim.model.traffic import Matrix, Traffic
from wdmsim.sim.playing import as_today, days_to_play
from wdmsim.sim.statistics import Estimate
from wdmsim.text import listed, percent

LOWEST_TARGET = 1e-6
HOLDING_TIMES_A_RUN = 20  # at least, so that a run has batches that are nearly independent

_MOVES_NOTHING = ("size", "expand")


def checked_target(blocking: object) -> float:
    if not (isinstance(blocking, Real) and LOWEST_TARGET <= float(blocking) < 1):
        raise InputError(
            f"blocking: give a fraction from {LOWEST_TARGET:f} to below 1, such as 0.01 for 1%."
        )
    return float(blocking)


def held_still(scenario: Scenario) -> tuple[Scenario, list[str]]:
    """Return the scenario without growth, events, cuts or orders, and notes that say so."""
    plays, scenario = days_to_play(scenario), as_today(scenario)
    traffic, actions = scenario.traffic, scenario.engine.actions
    found = {
        "the services' later starts and ceases": plays,
        "growth": traffic.grows,
        "timed events": scenario.events,
        "random cuts": scenario.failures.cuts_per_1000_km_year,
        "the engine's orders of new pairs": "expand" in actions,
    }
    moving = tuple(action for action in actions if action not in _MOVES_NOTHING)
    still = replace(
        scenario,
        traffic=replace(traffic, growth=0.0, site_growth={}),
        engine=scenario.engine.model_copy(update={"actions": moving}),
        events=(),
        failures=Failures(),
    )
    if not moving:
        still = replace(still, engine=still.engine.model_copy(update={"algorithm": "auto"}))
    left_out = [name for name, present in found.items() if present]
    note = "The load is held steady on today's network, without {}."
    return still, [note.format(listed(left_out))] if left_out else []


def drawn_like(traffic: Traffic, sites: int) -> Traffic:
    """Return random requests with a trace's own load, mean holding time and shares of each pair."""
    if (trace := traffic.trace) is None:
        return traffic
    holding = float(trace.holding.mean())
    erlangs = float(trace.holding.sum()) / max(float(np.ptp(trace.arrival)), holding)
    pairs, which = np.unique(trace.a.astype(np.int64) * sites + trace.z, return_inverse=True)
    a, z = (ends.astype(np.int32) for ends in np.divmod(pairs, sites))
    matrix = Matrix(a, z, np.bincount(which, trace.holding))
    return replace(traffic, erlangs=erlangs, holding_days=holding, matrix=matrix, trace=None)


def with_run(scenario: Scenario, **keys: Any) -> Scenario:
    return replace(scenario, run=scenario.run.model_copy(update=keys))


def with_interval(blocking: Estimate) -> str:
    """Return text such as "0.9% (95% interval 0.85% to 0.95%)"."""
    if blocking.low is None or blocking.high is None:
        return percent(blocking.mean)
    ends = f"{percent(blocking.low)} to {percent(blocking.high)}"
    return f"{percent(blocking.mean)} (95% interval {ends})"
