import math

import pytest
from hypothesis import given, settings
from pytest import approx

from tests.engine.fractional.reference import (
    SEEDS,
    all_classes,
    fractional,
    integral,
    optimum,
    small_problem,
)
from tests.engine.instances import KNOWN, known_problem, problem_of
from wdmsim.engine.families import family_named
from wdmsim.engine.fractional.demand import RouteDemand
from wdmsim.engine.fractional.local_sets import Bag, split, too_many
from wdmsim.engine.registry import algorithm_named
from wdmsim.engine.solve import solve, why_not


@given(seed=SEEDS)
def test_local_sets_are_counted_and_listed_exactly(seed):
    problem = small_problem(seed, "mesh")
    demand, lightpaths = RouteDemand.of(problem)
    expected = {
        tuple((r, row[on].sum()) for r, on in enumerate(lightpaths) if row[on].any())
        for row in all_classes(problem)
    }
    everything = [Bag(list(range(len(problem.fibers))), 0)]
    assert sorted(split(demand, everything, len(expected))[0].sets) == sorted(expected)
    assert too_many(demand, everything, len(expected) - 1)


@pytest.mark.parametrize(
    ("name", "shape", "options"),
    [
        ("trace-lp", "tree", {}),
        ("reduced-trace-lp", "tree", {"directed": True, "fibers": 1}),
        ("treewidth-lp", "mesh", {}),
        ("treewidth-lp", "ring", {}),
    ],
)
@given(seed=SEEDS)
def test_the_value_is_that_of_the_lp_over_all_maximal_classes(name, shape, options, seed):
    problem = small_problem(seed, shape, **options)
    assert solve(problem, name).value == approx(optimum(problem))


@pytest.mark.parametrize("family", ["binary-tree", "tree"])
@settings(max_examples=10)
@given(seed=SEEDS)
def test_the_tree_methods_agree_at_full_load(family, seed):
    problem = fractional(family_named(family).problem(2, seed, sites=10, simplex=True))
    best = solve(problem, "column-generation").value
    for name in ("trace-lp", "reduced-trace-lp"):
        if why_not(algorithm_named(name), problem) is None:
            assert solve(problem, name).value == approx(best)
    assert solve(problem, "tree-k-checker").value == approx(math.ceil(best - 1e-6))


def test_the_reduced_lp_keeps_a_cycle_of_four_turns_consistent():
    links = [(0, leg) for leg in range(1, 5)] + [
        (leg, 3 + 2 * leg + i) for leg in range(1, 5) for i in (0, 1)
    ]
    paths = [
        [3 + 2 * a + start, a, 0, z, 3 + 2 * z + end]
        for a, z in [(1, 2), (2, 3), (3, 4), (4, 1)]
        for start, end in [(0, 1), (1, 0)]
    ]
    paths += [[5, 1, 6], [8, 2, 7], [9, 3, 10]]
    problem = problem_of("fractional", links, paths, directed=True)
    assert solve(problem, "reduced-trace-lp").value == approx(optimum(problem))


@pytest.mark.parametrize(
    ("name", "shape", "directed"),
    [("tree-k-checker", "tree", True), ("ring-k-checker", "ring", None)],
)
@pytest.mark.parametrize("fibers", [1, 2])
@given(seed=SEEDS)
def test_a_checker_is_within_one_of_the_optimum_rounded_up(name, shape, directed, fibers, seed):
    problem = small_problem(seed, shape, directed=directed, fibers=fibers)
    best, solution = optimum(problem), solve(problem, name)
    assert round(solution.value, 6) - math.ceil(best - 1e-6) in ((0,) if fibers == 1 else (0, 1))
    assert solution.bound.value <= best + 1e-6


@given(seed=SEEDS)
def test_whole_traces_give_the_fewest_wavelengths(seed):
    problem = integral(small_problem(seed, "tree"))
    solution = solve(problem, "integral-trace")
    assert solution.value == approx(optimum(problem))
    assert solution.optimal


def test_whole_traces_do_not_grow_with_the_copies_of_a_route():
    assert solve(family_named("tree-five-cycle").problem(201), "integral-trace").value == 503


EXACT = {
    "fractional": ["column-generation", "trace-lp", "reduced-trace-lp", "treewidth-lp"],
    "min-wavelengths": ["integral-trace", "branch-and-bound"],
}


@pytest.mark.parametrize(
    ("name", "instance"),
    [
        pytest.param(name, instance, id=f"{name} on {instance['name']}")
        for instance in KNOWN
        for name in EXACT.get(instance["objective"], ())
        if why_not(algorithm_named(name), known_problem(instance)) is None
    ],
)
def test_every_exact_method_that_applies_meets_the_known_optimum(name, instance):
    assert solve(known_problem(instance), name).value == approx(instance["optimum"])
