"""Fiber objectives when the links' limits leave no room for every lightpath.

Carrying as many as possible then comes first, and the cost second. The bound holds for every plan
that carries at least as many, and the plan is optimal only if no plan can carry more.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from wdmsim.engine.algorithm import Effort
from wdmsim.engine.first_fit import first_fit
from wdmsim.engine.obstacles import carriable
from wdmsim.engine.problem import NONE, Problem
from wdmsim.engine.record import Budget, Incumbent
from wdmsim.engine.solution import Bound, Solution, fibers_used, narrowed, value_of_fibers, widened
from wdmsim.errors import InputError
from wdmsim.text import counted

Solver = Callable[[Problem, Effort], Solution]


def carry_most(problem: Problem, effort: Effort, opening: Solution, solver: Solver) -> Solution:
    """Let the solver choose what to carry within the limits, and then make that cheap."""
    budget = Budget.of(Incumbent(problem, effort))
    packing = problem.as_packing(problem.fiber_limits, problem.wavelengths)
    kept = carriable(packing)
    plan, most = opening, True
    if len(kept):
        choosing = budget.part(0.5).as_effort(start=narrowed(opening, kept))
        budget.spend(choosing.work or 0)
        packed = solver(packing.take(kept), choosing)
        plan, most = widened(packed, kept, problem), packed.optimal
    carried = np.flatnonzero(plan.wavelengths != NONE)
    if len(carried):
        cheapening = replace(budget.as_effort(start=narrowed(plan, carried)), report=effort.report)
        plan = widened(solver(problem.take(carried), cheapening), carried, problem)
    if len(carried) == len(problem):
        return plan
    plan = first_fit(problem, plan.routes.filled_from(problem.first_routes), plan.wavelengths)
    return with_shortfall(problem, plan, proven=most)


def with_shortfall(problem: Problem, plan: Solution, *, proven: bool) -> Solution:
    """Give a plan that leaves lightpaths out its bound. `proven`: no plan can carry more."""
    missing = np.flatnonzero(plan.wavelengths == NONE)
    if len(missing) == 0:
        return plan
    _require_a_limit(problem, plan, missing)
    spared = np.sort(problem.widths)[-len(missing) :].sum()
    floors = -(-np.maximum(problem.loads - spared, 0) // np.maximum(problem.capacities, 1))
    left_out = counted(len(missing), "lightpath")
    reason = f"Even with {left_out} left out, each link needs fibers for the rest of its load."
    doubt = "No plan carries more." if proven else "A plan that carries more may exist."
    note = f"The dark pairs leave no room for {left_out}. {doubt}"
    bound = Bound(value_of_fibers(problem, floors), reason)
    return replace(plan, bound=bound, notes=(*plan.notes, note), may_carry_more=not proven)


def _require_a_limit(problem: Problem, plan: Solution, missing: np.ndarray) -> None:
    """If no link is at its limit, reserved channels alone have left a lightpath out."""
    if (fibers_used(problem, plan.routes, plan.wavelengths) < problem.fiber_limits).all():
        need, cure = "one channel unreserved", "Reserve fewer channels"
        if problem.signals or problem.network.bands:
            need, cure = "a run of slots lit and unreserved", "Reserve less, light a band"
        raise InputError(
            f"No route was found for {problem.label(missing[0])} that has {need} "
            f"from end to end. {cure}, or give it a route."
        )
