"""The most profit.

A lightpath's weight may grow only as far as its profit, and it may evict only so much. So one
that is easy to place elsewhere stays light and makes way, and one that is not worth its channels
stays out. Each round ends by annealing on the profits themselves.
"""

import numpy as np

from wdmsim.engine.first_fit import first_fit
from wdmsim.engine.problem import Problem
from wdmsim.engine.record import Budget
from wdmsim.engine.search.placer import MOST_UNITS, Placer
from wdmsim.engine.solution import TOLERANCE, Solution

_MEAN_WORTH = 256  # units of weight
_LEARNING_PACE = 4
# As shares of the mean worth:
_LEARNING_HEAT = 0.04
_CLOSING_HEATS = (0.12, 0.08, 0.04, 0.005)


def most_profit(placer: Placer, budget: Budget, start: Solution) -> None:
    """Begin greedily, by profit for each hop. Then each round is twice as long as the last."""
    problem, record = placer.problem, budget.record
    steps = 20.0 * (~problem.required).sum() + 200
    if not placer.moves:
        richest_first = -problem.profits / problem.evened(start.routes.hops * problem.widths)
        record.offer(first_fit(problem, start.routes, ranks=richest_first))
    while not budget.spent:
        _choose(placer, budget, record.best or start, min(steps, budget.steps))
        if record.bound.value >= problem.profits.sum() - TOLERANCE and not budget.spent:
            _insist(placer, budget, record.best or start, steps)
        steps *= 2


def _choose(placer: Placer, budget: Budget, plan: Solution, steps: float) -> None:
    problem, worths = placer.problem, _worths(placer.problem)
    mean = worths[~problem.required].mean()
    placer.weigh(placer.resting_weights, worths)
    placer.lay_out(plan, problem.fibers, problem.wavelengths)
    placer.place(budget.part(0.7), 0.7 * steps, heat=_LEARNING_HEAT * mean, pace=_LEARNING_PACE)
    budget.record.offer(plan := placer.solution())
    placer.weigh(worths, worths)
    placer.lay_out(plan, problem.fibers, problem.wavelengths)
    for left, heat in enumerate(_CLOSING_HEATS, -len(_CLOSING_HEATS)):
        share = 0.3 * steps / len(_CLOSING_HEATS) + 1
        placer.place(budget.part(1 / -left), share, heat=heat * mean, pace=0)
        budget.record.offer(placer.solution())
    budget.spend(len(_CLOSING_HEATS))


def _insist(placer: Placer, budget: Budget, plan: Solution, steps: float) -> None:
    """Everything may fit, so refuse nothing."""
    placer.weigh(placer.resting_weights)
    placer.lay_out(plan, placer.problem.fibers, placer.problem.wavelengths)
    placer.place(budget, steps)
    budget.record.offer(placer.solution())


def _worths(problem: Problem) -> np.ndarray:
    """Profits in units of weight. A pinned lightpath outweighs any other."""
    optional = ~problem.required
    profits = problem.stakes[optional]
    scale = min(_MEAN_WORTH / profits.mean(), MOST_UNITS / 4 / profits.max())
    return np.where(optional, problem.stakes * scale, MOST_UNITS)
