"""The general algorithms against brute force and against published optima."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.engine.brute_force import INTEGRAL, random_problem
from tests.engine.instances import KNOWN, known_problem
from tests.engine.optima import (
    assert_auto_and_exact_prove_the_optimum,
    assert_no_bound_passes_the_optimum_and_cp_sat_meets_it,
)
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.solve import solve


def in_every_mode(test):
    test = settings(max_examples=8)(given(seed=st.integers(0, 10**6))(test))
    test = pytest.mark.parametrize("objective", INTEGRAL)(test)
    test = pytest.mark.parametrize("simplex", [False, True], ids=["duplex", "simplex"])(test)
    return pytest.mark.parametrize("routing", ["fixed", "free", "mixed"])(test)


@in_every_mode
def test_auto_and_exact_prove_the_brute_force_optimum(objective, simplex, routing, seed):
    assert_auto_and_exact_prove_the_optimum(random_problem(seed, objective, simplex, routing))


@in_every_mode
def test_no_bound_passes_the_optimum_and_cp_sat_alone_meets_it(objective, simplex, routing, seed):
    problem = random_problem(seed + 1, objective, simplex, routing)
    assert_no_bound_passes_the_optimum_and_cp_sat_meets_it(problem)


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
