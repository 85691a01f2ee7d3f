"""Chooses the bounds that can beat the link loads on a problem, and proves them in turn."""

from wdmsim.engine.problem import Objective
from wdmsim.engine.record import Budget


def prove_by_cuts(budget: Budget) -> None:
    """Cuts, and the hops that all routes need. Where fibers have costs, the LP takes these in."""
    record, problem = budget.record, budget.record.problem
    suits = not (problem.routes_fixed or problem.objective.prices_fibers)
    if suits and budget.timed and not budget.spent:
        from wdmsim.engine.bounds.cuts import cut_bound, find_cuts
        from wdmsim.engine.bounds.prices import crossing_bound

        record.prove(cut_bound(problem, find_cuts(problem)))
        record.prove(crossing_bound(problem, ~problem.closed))


def prove_by_flow(budget: Budget) -> None:
    """The flow LP. On fixed routes it adds nothing to the loads, except for profit."""
    record, problem = budget.record, budget.record.problem
    if budget.spent or not budget.timed:
        return
    if problem.routes_fixed and problem.objective is not Objective.MAX_ACCEPTED:
        return
    from wdmsim.engine.bounds.capacity import capacity_bounds
    from wdmsim.engine.bounds.costs import cost_bounds

    bounds = cost_bounds if problem.objective.prices_fibers else capacity_bounds
    for bound in bounds(problem, budget):
        record.prove(bound)
        if budget.spent:
            return


def prove_by_fractional_colouring(budget: Budget) -> None:
    """For wavelengths on fixed routes, whose need can lie well above the load."""
    record, problem = budget.record, budget.record.problem
    suits = problem.objective is Objective.MIN_WAVELENGTHS and not problem.signals
    if suits and budget.timed and not budget.spent:
        from wdmsim.engine.fractional.bound import fractional_bound

        record.prove(fractional_bound(problem, budget.as_effort(start=record.best)))
