import math

import numpy as np
import pytest
from hypothesis import given

from tests.engine.instances import problem_of
from tests.engine.shapes.cases import (
    BOTH_MODELS,
    SEEDS,
    chain_of,
    fiber_floor,
    fibers_taken,
    optimum,
    random_problem,
    shortest_paths,
)
from wdmsim.engine.solve import solve


@given(SEEDS, BOTH_MODELS)
def test_chain_exact_meets_the_floor_on_every_link_at_once(seed, directed):
    problem = random_problem("chain", "min-fibers", seed, directed=directed)
    solution = solve(problem, "chain-exact")
    assert (fibers_taken(problem, solution) == fiber_floor(problem)).all()
    assert solution.optimal
    assert solution.value == solution.guarantee_limit


@given(SEEDS, BOTH_MODELS)
def test_centered_adds_at_most_three_fibers_to_a_link_or_one_to_an_arc(seed, directed):
    problem = random_problem(
        "tree", "min-fibers", seed, directed=directed, load=40, keep=lambda path: 0 in path
    )
    solution = solve(problem, "centered")
    limits = (fiber_floor(problem) + (1 if directed else 3)) * (problem.loads > 0)
    assert (fibers_taken(problem, solution) <= limits).all()
    assert solution.value <= solution.guarantee_limit <= problem.costs @ limits


@given(SEEDS)
def test_centered_adds_at_most_one_fiber_if_the_centre_has_two_branches(seed):
    rng = np.random.default_rng(seed)
    left, right = [1, 3, 4, 7, 8], [2, 5, 6, 9]
    links = [((site - 1) // 2, site) for site in range(1, 9)] + [(6, 9)]
    ends = [rng.permutation([rng.choice([0, *left]), rng.choice(right)]) for _ in range(60)]
    ends += [rng.permutation([0, site]) for site in left]
    problem = problem_of("min-fibers", links, shortest_paths(links, ends), wavelengths=3)
    solution = solve(problem, "centered")
    assert (fibers_taken(problem, solution) <= fiber_floor(problem) + 1).all()
    assert solution.guarantee_limit == fiber_floor(problem).sum() + len(links)


@given(SEEDS, BOTH_MODELS)
def test_separator_adds_fibers_logarithmic_in_the_sites(seed, directed):
    problem = random_problem("tree", "min-fibers", seed, directed=directed, sites=40, load=30)
    solution = solve(problem, "separator")
    rounds = int(math.log2(len(problem.network.sites)))
    limits = (fiber_floor(problem) + (2 if directed else 4) * rounds - 1) * (problem.loads > 0)
    assert (fibers_taken(problem, solution) <= limits).all()
    assert solution.value <= solution.guarantee_limit <= problem.costs @ limits


def test_separator_halves_a_chain_each_round():
    links = chain_of(64)
    problem = problem_of("min-fibers", links, [list(link) for link in links], wavelengths=1)
    assert solve(problem, "separator").guarantee_limit <= len(links) * 4 * 6


@given(SEEDS, BOTH_MODELS)
def test_four_approx_takes_at_most_four_times_the_floor_on_each_link(seed, directed):
    problem = random_problem(
        "tree", "min-fibers", seed, directed=directed, wavelengths=(1, 3, 8, 16), load=30
    )
    solution = solve(problem, "four-approx-fibers")
    assert (fibers_taken(problem, solution) <= 4 * fiber_floor(problem)).all()
    assert solution.guarantee_limit == pytest.approx(4 * problem.costs @ fiber_floor(problem))


@given(SEEDS, BOTH_MODELS)
def test_uniform_mod_w_is_within_three_halves_or_five_thirds(seed, directed):
    problem = random_problem("tree", "min-uniform-fibers", seed, directed=directed, load=30)
    solution = solve(problem, "uniform-mod-w")
    floor = int(fiber_floor(problem).max())
    limit = math.ceil(5 * floor / 3 if directed else 3 * floor / 2)
    assert fibers_taken(problem, solution).max() <= solution.guarantee_limit <= limit


@pytest.mark.parametrize("seed", range(5))
def test_the_floor_is_the_least_cost_on_a_chain(seed):
    problem = random_problem("chain", "min-fibers", seed, sites=6, load=5, wavelengths=(2, 3))
    assert solve(problem, "chain-exact").value == pytest.approx(optimum(problem))
