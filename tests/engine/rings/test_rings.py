import math
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.engine.instances import network_of, problem_of
from tests.engine.shapes.cases import BOTH_MODELS, SEEDS, random_problem
from wdmsim.engine.families import family_named
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes.ring import cover_number
from wdmsim.engine.solve import solve
from wdmsim.model.routes import Routes

FIBERS = st.integers(1, 4)
BOTH = pytest.mark.parametrize("name", ["ring-tucker", "ring-k-fibers"])


def ring_links(sites, first=0):
    return [(first + site, first + (site + 1) % sites) for site in range(sites)]


@settings(max_examples=100)
@given(SEEDS, BOTH_MODELS, FIBERS, st.sampled_from([4, 6, 99]))
def test_tucker_meets_both_of_its_bounds(seed, directed, fibers, longest):
    problem = random_problem(
        "ring",
        "min-wavelengths",
        seed,
        directed=directed,
        fibers=(fibers,),
        load=25,
        keep=lambda path: len(path) <= longest,
    )
    solution = solve(problem, "ring-tucker")
    load, cover = problem.loads.max(), cover_number(problem)
    assert solution.value <= solution.guarantee_limit <= math.ceil(2 * load / fibers)
    if 3 <= cover < math.inf:
        colours = math.ceil(load * (cover - 1) / (cover - 2)) + 1
        assert solution.guarantee_limit <= math.ceil(colours / fibers)


@settings(max_examples=100)
@given(SEEDS, BOTH_MODELS, FIBERS)
def test_k_fibers_meets_the_bound_of_li_and_simha(seed, directed, fibers):
    problem = random_problem(
        "ring", "min-wavelengths", seed, directed=directed, fibers=(fibers,), load=40
    )
    solution = solve(problem, "ring-k-fibers")
    limit = (fibers + 1) * problem.loads.max() / fibers**2 + 2
    assert solution.value <= solution.guarantee_limit < limit


@BOTH
@given(SEEDS, BOTH_MODELS, FIBERS)
def test_a_ring_with_an_idle_link_is_coloured_exactly(name, seed, directed, fibers):
    problem = random_problem(
        "ring",
        "min-wavelengths",
        seed,
        directed=directed,
        fibers=(fibers,),
        keep=lambda path: not {0, 1} <= set(path),
    )
    solution = solve(problem, name)
    assert solution.value == solution.guarantee_limit == math.ceil(problem.loads.max() / fibers)


@given(SEEDS)
def test_the_cover_number_is_the_fewest_paths_that_hold_every_link(seed):
    problem = random_problem("ring", "min-wavelengths", seed, sites=8, load=3)
    held = [set((route // 2).tolist()) for route in problem.routes]
    covering = (
        size
        for size in range(1, len(held) + 1)
        for paths in combinations(held, size)
        if len(set().union(*paths)) == len(problem.network.links)
    )
    assert cover_number(problem) == next(covering, math.inf)


@pytest.mark.parametrize("load", [2, 4, 9])
def test_tucker_is_all_but_tight_where_all_paths_clash(load):
    solution = solve(family_named("ring-all-clash").problem(load), "ring-tucker")
    assert (solution.value, solution.guarantee_limit) == (2 * load - 1, 2 * load)


@BOTH
def test_the_two_directions_of_a_simplex_ring_share_their_wavelengths(name):
    paths = [[0, 1, 2], [2, 3, 0], [2, 1, 0], [0, 3, 2]]
    assert (
        solve(problem_of("min-wavelengths", ring_links(4), paths, directed=True), name).value == 1
    )


@BOTH
def test_separate_rings_in_a_mesh_are_coloured_side_by_side(name):
    links = [*ring_links(3), *ring_links(3, first=3), (0, 3), (1, 4)]
    paths = [[0, 1, 2], [1, 2, 0], [2, 0, 1], [3, 4, 5], [5, 3]]
    assert solve(problem_of("min-wavelengths", links, paths), name).value == 3


@BOTH
def test_two_parallel_links_are_a_ring(name):
    routes = Routes.from_lists([[0], [2], [3], [1]])
    problem = Problem.on_routes(Objective.MIN_WAVELENGTHS, network_of([(0, 1), (0, 1)]), routes)
    assert solve(problem, name).value == 2
