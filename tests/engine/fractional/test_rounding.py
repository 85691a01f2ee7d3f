import math
from collections import Counter
from statistics import mean

import numpy as np
import pytest
from hypothesis import given, settings
from pytest import approx

from tests.engine.fractional.reference import SEEDS, fractional, integral, optimum, small_problem
from tests.engine.instances import problem_of
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.families import family_named
from wdmsim.engine.fractional.demand import RouteDemand
from wdmsim.engine.fractional.rounding import (
    balanced_colour,
    independent_rounding,
    randomised_rounding,
)
from wdmsim.engine.fractional.rounding.independent_rounding import draw_classes
from wdmsim.engine.fractional.rounding.randomised_rounding import draw_rounds
from wdmsim.engine.problem import NONE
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
        ("tree-five-cycle", 20, {"fibers": 3}, "balanced-colour", "1.336"),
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


def watch_leftovers(monkeypatch, module):
    """Return a list that gains, on each run, the wavelengths drawn and the highest load left."""
    runs, finished = [], module.finished

    def watched(problem, wavelengths, allowed, *rest):
        runs.append((allowed, problem.take(np.flatnonzero(wavelengths == NONE)).loads.max()))
        return finished(problem, wavelengths, allowed, *rest)

    monkeypatch.setattr(module, "finished", watched)
    return runs


@pytest.mark.parametrize(
    ("family", "options", "optimum", "beta"),
    [
        ("star", {"simplex": True, "sites": 6}, 240, 5 / 3),
        ("tree-five-cycle", {}, 600, 7 / 5),
        ("tree-five-cycle", {"fibers": 2}, 240, 7 / 5),
        ("binary-tree", {"sites": 6, "fibers": 3}, 80, 7 / 5),
        ("ring-five-cycle", {}, 600, 2),
        ("ring-five-cycle", {"fibers": 2}, 240, 3 / 2),
        ("star-triangle", {}, 720, 2),
    ],
)
def test_randomised_rounding_keeps_to_the_papers_three_figures_at_a_high_load(
    family, options, optimum, beta, monkeypatch
):
    """The figures come from the instance and β alone, never from the run's own guarantee."""
    runs = watch_leftovers(monkeypatch, randomised_rounding)
    problem = integral(family_named(family).problem(240, **options))
    solutions = [solve(problem, "randomised-rounding", Effort(seed=seed)) for seed in range(4)]
    drawn, left = np.mean(runs, axis=0)
    slack = math.sqrt(optimum)
    assert solutions[0].bound.value == optimum
    assert drawn == approx(optimum * math.log(beta), abs=slack)
    assert left / problem.fibers[0] <= optimum / beta + slack
    assert mean(s.guarantee_limit for s in solutions) <= (1 + math.log(beta)) * optimum + slack
    assert all(solution.value <= solution.guarantee_limit for solution in solutions)


def test_independent_rounding_draws_f_classes_and_each_by_its_own_coin(monkeypatch):
    runs = watch_leftovers(monkeypatch, independent_rounding)
    problem = family_named("tree-five-cycle").problem(1)
    for seed in range(100):
        solve(problem, "independent-rounding", Effort(seed=seed))
    # Five classes of weight 1/2 each hold two of the five routes, so it takes three to hold all.
    assert np.mean(runs, axis=0)[0] == approx(2.5, abs=0.3)
    assert {drawn for drawn, left in runs if left == 0} == {3, 4, 5}


@pytest.mark.parametrize("name", ["independent-rounding", "lp-round-up"])
def test_rounding_meets_the_fractional_optimum_where_first_fit_is_far_above_it(name):
    paths = [path for path in ([0, 1], [3, 4], [0, 1, 2], [1, 2, 3, 4]) for _ in range(50)]
    problem = problem_of("min-wavelengths", [(0, 1), (1, 2), (2, 3), (3, 4)], paths, directed=True)
    solution = solve(problem, name)
    assert (solution.value, solve(problem, "first-fit").value) == (100, 150)
    assert "first-fit" not in " ".join(solution.notes)


@pytest.mark.parametrize("name", ["independent-rounding", "lp-round-up"])
@given(seed=SEEDS)
def test_a_rounding_that_hands_first_fits_plan_back_says_so(name, seed):
    problem = integral(small_problem(seed, "tree", directed=True, fibers=1))
    solution, first_fit = solve(problem, name), solve(problem, "first-fit")
    notes = " ".join(solution.notes)
    says_so = "first-fit's plan" in notes and "nothing to round" in notes
    assert says_so == (first_fit.value <= optimum(fractional(problem)) + 1e-6)
    assert not says_so or solution.value == first_fit.value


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
    assert solution.value <= solution.guarantee_limit <= ratio * 400 + math.sqrt(400)


@pytest.mark.parametrize(
    ("family", "balance"), [("binary-tree", 4 / 5), ("locally-symmetric", (2 + math.sqrt(2)) / 4)]
)
def test_balanced_colours_descent_places_nearly_all_and_mixes_each_link_evenly(
    family, balance, monkeypatch
):
    wished, first_fit = [], balanced_colour.first_fit

    def watched(problem, routes, wishes):
        wished.append(wishes)
        return first_fit(problem, routes, wishes)

    monkeypatch.setattr(balanced_colour, "first_fit", watched)
    problem = family_named(family).problem(400, sites=10)
    wavelengths = solve(problem, "balanced-colour").wavelengths
    assert np.mean(wavelengths == wished[0]) > 0.9
    for link in range(9):
        both_ways = wavelengths[problem.routes.owners[problem.routes.arcs >> 1 == link]]
        assert len(set(both_ways.tolist())) == approx((2 - balance) * 400, abs=15)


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
