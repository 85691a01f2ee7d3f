"""For the objectives that are one count, of wavelengths or of fibers: lower it, and refit."""

import math

import numpy as np

from wdmsim.engine.problem import Objective
from wdmsim.engine.record import Budget
from wdmsim.engine.search.placer import Placer
from wdmsim.engine.solution import Solution

_STEPS_A_LIGHTPATH = 10  # for each try at a leap


def descend(placer: Placer, budget: Budget, start: Solution) -> None:
    """Leap towards the bound while that is easy, then go down one at a time."""
    record = budget.record
    patience = _STEPS_A_LIGHTPATH * len(placer.problem) + 1_000
    leap = math.ceil(record.value - record.bound.value)
    while not budget.spent:
        target = round(max(record.bound.value, record.value - leap))
        _lay_out(placer, record.best or start, target)
        while not placer.place(budget, patience):
            if leap > 1 or budget.spent or not record.bound.value <= target < record.value:
                leap = max(1, leap // 2)
                break
        else:
            record.offer(placer.solution())


def _lay_out(placer: Placer, plan: Solution, count: int) -> None:
    problem = placer.problem
    if problem.objective is Objective.MIN_WAVELENGTHS:
        placer.lay_out(plan, problem.fibers, count)
    else:
        placer.lay_out(plan, np.minimum(problem.fiber_limits, count), problem.wavelengths)
