from itertools import permutations

import networkx as nx
import numpy as np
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
from wdmsim.engine.fractional import branch_and_bound
from wdmsim.engine.solution import coloured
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


@pytest.mark.parametrize("seed", range(4))
def test_branching_finds_the_optimum_where_only_a_whole_colouring_is_taken(seed, monkeypatch):
    def whole_only(problem, classes):
        if classes.weights.min() > 1 - 1e-6:
            return rounded(problem, classes)
        return coloured(problem, np.arange(len(problem)))

    rounded = branch_and_bound._rounded
    monkeypatch.setattr(branch_and_bound, "_rounded", whole_only)
    # In this order first-fit takes a colour for each of the crown's pairs, where two would do.
    crown = nx.Graph((2 * a, 2 * z + 1) for a, z in permutations(range(5), 2))
    graph = nx.empty_graph(10)
    graph.update(crown)
    graph = nx.disjoint_union(graph, nx.cycle_graph(5 + 2 * seed))
    assert solve(problem_with_clashes(graph), "branch-and-bound").value == 3
