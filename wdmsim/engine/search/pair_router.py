"""A placer for problems with protected lightpaths, and the choice of placer."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.protection import without_halves
from wdmsim.engine.search.board import MoveRules
from wdmsim.engine.search.free_routes import Roads
from wdmsim.engine.search.pair_moves import Pairs, place_pairs
from wdmsim.engine.search.placer import Placer
from wdmsim.engine.search.router import Router
from wdmsim.engine.solution import Solution, value_of
from wdmsim.model.routes import Routes


def placer_for(problem: Problem, rng: np.random.Generator, roads: Callable[[], Roads]) -> Placer:
    """The quickest that keeps the problem's rules. Fixed pairs matter only to max-accepted."""
    choosing = problem.objective is Objective.MAX_ACCEPTED
    if len(problem.ties) if choosing else problem.protects and not problem.routes_fixed:
        return PairRouter(problem, rng, roads())
    return Placer(problem, rng) if problem.routes_fixed else Router(problem, rng, roads())


class PairRouter(Router):
    """Keeps each pair diverse, and reports each pair and chain as carried whole or not at all."""

    def __init__(self, problem: Problem, rng: np.random.Generator, roads: Roads) -> None:
        super().__init__(problem, rng, roads._replace(fares=roads.fares.copy()))
        network = problem.network
        mates = Routes.from_lists(
            sorted({index}.union(*(network.ducts[duct] for duct in link.ducts)))
            for index, link in enumerate(network.links)
        )
        spare = np.empty(len(network.sites), dtype=np.int32)
        self._pairs = Pairs(
            problem.partners, mates.starts, mates.arcs, problem.site_disjoint, roads.fares, spare
        )

    @cached_property
    def resting_weights(self) -> np.ndarray:
        if self.problem.routes_fixed:
            return np.minimum(self.problem.routes.hops, 100)
        return super().resting_weights

    def solution(self) -> Solution:
        plan = super().solution()
        if not self.waiting:
            return plan
        wavelengths = without_halves(self.problem, plan.wavelengths)
        return Solution(plan.routes, wavelengths, value_of(self.problem, plan.routes, wavelengths))

    def _move(self, rules: MoveRules, steps: int) -> int:
        mates = None if self.problem.chains is None else self.problem.mates
        labels = self._labels()
        return place_pairs(self.board, self._roads, labels, self._pairs, mates, rules, steps)
