"""Protected pairs, against trying every plan."""

import math
from dataclasses import replace
from itertools import product
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.engine.brute_force import (
    INTEGRAL,
    diverse,
    optimum,
    random_protected_problem,
    routes_of,
    with_limits,
)
from tests.engine.instances import network_of
from tests.engine.meshes import mesh_problem
from tests.engine.optima import (
    assert_auto_and_exact_prove_the_optimum,
    assert_no_bound_passes_the_optimum_and_cp_sat_meets_it,
    no_better_than,
)
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.bounds.prices import fares
from wdmsim.engine.exact.parts import solve_parts
from wdmsim.engine.obstacles import carriable
from wdmsim.engine.opening import opening_plan
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.protection import exposed
from wdmsim.engine.record import Budget, Incumbent
from wdmsim.engine.solution import Solution, value_of
from wdmsim.engine.solve import solve
from wdmsim.engine.verify import BrokenSolutionError, verify
from wdmsim.model.routes import Routes


def in_every_mode(test):
    test = settings(max_examples=6)(given(seed=st.integers(0, 10**6))(test))
    test = pytest.mark.parametrize("objective", INTEGRAL)(test)
    return pytest.mark.parametrize("simplex", [False, True], ids=["duplex", "simplex"])(test)


def protected(problem, **changes):
    """Each lightpath with a partner, and all routes free."""
    twice = problem.take(np.arange(len(problem)).repeat(2))
    pairs, free = np.arange(len(twice)).reshape(-1, 2), Routes.none(len(twice))
    return replace(twice, routes=free, pairs=pairs, profits=twice.profits / 2, **changes)


@in_every_mode
def test_auto_and_exact_prove_the_brute_force_optimum(objective, simplex, seed):
    free = random_protected_problem(seed, objective, simplex)
    for problem in (free, free.on_first_routes()):
        assert_auto_and_exact_prove_the_optimum(problem)


@in_every_mode
def test_no_bound_passes_the_optimum_and_cp_sat_alone_meets_it(objective, simplex, seed):
    problem = random_protected_problem(seed + 1, objective, simplex)
    assert_no_bound_passes_the_optimum_and_cp_sat_meets_it(problem)


@settings(max_examples=15)
@given(seed=st.integers(0, 10**6), simplex=st.booleans())
def test_short_of_dark_pairs_a_plan_leaves_out_as_few_lightpaths_as_any(seed, simplex):
    problem = with_limits(random_protected_problem(seed, Objective.MIN_FIBERS, simplex), seed)
    most = optimum(problem.as_packing(problem.fiber_limits, problem.wavelengths))
    if most is not None and len(
        carriable(replace(problem, objective=Objective.MAX_ACCEPTED))
    ) == len(problem):
        solution = solve(problem, "auto", Effort(seconds=60))
        assert (solution.wavelengths != NONE).sum() == most


@settings(max_examples=25)
@given(seed=st.integers(0, 10**6), simplex=st.booleans())
def test_without_ducts_or_reach_a_pair_pays_what_its_cheapest_diverse_routes_do(seed, simplex):
    problem = random_protected_problem(seed, Objective.MIN_FIBERS, simplex)
    links = tuple(replace(link, ducts=(), reserved=()) for link in problem.network.links)
    network = replace(problem.network, links=links, reach_km=None)
    problem = replace(problem, network=network)
    prices = np.random.default_rng(seed).choice([0, 0.1, 0.7, 3], network.resource_count)
    paid = fares(problem, prices)
    for pair in problem.pairs:
        choices = product(*(routes_of(problem, lightpath) for lightpath in pair))
        arcs = (np.array(one + other) for one, other in choices if diverse(problem, one, other))
        least = min((prices[network.resources_of(both)].sum() for both in arcs), default=math.inf)
        assert paid[pair].sum() == pytest.approx(least)


