from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linprog

from tests.engine.instances import problem_of
from tests.engine.shapes.cases import BOTH_MODELS, SEEDS, chain_of, optimum, random_problem
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.families import family_named
from wdmsim.engine.problem import Objective
from wdmsim.engine.shapes.forest import tree_paths
from wdmsim.engine.solve import solve
from wdmsim.engine.trees.packing_lp import fractional_packing
from wdmsim.errors import InputError

PACKERS = ["greedy-packing", "profit-packing", "exact-packing"]


def small(shape, seed, **options):
    options = {"wavelengths": (1, 2, 3), "fibers": (1, 1, 2), "sites": 7, "load": 5} | options
    return random_problem(shape, "max-accepted", seed, **options)


@pytest.mark.parametrize(
    ("name", "shape", "factor", "ratio"),
    [
        ("greedy-packing", "tree", 2, 2.542),
        ("profit-packing", "tree", 4, 4.521),
        ("exact-packing", "tree", 1, 1.582),
        ("exact-packing", "ring", 1, 1.582),
    ],
)
@given(SEEDS, BOTH_MODELS)
def test_a_packer_earns_its_share_of_the_optimum(name, shape, factor, ratio, seed, directed):
    problem = small(shape, seed, directed=directed, profits=name != "greedy-packing")
    solution, best, width = solve(problem, name), optimum(problem), problem.wavelengths
    share = 1 - (1 - 1 / (factor * width)) ** width
    assert solution.value + 1e-6 >= share * best > best / ratio
    assert solution.value + 1e-6 >= solution.guarantee_limit > 0
    assert solution.bound.value + 1e-6 >= best
    if name != "exact-packing":
        assert solution.guarantee_limit + 1e-6 >= share * best


@given(SEEDS, BOTH_MODELS)
def test_the_sparse_relaxation_equals_the_plain_one(seed, directed):
    problem = random_problem("tree", "max-accepted", seed, directed=directed, profits=True)
    matrix = np.zeros((len(problem.fibers), len(problem)))
    matrix[problem.resources, problem.routes.owners] = 1
    plain = linprog(-problem.profits, A_ub=matrix, b_ub=problem.fibers, bounds=(0, 1))
    paths = tree_paths(problem.network, problem.routes)
    shares = fractional_packing(paths, problem.profits, problem.fibers)
    assert problem.profits @ shares == pytest.approx(-plain.fun)
    assert (matrix @ shares <= problem.fibers + 1e-6).all()


def test_profit_packing_rounds_a_half_integral_relaxation_to_its_best_class():
    problem = family_named("star-triangle").problem(
        1, objective=Objective.MAX_ACCEPTED, wavelengths=1
    )
    solution = solve(replace(problem, profits=np.array([4.0, 5.0, 3.0])), "profit-packing")
    assert (solution.value, solution.bound.value, solution.guarantee_limit) == (5, 6, 1.5)


@pytest.mark.parametrize("name", PACKERS)
def test_a_packer_turns_away_what_crosses_an_unlit_link(name):
    paths = [[0, 1, 2], [0, 1], [2, 3]]
    solution = solve(problem_of("max-accepted", chain_of(4), paths, fibers=[1, 0, 1]), name)
    assert solution.wavelengths.tolist() == [-1, 0, 0]


@pytest.mark.parametrize("name", PACKERS)
def test_a_cancelled_packer_promises_nothing(name):
    effort = Effort()
    effort.cancel.set()
    solution = solve(small("tree", 1), name, effort)
    assert solution.guarantee_limit is None
    assert "cut short" in solution.notes[0]


def test_exact_packing_counts_different_routes_against_its_size():
    links = [(0, site) for site in range(1, 65)]
    pairs = [[a, 0, z] for a in range(1, 65) for z in range(1, a)]
    with pytest.raises(InputError, match="at most 2,000 different routes, not 2,016"):
        solve(problem_of("max-accepted", links, pairs + pairs[:9]), "exact-packing")
    assert solve(problem_of("max-accepted", links, pairs[:1] * 3000), "exact-packing").value == 1


def test_greedy_packing_takes_the_deepest_first_so_that_no_long_path_blocks_a_leg():
    legs = [[0, *range(first, first + 6)] for first in (1, 7, 13)]
    links = [link for leg in legs for link in pairwise(leg)]
    paths = legs + [[a, z] for a, z in links if a != 0]
    assert solve(problem_of("max-accepted", links, paths), "greedy-packing").value == 15
