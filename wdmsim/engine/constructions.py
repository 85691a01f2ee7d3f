"""Offers the plans of the papers' quick algorithms, so that `auto` inherits their guarantees."""

from contextlib import suppress

from wdmsim.engine.first_fit import first_fit
from wdmsim.engine.record import Budget
from wdmsim.engine.registry import all_algorithms
from wdmsim.errors import InputError


def construct(budget: Budget) -> None:
    record, problem = budget.record, budget.record.problem
    if problem.signals:  # the papers know of no widths
        return
    fixed = problem.on_first_routes()
    for algorithm in all_algorithms():
        suits = algorithm.quick and problem.objective in algorithm.objectives
        if suits and not budget.spent and algorithm.why_not(fixed) is None:
            with suppress(
                InputError
            ):  # which is how an algorithm says that time or dark pairs ran out
                plan = algorithm.run(fixed, budget.as_effort(start=None))
                # First-fit keeps the plan wherever it respects pins, reserved channels and limits.
                record.offer(first_fit(problem, fixed.routes, plan.wavelengths))
                record.prove(plan.bound if problem.routes_fixed else None)
