from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.engine.fractional.reference import SEEDS, fractional, optimum, small_problem
from tests.engine.instances import problem_of
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.colouring import SitePatterns, WeightedClasses
from wdmsim.engine.families import family_named
from wdmsim.engine.fractional.balanced.balanced_fractional import lightest_patterns
from wdmsim.engine.fractional.balanced.sites import PaddedTree
from wdmsim.engine.fractional.budget import WorkLimit
from wdmsim.engine.fractional.verify import verify_fractional
from wdmsim.engine.solve import solve
from wdmsim.errors import InputError

LOADS = st.sampled_from([1, 2, 3, 5, 40])


@settings(max_examples=20)
@given(seed=SEEDS, load=LOADS)
def test_full_load_costs_at_most_seven_fifths(seed, load):
    problem = fractional(family_named("binary-tree").problem(load, seed))
    solution = solve(problem, "balanced-fractional")
    assert load <= solution.value <= solution.guarantee_limit + 1e-6 <= 1.4 * load + 2e-6
    assert solution.bound.value == load


@settings(max_examples=20)
@given(seed=SEEDS, load=LOADS)
def test_symmetric_full_load_costs_under_1_367_and_the_lp_is_no_worse_than_the_formula(seed, load):
    problem = fractional(family_named("locally-symmetric").problem(load, seed))
    by_lp, by_formula = solve(problem, "balanced-fractional"), solve(problem, "fract-color")
    assert by_lp.value - 1e-6 <= by_formula.value <= by_formula.guarantee_limit < 1.367 * load


@pytest.mark.parametrize("through", range(11))
@pytest.mark.parametrize("across", [0, 3, 10])
def test_the_formula_holds_for_every_share_of_lightpaths_that_end(through, across):
    turns = [[1, 0, 2]] * through + [[1, 0, 3]] * (through // 2) + [[2, 0, 3]] * across + [[0, 1]]
    paths = turns + [path[::-1] for path in turns]
    problem = problem_of("fractional", [(0, 1), (0, 2), (0, 3)], paths, directed=True)
    assert solve(problem, "fract-color").value < 1.367 * problem.loads.max()


@given(seed=SEEDS)
def test_classes_and_patterns_are_two_valid_forms_of_one_colouring(seed):
    problem = small_problem(seed, "binary", directed=True, fibers=1)
    solution = solve(problem, "balanced-fractional")
    assert isinstance(solution.colouring, WeightedClasses)
    assert solution.value >= optimum(problem) - 1e-6
    patterns = lightest_patterns(PaddedTree.of(problem), WorkLimit(Effort()))
    verify_fractional(problem, replace(solution, colouring=patterns))


def test_a_large_colouring_comes_as_named_pattern_weights():
    problem = fractional(family_named("locally-symmetric").problem(100, sites=31))
    solution = solve(problem, "fract-color")
    assert isinstance(solution.colouring, SitePatterns)
    written = solution.colouring.to_dict(problem.network)["site_patterns"]
    assert {entry["site"] for entry in written["sites"]} == set(problem.network.site_names)
    for entry in written["sites"]:
        assert sum(pattern["weight"] for pattern in entry["patterns"]) == approx(solution.value)


@pytest.mark.parametrize(
    ("paths", "words"),
    [
        ([[0, 1]], "0→1 carries 1 and 1→0 0"),
        ([[0, 1, 2], [2, 1], [1, 0]], "0→1→2 is taken by 1, and the opposite way by 0"),
    ],
)
def test_a_lack_of_symmetry_is_named(paths, words):
    with pytest.raises(InputError, match=words):
        solve(problem_of("fractional", [(0, 1), (1, 2)], paths, directed=True), "fract-color")


def test_a_site_can_need_more_than_lemma_9_of_ferreira_perennes_and_rivano_allows():
    clockwise = [[1, 0, 2], [2, 0, 3], [3, 0, 1]]
    both_ways = [[2, 0, 3], [3, 0, 2], [0, 1], [1, 0]]
    star = [(0, 1), (0, 2), (0, 3)]
    problem = problem_of("fractional", star, clockwise + both_ways, directed=True)
    alpha, beta, gamma, load = 0, 1, 1, 2
    mixed = max(alpha * beta + alpha * gamma + beta * gamma, gamma * load / 2)
    assert 4 * load / 5 + 4 * mixed / (5 * load) + 2 * (alpha + beta) / 5 == approx(2.4)
    assert solve(problem, "balanced-fractional").value == approx(2.6)
