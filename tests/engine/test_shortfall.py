"""Fiber objectives within the links' dark pairs."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.engine.brute_force import optimum, random_problem, with_limits
from tests.engine.instances import problem_of
from tests.engine.meshes import freed
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.problem import NONE, Objective
from wdmsim.engine.solve import solve


def limited(problem, limits):
    return replace(problem, fiber_limits=np.array(limits, dtype=float))


@pytest.mark.parametrize("objective", [o for o in Objective if o.counts_fibers])
@pytest.mark.parametrize("routing", ["fixed", "free"])
@settings(max_examples=15)
@given(seed=st.integers(0, 10**6), simplex=st.booleans())
def test_the_most_is_carried_and_the_bound_holds_for_so_many(objective, routing, seed, simplex):
    unlimited = random_problem(seed, objective, simplex, routing)
    problem = with_limits(unlimited, seed)
    if optimum(unlimited) is None or optimum(problem, len(problem)) is None:
        return
    fewest_left = next(n for n in range(len(problem) + 1) if optimum(problem, n) is not None)
    solution = solve(problem, "auto", Effort(seconds=60))
    assert (solution.wavelengths == NONE).sum() == fewest_left
    assert solution.bound.value <= optimum(problem, fewest_left) + 1e-6
    assert fewest_left or solution.optimal


def test_free_routes_go_round_a_link_that_has_no_dark_pair():
    triangle = problem_of("min-fibers", [(0, 1), (1, 2), (0, 2)], [[0, 1]] * 2)
    solution = solve(limited(freed(triangle), [1, 9, 9]))
    assert (sorted(solution.routes.hops), solution.value, solution.optimal) == ([1, 2], 3, True)


def test_first_fit_does_not_claim_that_no_plan_carries_more():
    problem = limited(problem_of("min-fibers", [(0, 1)], [[0, 1]] * 5, wavelengths=2), [2])
    solution = solve(problem, "first-fit")
    assert ((solution.wavelengths == NONE).sum(), solution.value) == (1, 2)
    assert not solution.optimal
    assert solve(problem, "auto").optimal