@pytest.mark.parametrize("objective", INTEGRAL)
def test_on_a_mesh_the_search_beats_the_shortest_pairs_and_keeps_them_diverse(objective):
    plain = mesh_problem(objective, "nobel-us", 60, wavelengths=4 if "fibers" in objective else 12)
    links = tuple(
        replace(link, ducts=("shared",) * (index in (0, 9, 15)))
        for index, link in enumerate(plain.network.links)
    )
    problem = protected(plain, network=replace(plain.network, links=links), site_disjoint=True)
    effort = Effort(work=30_000)
    free, fixed = (solve(p, "search", effort) for p in (problem, problem.on_first_routes()))
    assert not no_better_than(problem, free.value, fixed.value)
    for pair in problem.pairs[free.wavelengths[::2] != NONE]:
        working, protection = (free.routes[lightpath] for lightpath in pair)
        assert diverse(problem, working.tolist(), protection.tolist())
        assert problem.network.km[working >> 1].sum() <= problem.network.km[protection >> 1].sum()


@pytest.mark.parametrize("objective", [Objective.MAX_ACCEPTED, Objective.MIN_WAVELENGTHS])
def test_re_solving_parts_improves_on_first_fit_and_keeps_pairs_whole(objective):
    problem = protected(mesh_problem(objective, "nobel-us", 60, wavelengths=8))
    record = Incumbent(problem, Effort(work=30_000))
    record.offer(opening := opening_plan(problem, None))
    solve_parts(Budget.of(record))
    verify(problem, record.best)
    assert not no_better_than(problem, record.value, opening.value)


@settings(max_examples=25)
@given(seed=st.integers(0, 10**6))
def test_exactly_the_pairs_that_share_a_risk_are_exposed(seed):
    problem, rng = random_protected_problem(seed, Objective.MIN_FIBERS, False), Random(seed)
    chosen = [rng.choice(routes_of(problem, lightpath)) for lightpath in range(len(problem))]
    expected = [
        partner != NONE and not diverse(problem, route, chosen[partner])
        for route, partner in zip(chosen, problem.partners, strict=True)
    ]
    assert exposed(problem, *[Routes.from_lists(chosen)] * 2).tolist() == expected


def test_a_start_whose_pairs_are_not_diverse_is_mended():
    plain = mesh_problem("min-wavelengths", "nobel-us", 10)
    both_alike = plain.routes.take(np.arange(10).repeat(2))
    start = Solution(both_alike, np.arange(20, dtype=np.int32), 20)
    solution = solve(problem := protected(plain), "search", Effort(work=0, start=start))
    for pair in problem.pairs:
        assert diverse(problem, *(solution.routes[lightpath].tolist() for lightpath in pair))


BOW_TIE = [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (2, 4)]


@pytest.mark.parametrize(
    ("second", "wavelengths", "ducts", "site_disjoint", "fault"),
    [
        ([0, 2, 6, 8], [0, 0], (), False, None),
        ([4, 6, 8], [0, 1], (), False, "both of its lightpaths through link 0–2"),
        ([0, 2, 6, 8], [0, 0], ("tunnel",), False, "both of its lightpaths through duct tunnel"),
        ([0, 2, 6, 8], [0, 0], (), True, "both of its lightpaths through site 2"),
        ([0, 2, 6, 8], [0, NONE], (), False, "only one of its two lightpaths"),
        ([0, 2, 6, 8], [NONE, 0], (), False, "only one of its two lightpaths"),
    ],
)
def test_the_verifier_rejects_exposed_and_halved_pairs(
    second, wavelengths, ducts, site_disjoint, fault
):
    network = network_of(BOW_TIE, wavelengths=2)
    links = (replace(link, ducts=ducts * (i in (1, 5))) for i, link in enumerate(network.links))
    network = replace(network, links=tuple(links))
    plain = Problem.on_routes(Objective.MAX_ACCEPTED, network, Routes.from_lists([[4, 10]]))
    problem = protected(plain, site_disjoint=site_disjoint)
    routes, wavelengths = Routes.from_lists([[4, 10], second]), np.array(wavelengths)
    solution = Solution(routes, wavelengths, value_of(problem, routes, wavelengths))
    if fault is None:
        verify(problem, solution)
    else:
        with pytest.raises(BrokenSolutionError, match=fault):
            verify(problem, solution)
