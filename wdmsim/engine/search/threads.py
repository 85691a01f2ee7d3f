"""Runs the search on every core. The threads differ in their seeds, and share the best plan."""


import numpy as np

from wdmsim.engine.problem import Objective
from wdmsim.engine.record import Budget
from wdmsim.engine.search.descent import descend
from wdmsim.engine.search.fibers import cheapest_fibers
from wdmsim.engine.search.placer import Placer
from wdmsim.engine.search.profit import most_profit
from wdmsim.engine.solution import Solution

_STRATEGIES = {
    Objective.MIN_WAVELENGTHS: descend,
    Objective.MIN_UNIFORM_FIBERS: descend,
    Objective.MIN_FIBERS: cheapest_fibers,
    Objective.MIN_ADDED_FIBERS: cheapest_fibers,
    Objective.MAX_ACCEPTED: most_profit,
}


def search(budget: Budget, start: Solution) -> None:
    problem = budget.record.problem
    if not budget.spent:
        _STRATEGIES[problem.objective](
            Placer(problem, np.random.default_rng(budget.record.effort.seed)), budget, start
        )
