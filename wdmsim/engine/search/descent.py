"""For the objectives that are one count, of wavelengths or of fibers: lower it, and refit."""

import math

import numpy as np

from wdmsim.engine.problem import Objective
from wdmsim.engine.record import Budget
from wdmsim.engine.search.placer import Placer
from wdmsim.engine.solution import Solution

_FIRST_LEAP = 0.02  # as shares of the count
_LONGEST_LEAP = 0.2


def descend(placer: Placer, budget: Budget, start: Solution) -> None:
    """Leap twice as far after a success, and half as far after a failure."""
    record = budget.record
    leap = _FIRST_LEAP * record.value
    while not budget.spent:
        best = record.best or start
        target = round(max(record.bound.value, best.value - math.ceil(leap)))
        _lay_out(placer, best, target)
        if _refit(placer, budget, target, last_resort=target >= best.value - 1):
            record.offer(placer.solution())
            leap = min(2 * leap, _LONGEST_LEAP * target)
        else:
            leap = (best.value - target) / 2


def _refit(placer: Placer, budget: Budget, target: int, *, last_resort: bool) -> bool:
    """Go on while the pool shrinks, or for good if there is no shorter leap to try."""
    record, waiting = budget.record, placer.waiting
    steps = 4 * waiting + len(placer.problem) / 2 + 2_000
    while not placer.place(budget, steps):
        stalled = placer.waiting > 0.9 * waiting and not last_resort
        if stalled or budget.spent or not record.bound.value <= target < record.value:
            return False
        waiting = placer.waiting
    return True


def _lay_out(placer: Placer, plan: Solution, count: int) -> None:
    problem = placer.problem
    if problem.objective is Objective.MIN_WAVELENGTHS:
        placer.lay_out(plan, problem.fibers, count)
    else:
        placer.lay_out(plan, np.minimum(problem.fiber_limits, count), problem.wavelengths)
