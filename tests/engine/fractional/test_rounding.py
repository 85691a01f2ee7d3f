import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from pytest import approx

from tests.engine.fractional.reference import SEEDS, fractional, integral, optimum, small_problem
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.families import family_named
from wdmsim.engine.fractional.demand import RouteDemand
from wdmsim.engine.fractional.rounding.independent_rounding import draw_classes
from wdmsim.engine.fractional.rounding.randomised_rounding import draw_rounds
from wdmsim.engine.solve import solve

THREE_CLASSES = [(0.25, ((0, 1),)), (1.5, ((1, 1),)), (0.75, ((2, 1),))]


@pytest.mark.parametrize("shape", ["tree", "ring", "mesh"])
@given(seed=SEEDS)
def test_randomised_rounding_lies_between_the_fractional_bound_and_its_limit(shape, seed):
    problem = small_problem(seed, shape)
    solution = solve(integral(problem), "randomised-rounding", Effort(seed=seed))
    assert solution.bound.value == math.ceil(optimum(problem) - 1e-6)
    assert solution.value <= solution.guarantee_limit


@pytest.mark.parametrize(
    ("family", "load", "options", "finisher", "ratio"),
    [
        ("tree", 6, {"simplex": True}, "tree-five-thirds", "1.511"),
        ("binary-tree", 6, {}, "tree-five-thirds", "1.511"),
        ("tree-five-cycle", 20, {}, "balanced-colour", "1.336"),
        ("ring-all-clash", 6, {}, "ring-tucker", "1.693"),
        ("ring", 6, {"fibers": 2}, "ring-k-fibers", "1.405"),
        ("star-triangle", 6, {}, "first-fit", "1.693"),
    ],
)
def test_the_network_decides_the_finisher_and_the_ratio(family, load, options, finisher, ratio):
    solution = solve(family_named(family).problem(load, **options), "randomised-rounding")
    assert solution.value <= solution.guarantee_limit
    assert finisher in solution.notes[0]
    assert f"{ratio} holds only as the load grows" in solution.notes[1]


@pytest.mark.parametrize(
    ("draw", "rate"),
    [
        (draw_classes, 1),
        (lambda colouring, rng: draw_rounds(colouring, 0.5, rng), 0.5),
        (lambda colouring, rng: draw_rounds(colouring, 1.7, rng), 1.7),
    ],
)
def test_each_class_is_drawn_in_proportion_to_its_weight(draw, rate):
    rng, runs = np.random.default_rng(1), 4000
    drawn = Counter(packing for _ in range(runs) for packing in draw(THREE_CLASSES, rng))
    for weight, packing in THREE_CLASSES:
        assert drawn[packing] / runs == approx(rate * weight, abs=0.04)


@given(seed=SEEDS)
def test_no_unit_of_weight_gets_more_rounds_than_the_rate_rounded_up(seed):
    assert 3 <= len(draw_rounds(THREE_CLASSES, 1.7, np.random.default_rng(seed))) <= 6


@pytest.mark.parametrize("name", ["independent-rounding", "balanced-colour"])
@pytest.mark.parametrize("family", ["binary-tree", "locally-symmetric"])
@settings(max_examples=10)
@given(seed=SEEDS)
def test_tree_roundings_keep_their_limits_at_full_load(name, family, seed):
    solution = solve(family_named(family).problem(8, seed), name, Effort(seed=seed))
    assert 8 <= solution.value <= solution.guarantee_limit
    assert "only as the load grows" in solution.notes[0]


@pytest.mark.parametrize(("family", "ratio"), [("binary-tree", 1.4), ("locally-symmetric", 1.367)])
def test_balanced_colour_sets_little_aside_at_a_high_load(family, ratio):
    solution = solve(family_named(family).problem(400, sites=10), "balanced-colour")
    assert solution.guarantee_limit <= ratio * 400 + math.sqrt(400)


@pytest.mark.parametrize("shape", ["tree", "ring", "mesh"])
@given(seed=SEEDS)
def test_rounding_up_adds_less_than_the_number_of_routes(shape, seed):
    problem = integral(small_problem(seed, shape))
    solution = solve(problem, "lp-round-up")
    routes = len(RouteDemand.of(problem)[0])
    assert solution.value <= solution.guarantee_limit < optimum(fractional(problem)) + routes


def test_rounding_up_is_nearly_exact_for_many_copies_of_few_routes():
    assert 503 <= solve(family_named("tree-five-cycle").problem(201), "lp-round-up").value <= 505


@pytest.mark.parametrize("name", ["randomised-rounding", "independent-rounding", "balanced-colour"])
def test_the_seed_and_the_work_decide_the_result(name):
    problem = family_named("binary-tree").problem(10, sites=16)
    first, again, other = (
        solve(problem, name, Effort(work=2000, seed=seed)).wavelengths for seed in (1, 1, 2)
    )
    assert (first == again).all()
    assert (first != other).any()
