"""The cheapest fibers: start from each link's floor, buy where evictions persist, then sell."""

import numpy as np

from wdmsim.engine.bounds.loads import fiber_floors
from wdmsim.engine.first_fit import first_fit
from wdmsim.engine.record import Budget
from wdmsim.engine.search.placer import Placer
from wdmsim.engine.solution import Solution, fibers_used

_LEAST_COST = 1e-9


def cheapest_fibers(placer: Placer, budget: Budget, start: Solution) -> None:
    problem, record = placer.problem, budget.record
    floors = np.maximum(fiber_floors(problem), problem.paid_fibers)
    if problem.routes_fixed:
        placer.lay_out(start, floors, problem.wavelengths)
        _buy_until_placed(placer, budget.part(0.8))
        plan = placer.solution()
        if placer.waiting:
            plan = first_fit(problem, plan.routes, plan.wavelengths, placer.fibers)
        record.offer(plan)
    patience = 500.0
    while record.best and not budget.spent:
        _sell(placer, budget, record.best, floors, patience)
        patience *= 1.5


def _buy_until_placed(placer: Placer, budget: Budget) -> None:
    """Whenever the pool stops shrinking, add fibers where they would spare the most evictions."""
    steps = min(4 * len(placer.problem) + 1000, budget.steps / 8)
    waiting = len(placer.problem) + 1
    while not placer.place(budget, steps) and not budget.spent:
        if placer.waiting > 0.8 * waiting:
            wanted = _most_wanted(placer, np.inf)[: int(placer.waiting // 8 + 1)]
            if len(wanted) == 0:
                return
            for resource in wanted:
                placer.add_fibers(resource, 1)
        waiting = placer.waiting
        placer.board.pressure[:] = 0


def _most_wanted(placer: Placer, funds: float) -> np.ndarray:
    """The resources that could have a fiber for these funds, by evictions for each unit of cost."""
    problem, pressure = placer.problem, placer.board.pressure
    open_to = (pressure > 0) & (placer.fibers < problem.fiber_limits) & (problem.costs <= funds)
    resources = np.flatnonzero(open_to)
    relief = pressure[resources] / np.maximum(problem.costs[resources], _LEAST_COST)
    return resources[np.argsort(-relief, kind="stable")]


def _sell(
    placer: Placer, budget: Budget, plan: Solution, floors: np.ndarray, patience: float
) -> None:
    problem = placer.problem
    fibers = np.maximum(fibers_used(problem, plan.routes, plan.wavelengths), floors)
    placer.lay_out(plan, fibers, problem.wavelengths)
    for resource in placer.rng.permutation(np.flatnonzero((fibers > floors) & (problem.costs > 0))):
        if budget.spent:
            return
        placer.add_fibers(resource, -1)
        if placer.place(budget, patience):
            plan, fibers = placer.solution(), placer.fibers.copy()
            budget.record.offer(plan)
        else:
            placer.lay_out(plan, fibers, problem.wavelengths)
