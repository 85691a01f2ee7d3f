"""Solves a whole problem with CP-SAT, from the best plan so far."""

from wdmsim.engine.bounds.rounding import attainable
from wdmsim.engine.exact.size import TERMS_A_SECOND, terms_a_wavelength
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.record import Budget
from wdmsim.engine.solution import Bound, Solution


def model_terms(problem: Problem, plan: Solution) -> int:
    """About how large the model is that would improve on this plan."""
    return terms_a_wavelength(problem) * _width(problem, plan)


def solve_whole(budget: Budget, plan: Solution) -> None:
    record, problem = budget.record, budget.record.problem
    if budget.spent or model_terms(problem, plan) > TERMS_A_SECOND * (budget.seconds + 0.1):
        return
    from wdmsim.engine.exact.model import Model
    from wdmsim.engine.exact.solver import run_solver

    def bounded(value: float) -> None:
        record.prove(Bound(attainable(problem, value), "CP-SAT has ruled out every better value."))

    model = Model(problem, list(range(_width(problem, plan))), plan)
    if run_solver(model, budget, record.offer, bounded):
        if record.best:
            record.prove(Bound(record.value, "CP-SAT has ruled out every better plan."))
        record.closed = True


def _width(problem: Problem, plan: Solution) -> int:
    return (
        int(plan.value) if problem.objective is Objective.MIN_WAVELENGTHS else problem.wavelengths
    )
