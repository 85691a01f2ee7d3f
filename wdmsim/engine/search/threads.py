"""Runs the search, on one thread or on every core. Threads differ by seed, and share their best."""

import os
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from wdmsim.engine.problem import Objective
from wdmsim.engine.record import Budget, Incumbent
from wdmsim.engine.search.descent import descend
from wdmsim.engine.search.fibers import cheapest_fibers
from wdmsim.engine.search.free_routes import Roads
from wdmsim.engine.search.pair_router import placer_for
from wdmsim.engine.search.placer import Placer
from wdmsim.engine.search.profit import most_profit
from wdmsim.engine.search.router import roads_of
from wdmsim.engine.solution import Solution

_STRATEGIES = {
    Objective.MIN_WAVELENGTHS: descend,
    Objective.MIN_UNIFORM_FIBERS: descend,
    Objective.MIN_FIBERS: cheapest_fibers,
    Objective.MIN_ADDED_FIBERS: cheapest_fibers,
    Objective.MAX_ACCEPTED: most_profit,
}
_MOST_ENTRIES = 40_000_000  # cells and hops on all boards together, at 12 to 16 bytes each


def cores() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Search:
    """Improves a record, in as many bouts as the caller likes. Each goes on from the best plan."""

    def __init__(self, record: Incumbent, start: Solution) -> None:
        self._record, self._start = record, start
        self._placers: list[Placer] = []

    def run_alone(self, budget: Budget) -> None:
        """On the caller's thread."""
        if not budget.spent:
            self._job(0, budget)()

    def run(self, budget: Budget) -> None:
        """On every core, unless steps are counted."""
        if budget.spent or self._record.effort.work is not None:
            self.run_alone(budget)
        else:
            budget.run_on_threads(*(self._job(index, budget) for index in range(self._threads())))

    def run_beside(self, budget: Budget, job: Callable[[Placer, Budget], None]) -> None:
        """As `run` by the clock, but the first thread does this job before it searches."""

        def first() -> None:
            job(self._placer(0), budget)
            self._job(0, budget)()

        self._placer(0)
        budget.run_on_threads(first, *(self._job(i, budget) for i in range(1, self._threads())))

    def _threads(self) -> int:
        problem = self._record.problem
        width = max(problem.wavelengths, int(self._start.wavelengths.max()))
        if problem.signals and not problem.routes_fixed:  # a table of tolls for each width
            width += width * len(np.unique(problem.signals.options[1])) // 3
        entries = len(problem.fibers) * width + 3 * len(problem.first_routes.arcs)
        return max(1, min(cores(), _MOST_ENTRIES // entries))

    def _job(self, index: int, budget: Budget) -> partial[None]:
        strategy = _STRATEGIES[self._record.problem.objective]
        return partial(strategy, self._placer(index), budget, self._start)

    def _placer(self, index: int) -> Placer:
        if index == len(self._placers):
            self._placers.append(self._new_placer(index))
        return self._placers[index]

    def _new_placer(self, index: int) -> Placer:
        problem, effort = self._record.problem, self._record.effort
        rng = np.random.default_rng([effort.seed % 2**64, index])
        placer = placer_for(problem, rng, lambda: self._roads)
        if effort.start and problem.objective is Objective.MIN_WAVELENGTHS:
            placer.homes[:] = effort.start.wavelengths
        return placer

    @cached_property
    def _roads(self) -> Roads:
        return roads_of(self._record.problem)
