"""Re-solves a large problem with CP-SAT, a few wavelengths at a time.

Once the fibers are given, wavelengths are independent of each other. So take away one fiber or
one wavelength from the best plan, and ask CP-SAT again and again to carry the most on some of the
wavelengths, out of what they hold now and what is still left out.
"""

from dataclasses import replace

import numpy as np

from wdmsim.engine.bounds.loads import fiber_floors
from wdmsim.engine.exact.model import Model
from wdmsim.engine.exact.solver import run_solver
from wdmsim.engine.first_fit import first_fit
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.record import Budget
from wdmsim.engine.solution import Solution, fibers_used, narrowed, value_of, widened

_MOST_WAITING = 40  # lightpaths offered to one part
_PART_SECONDS = 1.0
_TRIES = 20  # without progress, before another fiber is taken instead


def solve_parts(budget: Budget) -> None:
    record, problem = budget.record, budget.record.problem
    rng, size = np.random.default_rng(record.effort.seed % 2**64), 2
    while record.best and not budget.spent:
        tight = _tightened(problem, record.best, rng)
        plan = first_fit(
            tight, record.best.routes.filled_from(problem.first_routes), record.best.wavelengths
        )
        tries = _TRIES
        while NONE in plan.wavelengths and tries and not budget.spent:
            wavelengths = rng.permutation(tight.wavelengths)[:size]
            better, finished = _refit(tight, plan, wavelengths, rng, budget)
            size = min(size + 1, tight.wavelengths) if finished else max(size - 1, 1)
            tries = (
                _TRIES
                if better.value > plan.value or not problem.objective.prices_fibers
                else tries - 1
            )
            plan = better
            record.offer(replace(plan, value=value_of(problem, plan.routes, plan.wavelengths)))
        record.offer(replace(plan, value=value_of(problem, plan.routes, plan.wavelengths)))


def _tightened(problem: Problem, best: Solution, rng: np.random.Generator) -> Problem:
    """A `max-accepted` problem in which carrying everything would beat the best plan."""
    if problem.objective is Objective.MAX_ACCEPTED:
        return problem
    if problem.objective is Objective.MIN_WAVELENGTHS:
        return problem.as_packing(problem.fibers, int(best.value) - 1)
    if problem.objective is Objective.MIN_UNIFORM_FIBERS:
        return problem.as_packing(
            np.minimum(problem.fiber_limits, best.value - 1), problem.wavelengths
        )
    least = np.maximum(fiber_floors(problem), problem.paid_fibers)
    fibers = np.maximum(fibers_used(problem, best.routes, best.wavelengths), least)
    fibers[rng.choice(np.flatnonzero((fibers > least) & (problem.costs > 0)))] -= 1
    return problem.as_packing(fibers, problem.wavelengths)


def _refit(
    tight: Problem,
    plan: Solution,
    wavelengths: np.ndarray,
    rng: np.random.Generator,
    budget: Budget,
) -> tuple[Solution, bool]:
    """The plan with these wavelengths packed anew, and whether that packing is proven best."""
    fitting = (plan.wavelengths == NONE) & ((tight.pins == NONE) | np.isin(tight.pins, wavelengths))
    chosen = np.isin(plan.wavelengths, wavelengths)
    chosen[rng.permutation(np.flatnonzero(fitting))[:_MOST_WAITING]] = True
    members = np.flatnonzero(chosen)
    if len(members) == 0:
        return plan, True
    found = [narrowed(plan, members)]
    model = Model(tight.take(members), wavelengths.tolist(), found[0])
    finished = run_solver(model, budget.part(1, seconds=_PART_SECONDS, steps=100_000), found.append)
    part = widened(found[-1], members, tight)
    routes = part.routes.filled_from(plan.routes)
    merged = np.where(chosen, part.wavelengths, plan.wavelengths)
    better = Solution(routes, merged, value_of(tight, routes, merged))
    return (better if better.value >= plan.value else plan), finished
