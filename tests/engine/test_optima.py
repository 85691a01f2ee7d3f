"""The general algorithms against brute force and against published optima."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.engine.brute_force import INTEGRAL, optimum, random_problem
from tests.engine.instances import KNOWN, known_problem
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.bounds.relaxations import prove_by_cuts, prove_by_flow
from wdmsim.engine.bounds.whole_fibers import prove_with_whole_fibers
from wdmsim.engine.exact.whole import solve_whole
from wdmsim.engine.obstacles import carriable
from wdmsim.engine.opening import opening_plan
from wdmsim.engine.problem import Objective
from wdmsim.engine.record import Budget, Record
from wdmsim.engine.solve import solve
from wdmsim.errors import InputError


def in_every_mode(test):
    test = settings(max_examples=8)(given(seed=st.integers(0, 10**6))(test))
    test = pytest.mark.parametrize("objective", INTEGRAL)(test)
    test = pytest.mark.parametrize("simplex", [False, True], ids=["duplex", "simplex"])(test)
    return pytest.mark.parametrize("routing", ["fixed", "free", "mixed"])(test)


def no_better_than(problem, value, other):
    sign = -1 if problem.objective is Objective.MAX_ACCEPTED else 1
    return sign * value >= sign * other - 1e-6


@in_every_mode
def test_auto_and_exact_prove_the_brute_force_optimum(objective, simplex, routing, seed):
    problem = random_problem(seed, objective, simplex, routing)
    best = optimum(problem)
    for algorithm, effort in (("auto", Effort(seconds=60)), ("exact", Effort(work=10**6))):
        if best is None:
            with pytest.raises(InputError):
                solve(problem, algorithm, effort)
        else:
            solution = solve(problem, algorithm, effort)
            assert solution.value == pytest.approx(best)
            assert solution.optimal


@in_every_mode
def test_no_bound_passes_the_optimum_and_cp_sat_alone_meets_it(objective, simplex, routing, seed):
    problem = random_problem(seed + 1, objective, simplex, routing)
    if optimum(problem) is None or len(kept := carriable(problem)) == 0:
        return
    problem, best = problem.take(kept), optimum(problem)
    record = Record(problem, Effort(seconds=60))
    prove_by_cuts(Budget.of(record))
    prove_by_flow(Budget.of(record))
    if objective.prices_fibers:
        prove_with_whole_fibers(Budget.of(record))
    assert no_better_than(problem, best, record.bound.value)
    solve_whole(Budget.of(record), opening_plan(problem, None))
    assert record.value == pytest.approx(best)


@pytest.mark.parametrize("algorithm", ["auto", "exact"])
@pytest.mark.parametrize(
    "instance", [k for k in KNOWN if k["objective"] != "fractional"], ids=lambda k: k["name"]
)
def test_known_optima_are_proven(instance, algorithm):
    solution = solve(known_problem(instance), algorithm, Effort(seconds=60))
    assert (solution.value, solution.optimal) == (instance["optimum"], True)


@pytest.mark.parametrize(
    "instance", [k for k in KNOWN if k["objective"] != "fractional"], ids=lambda k: k["name"]
)
def test_the_search_alone_finds_known_optima(instance):
    assert (
        solve(known_problem(instance), "search", Effort(work=20_000)).value == instance["optimum"]
    )
