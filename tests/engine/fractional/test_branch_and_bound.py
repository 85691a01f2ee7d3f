import networkx as nx
import pytest
from hypothesis import given
from pytest import approx

from tests.engine.fractional.reference import (
    SEEDS,
    integral,
    mycielski_problem,
    optimum,
    problem_with_clashes,
    small_problem,
)
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.solve import solve


@pytest.mark.parametrize("shape", ["tree", "ring", "mesh"])
@given(seed=SEEDS)
def test_it_finds_and_proves_the_fewest_wavelengths(shape, seed):
    problem = integral(small_problem(seed, shape, fibers=1))
    solution = solve(problem, "branch-and-bound")
    assert solution.value == approx(optimum(problem))
    assert solution.optimal


@given(seed=SEEDS)
def test_it_colours_any_graph_of_clashes_exactly(seed):
    problem = problem_with_clashes(nx.gnp_random_graph(12, 0.4, seed))
    assert solve(problem, "branch-and-bound").value == approx(optimum(problem))


@pytest.mark.parametrize(
    "problem", [mycielski_problem(4), problem_with_clashes(nx.line_graph(nx.petersen_graph()))]
)
def test_branching_proves_four_wavelengths_where_the_fractional_bound_is_three(problem):
    solution = solve(problem, "branch-and-bound")
    assert (solution.value, solution.bound.value) == (4, 4)
    assert "Branching" in solution.bound.reason


def test_stopped_early_it_claims_only_the_fractional_bound():
    solution = solve(mycielski_problem(5), "branch-and-bound", Effort(work=20_000))
    assert (solution.value, solution.bound.value) == (5, 4)
    assert solution.guarantee_limit is None
