"""One replication of one scenario: the piece of work that a study hands out."""

import hashlib
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from wdmsim.locations import PACKAGE
from wdmsim.model.assignment import Assignment
from wdmsim.model.limits import MAX_DAYS
from wdmsim.model.scenario import Scenario
from wdmsim.sim.horizon import horizon_of
from wdmsim.sim.observation import Observation, observe
from wdmsim.sim.policies import is_users
from wdmsim.sim.requests import warmup_requests
from wdmsim.sim.run import play
from wdmsim.sim.simulation import Simulation
from wdmsim.state.kept_routes import kept_routes

_DECISIVE_PACKAGES = (
    "compiled",
    "engine",
    "model",
    "provision",
    "routing",
    "sim",
    "state",
    "studies",
)


@dataclass(frozen=True, eq=False)
class Task:
    scenario: Scenario
    replication: int = 0
    detailed: bool = False  # whether to keep the series, the logs and the channel plan


@dataclass(frozen=True, eq=False)
class TaskOutcome:
    seen: Observation
    rejections: np.ndarray  # row i: count and Gb/s, of requests i << shift to (i + 1) << shift
    shift: int
    plan: Assignment | None


def perform(task: Task, tick: Callable[[float], None] = lambda share: None) -> TaskOutcome:
    sample_days = None if task.detailed else MAX_DAYS  # sampling is half the work of a short run
    simulation = Simulation(
        task.scenario, task.replication, sample_days, kept_routes(task.scenario)
    )
    play(simulation, tick)
    seen, state = observe(simulation), simulation.state
    return TaskOutcome(
        seen if task.detailed else _counts_only(seen),
        state.tally.by_batch,
        int(state.totals["batch_shift"]),
        simulation.assignment() if task.detailed else None,
    )


def _counts_only(seen: Observation) -> Observation:
    return replace(
        seen,
        series=seen.series[-1:].copy(),
        rejections=seen.rejections[:0].copy(),
        pairs=seen.pairs[:1].copy(),
        calls=(),
        entries=(),
        orders=(),
        book=seen.book and replace(seen.book, log=deque(list(seen.book.log)[:1])),
    )


def usual_seconds(scenario: Scenario) -> float:
    """Return roughly how long a replication takes. It reads no clock, so budgets by it repeat."""
    requests = horizon_of(scenario).expected_requests + warmup_requests(scenario)
    routed = min(requests, len(scenario.network.sites) ** 2) + len(scenario.traffic.services)
    a_route = 1e-4 if scenario.traffic.has_protection else 1e-5
    return 0.005 + a_route * routed + requests * seconds_a_request(scenario)


def seconds_a_request(scenario: Scenario) -> float:
    """Return roughly how long a request takes, with its share of the engine's calls."""
    traffic, horizon = scenario.traffic, horizon_of(scenario)
    in_python = is_users(scenario.policy) or scenario.run.stepping == "event"
    calls = horizon.expected_days / scenario.engine_period / max(horizon.expected_requests, 1)
    a_call = sum(2e-4 if action == "repack" else 3e-3 for action in scenario.engine.actions)
    return (4e-5 if in_python else 2e-7) + calls * a_call * (1 + traffic.erlangs / 300)


@cache
def code_version() -> str:
    """Return a digest that changes with any code that an outcome depends on."""
    digest = hashlib.sha256(np.__version__.encode())
    for package in _DECISIVE_PACKAGES:
        for path in sorted((PACKAGE / package).rglob("*.py"), key=lambda path: path.parts):
            digest.update(path.read_text(encoding="utf-8").encode())
    return digest.hexdigest()
