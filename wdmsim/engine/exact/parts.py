"""Re-solves a large problem with CP-SAT, a few wavelengths at a time.

Once the fibers are given, wavelengths are independent of each other. So take one fiber or one
wavelength away from the best plan, and ask CP-SAT again and again to carry the most on some of
the wavelengths, out of what they hold now and what is still left out.
"""

from dataclasses import replace

import numpy as np

from wdmsim.engine.bounds.loads import fiber_floors
from wdmsim.engine.exact.model import Model
from wdmsim.engine.exact.size import TERMS_A_SECOND, terms_a_wavelength
from wdmsim.engine.exact.solver import run_solver
from wdmsim.engine.first_fit import first_fit
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.protection import without_halves
from wdmsim.engine.record import Budget
from wdmsim.engine.solution import Solution, fibers_used, narrowed, value_of, widened
from wdmsim.model.routes import Routes

_MOST_WAITING = 200  # lightpaths offered to one part
_MOST_TERMS = 60_000  # in the model of one part
_PART_SECONDS = 0.5
_PART_STEPS = 100_000
_TRIES = 20  # parts in a row that gain nothing, before starting again from the best plan


def solve_parts(budget: Budget) -> None:
    """Parts grow while CP-SAT solves them to the end. Gives up if the smallest is too large."""
    record, problem = budget.record, budget.record.problem
    rng, size = np.random.default_rng(record.effort.seed % 2**64), 2
    while record.best and not budget.spent:
        routes = record.best.routes.filled_from(problem.first_routes)
        tight = _pairs_held(problem, _tightened(problem, record.best, rng), routes)
        plan, tries = first_fit(tight, routes, record.best.wavelengths), _TRIES
        while NONE in plan.wavelengths and tries and not budget.spent:
            wavelengths = rng.permutation(tight.wavelengths)[:size].tolist()
            members = _members(tight, plan, wavelengths, rng)
            most_terms = min(_MOST_TERMS, TERMS_A_SECOND * budget.seconds)
            part, packed, finished = _part(tight, plan, members, most_terms / size), plan, False
            if part is None and size == 1:
                return
            if part is not None:
                packed, finished = _pack(tight, plan, part, members, wavelengths, budget)
            size = min(size + 1, tight.wavelengths) if finished else max(size - 1, 1)
            tries = _TRIES if packed.value > plan.value else tries - 1
            plan = max(packed, plan, key=lambda solution: solution.value)
        record.offer(replace(plan, value=value_of(problem, plan.routes, plan.wavelengths)))


def _pairs_held(problem: Problem, tight: Problem, routes: Routes) -> Problem:
    """With pairs fixed on these routes. That leaves no tie between two, if all must be carried."""
    if not problem.protects:
        return tight
    held = replace(tight, routes=problem.routes.replaced(problem.partners != NONE, routes))
    choosing = problem.objective is Objective.MAX_ACCEPTED
    return held if choosing else replace(held, pairs=problem.pairs[:0])


def _tightened(problem: Problem, best: Solution, rng: np.random.Generator) -> Problem:
    """A `max-accepted` problem in which carrying everything would beat the best plan."""
    if problem.objective is Objective.MAX_ACCEPTED:
        return problem
    if problem.objective is Objective.MIN_WAVELENGTHS:
        return problem.as_packing(problem.fibers, int(best.value) - 1)
    if problem.objective is Objective.MIN_UNIFORM_FIBERS:
        fibers = np.minimum(problem.fiber_limits, best.value - 1)
    else:
        floors = np.maximum(fiber_floors(problem), problem.paid_fibers)
        fibers = np.maximum(fibers_used(problem, best.routes, best.wavelengths), floors)
        fibers[rng.choice(np.flatnonzero((fibers > floors) & (problem.costs > 0)))] -= 1
    return problem.as_packing(fibers, problem.wavelengths)


def _members(
    tight: Problem, plan: Solution, wavelengths: list[int], rng: np.random.Generator
) -> np.ndarray:
    """The lightpaths on these wavelengths, and some that wait and could go there."""
    fitting = (plan.wavelengths == NONE) & np.isin(tight.pins, [NONE, *wavelengths])
    waiting = rng.permutation(np.flatnonzero(fitting))[:_MOST_WAITING]
    waiting = np.union1d(waiting, np.setdiff1d(tight.partners[waiting], [NONE]))
    return np.union1d(np.flatnonzero(np.isin(plan.wavelengths, wavelengths)), waiting)


def _part(tight: Problem, plan: Solution, members: np.ndarray, terms: float) -> Problem | None:
    """The members' own problem: on their present routes if free ones make it too large."""
    free = tight.take(members)
    free = replace(
        free, profits=np.where(free.partners == NONE, tight.stakes[members], free.profits)
    )
    parts = (free, replace(free, routes=plan.routes.take(members)))
    return next((part for part in parts if terms_a_wavelength(part) <= terms), None)


def _pack(
    tight: Problem,
    plan: Solution,
    part: Problem,
    members: np.ndarray,
    wavelengths: list[int],
    budget: Budget,
) -> tuple[Solution, bool]:
    """The plan with these wavelengths packed anew, and whether that packing is proven best."""
    found = [narrowed(plan, members)]
    model = Model(part, wavelengths, found[0])
    finished = run_solver(
        model, budget.part(1, seconds=_PART_SECONDS, steps=_PART_STEPS), found.append
    )
    routes = widened(found[-1], members, tight).routes.filled_from(plan.routes)
    merged = plan.wavelengths.copy()
    merged[members] = found[-1].wavelengths
    merged = without_halves(tight, merged)
    if (tight.required & (merged == NONE) & (plan.wavelengths != NONE)).any():
        return plan, finished
    return Solution(routes, merged, value_of(tight, routes, merged)), finished
