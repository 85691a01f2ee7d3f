"""The load at which a network is busy but not hopeless, found by short runs."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from wdmsim.model.events import LoadChange
from wdmsim.model.limits import MAX_DAYS, MAX_ERLANGS
from wdmsim.model.scenario import Scenario
from wdmsim.model.settings import Engine, Failures, Run
from wdmsim.model.traffic import Matrix, Traffic
from wdmsim.sim.playing import as_today
from wdmsim.sim.simulation import Simulation

BLOCKING = 0.01

_IDLE_ERLANGS = 0.005  # at which requests hardly ever meet
_SETTLING_HOLDINGS = 3
_COUNTED_REQUESTS = 30_000  # at least, at each load
_MOST_REQUESTS = 3_000_000  # in all; past this the best load so far stands
_MOST_PAIRS = 5_000  # a larger matrix is sampled, since finding routes is the slow part
_REQUESTS_A_TICK = 10_000
_CLOSE_ENOUGH = 1.02


@dataclass(frozen=True)
class SuitableLoad:
    erlangs: float  # 0 if no request can be carried
    hopeless: float  # the share of requests that no load would let through; it is left out
    at_least: bool = False  # the search ran out of work before it met any blocking


def suitable_load(scenario: Scenario, tick: Callable[[], None] = lambda: None) -> SuitableLoad:
    """Return the load that meets about BLOCKING beside the services, if nothing is moved.

    `tick` is called between short pieces of work. If it raises, the search stops.
    """
    trial = _SteppedRun(scenario, tick)
    offered, rejected = trial.counts_at(_IDLE_ERLANGS)
    hopeful = (offered == 0) | (rejected < offered)
    hopeless = float(offered[~hopeful].sum() / offered.sum())
    if hopeless == 1:
        return SuitableLoad(0.0, hopeless)
    low, high = _IDLE_ERLANGS, math.inf
    while high > low * _CLOSE_ENOUGH and low < MAX_ERLANGS and trial.offered < _MOST_REQUESTS:
        erlangs = math.sqrt(low * high) if high < math.inf else _next_rung(low)
        offered, rejected = trial.counts_at(erlangs)
        if rejected[hopeful].sum() > BLOCKING * offered[hopeful].sum():
            high = erlangs
        else:
            low = erlangs
    return SuitableLoad(float(f"{low:.3g}"), hopeless, at_least=high == math.inf)


def _next_rung(erlangs: float) -> float:
    """Return the next load to try. Steps are smaller where a run takes long to settle."""
    return min(erlangs * (8 if erlangs < 1_000 else 2), MAX_ERLANGS)


class _SteppedRun:
    """One simulation whose load is stepped, so that services are placed and routes found once."""

    def __init__(self, scenario: Scenario, tick: Callable[[], None]) -> None:
        own = as_today(scenario).traffic
        traffic = Traffic(1.0, 1.0, matrix=_few_pairs(scenario), services=own.services)
        traffic = replace(traffic, line_rate_gbps=own.line_rate_gbps, rates=own.rates)
        policy = scenario.policy.model_copy(update={"rearrange": 0})
        run = Run(warmup=0, seed=scenario.run.seed, start=scenario.run.start)
        quiet = replace(scenario, engine=Engine(), failures=Failures(), events=())
        plain = replace(quiet, traffic=traffic, policy=policy, run=run)
        self._simulation, self._tick = Simulation(plain, sample_days=MAX_DAYS), tick
        self._simulation.warm_up()

    @property
    def offered(self) -> int:
        return self._simulation.offered

    def counts_at(self, erlangs: float) -> tuple[np.ndarray, np.ndarray]:
        """Return the requests offered and rejected by pair of sites, once this load has settled."""
        self._simulation.intervene(LoadChange(0.0, erlangs))
        self._offer(math.ceil(_SETTLING_HOLDINGS * erlangs))
        before = self._simulation.state.tally.by_pair.copy()
        self._offer(max(_COUNTED_REQUESTS, math.ceil(erlangs)))
        counts = self._simulation.state.tally.by_pair - before
        return counts[..., 0], counts[..., 1]

    def _offer(self, requests: int) -> None:
        goal = self.offered + requests
        while self.offered < goal:
            self._tick()
            self._simulation.advance(MAX_DAYS, min(goal, self.offered + _REQUESTS_A_TICK))


def _few_pairs(scenario: Scenario) -> Matrix:
    network = scenario.network
    matrix = scenario.traffic.pairs(len(network.sites), network.simplex)
    if len(matrix.weight) <= _MOST_PAIRS:
        return matrix
    shares = matrix.weight / matrix.weight.sum()
    drawn = np.random.default_rng(scenario.run.seed).multinomial(_MOST_PAIRS, shares)
    kept = np.flatnonzero(drawn)
    return Matrix(matrix.a[kept], matrix.z[kept], drawn[kept].astype(float))
