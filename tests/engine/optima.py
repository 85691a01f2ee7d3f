"""Checks of the general algorithms and the bounds against brute force."""

import pytest

from tests.engine.brute_force import optimum
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.bounds.relaxations import prove_by_cuts, prove_by_flow
from wdmsim.engine.bounds.whole_fibers import WholeFibers
from wdmsim.engine.exact.whole import solve_whole
from wdmsim.engine.obstacles import carriable
from wdmsim.engine.opening import opening_plan
from wdmsim.engine.problem import Objective
from wdmsim.engine.record import Budget, Incumbent
from wdmsim.engine.solve import solve
from wdmsim.engine.verify import verify
from wdmsim.errors import InputError


def no_better_than(problem, value, other):
    sign = -1 if problem.objective is Objective.MAX_ACCEPTED else 1
    return sign * value >= sign * other - 1e-6


def assert_auto_and_exact_prove_the_optimum(problem):
    best = optimum(problem)
    for algorithm, effort in (("auto", Effort(seconds=60)), ("exact", Effort(work=10**6))):
        if best is None:
            with pytest.raises(InputError):
                solve(problem, algorithm, effort)
        else:
            solution = solve(problem, algorithm, effort)
            assert solution.value == pytest.approx(best)
            assert solution.optimal


def assert_no_bound_passes_the_optimum_and_cp_sat_meets_it(problem):
    if (best := optimum(problem)) is None or len(kept := carriable(problem)) == 0:
        return
    problem = problem.take(kept)
    record = Incumbent(problem, Effort(seconds=60))
    prove_by_cuts(Budget.of(record))
    prove_by_flow(Budget.of(record))
    if problem.objective.prices_fibers:
        program = WholeFibers(record)
        program.tighten(Budget.of(record))
        program.branch_on_rows(Budget.of(record))
        program.branch(Budget.of(record))
    assert no_better_than(problem, best, record.bound.value)
    solve_whole(Budget.of(record), opening_plan(problem, None))
    assert record.value == pytest.approx(best)
    verify(problem, record.best)
