"""The most profit: try to fit everything, and otherwise anneal which lightpaths are left out."""

import numpy as np

from wdmsim.engine.problem import NONE
from wdmsim.engine.record import Budget
from wdmsim.engine.search.board import HEAVIEST, UNIT, Rules
from wdmsim.engine.search.placer import Placer
from wdmsim.engine.solution import Solution

_RICHEST = 1_024  # units of weight for the highest profit
_HEATS = (0.3, 0.2, 0.15, 0.1, 0.05, 0.0)  # as shares of the mean profit


def most_profit(placer: Placer, budget: Budget, start: Solution) -> None:
    """Alternate the two, for twice as long each round."""
    steps = 20 * int((placer.problem.pins == NONE).sum()) + 200
    while not budget.spent:
        _anneal(placer, budget, budget.record.best or start, min(steps, budget.steps))
        if budget.record.bound.value >= placer.problem.profits.sum() and not budget.spent:
            _insist(placer, budget, budget.record.best or start, steps)
        steps *= 2


def _anneal(placer: Placer, budget: Budget, plan: Solution, steps: float) -> None:
    problem = placer.problem
    units = problem.profits * (_RICHEST / problem.profits.max())
    placer.weigh(np.where(problem.pins != NONE, HEAVIEST // UNIT, units))
    placer.lay_out(plan, problem.fibers, problem.wavelengths)
    for heat in _HEATS:
        rules = Rules(
            growth=0,
            heat=UNIT * (heat * units.mean() + 1),
            hop_price=int(UNIT * units.mean() * 0.2) + UNIT,
        )
        placer.place(budget, steps / len(_HEATS) + 1, rules)
        budget.record.offer(placer.solution())


def _insist(placer: Placer, budget: Budget, plan: Solution, steps: float) -> None:
    problem = placer.problem
    placer.weigh(placer.resting_weights())
    placer.lay_out(plan, problem.fibers, problem.wavelengths)
    placer.place(budget, steps)
    budget.record.offer(placer.solution())
