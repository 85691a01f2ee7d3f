"""The flow model with whole fibers, which SCIP solves on a small network.

Only the channels are still relaxed. They are seldom what binds, so its fibers tend to carry a real
plan too.
"""

import numpy as np
from ortools.linear_solver import pywraplp
from ortools.linear_solver.python import model_builder_helper as builder

from wdmsim.engine.bounds.costs import fiber_supply
from wdmsim.engine.bounds.flow import flow_program
from wdmsim.engine.bounds.rounding import attainable
from wdmsim.engine.record import Budget
from wdmsim.engine.solution import Bound

_MOST_SECONDS = 3_600
_TOLERANCE = 1e-6  # relative; the solver's own
_REASON = "Even if lightpaths could change {} at every site, no cheaper fibers would carry them."


def prove_with_whole_fibers(budget: Budget) -> np.ndarray | None:
    """Offer the record a bound, and return the cheapest fibers that were found for the flow."""
    problem = budget.record.problem
    program, resources = flow_program(problem, fiber_supply(problem)), len(problem.fibers)
    model = builder.ModelBuilderHelper()
    model.fill_model_from_sparse_data(
        program.variable_lower_bounds,
        program.variable_upper_bounds,
        program.objective_vector,
        program.constraint_lower_bounds,
        program.constraint_upper_bounds,
        program.constraint_matrix.tocsr(),
    )
    for resource, limit in enumerate(problem.fiber_limits):
        model.set_var_integrality(resource, True)
        model.set_var_upper_bound(resource, limit)
    # The model builder's own SCIP solver ignores interrupts.
    solver, statuses = pywraplp.Solver.CreateSolver("SCIP"), []
    solver.LoadModelFromProto(builder.to_mpmodel_proto(model))
    solver.SetSolverSpecificParametersAsString("misc/catchctrlc = FALSE")
    solver.SetTimeLimit(1 + int(1000 * min(budget.seconds, _MOST_SECONDS)))
    exactly = pywraplp.MPSolverParameters()
    exactly.SetDoubleParam(exactly.RELATIVE_MIP_GAP, 0)
    budget.run_on_threads(
        lambda: statuses.append(solver.Solve(exactly)), stop=solver.InterruptSolve
    )
    if statuses[0] not in (solver.OPTIMAL, solver.FEASIBLE):
        return None
    least = solver.Objective().BestBound() * (1 - _TOLERANCE) - problem.costs @ problem.paid_fibers
    reason = _REASON.format("slots" if problem.network.bands else "channel")
    budget.record.prove(Bound(attainable(problem, least), reason))
    return np.round([solver.variable(resource).solution_value() for resource in range(resources)])
