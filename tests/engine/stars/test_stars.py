from fractions import Fraction
from itertools import product
from statistics import mean

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.engine.instances import problem_of
from tests.engine.shapes.cases import SEEDS, fiber_floor, fibers_taken, optimum, random_problem
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.families import family_named
from wdmsim.engine.solve import solve
from wdmsim.engine.stars import random_orientation
from wdmsim.engine.stars.derandomised import best_expected_orientation
from wdmsim.engine.stars.orient import Multigraph, oriented_colours


def group_counts(problem, graph):
    links, width = len(problem.loads), problem.wavelengths
    ends = (np.bincount(side, minlength=links) for side in (graph.tails, graph.heads))
    return sum(-(-count // width) for count in ends)


def star_of(edges, **options):
    links = [(0, site) for site in range(1, 1 + max(map(max, edges)))]
    return problem_of("min-fibers", links, [[a, 0, z] for a, z in edges], **options)


@given(SEEDS)
def test_star_orient_takes_no_more_than_its_groups_or_the_floor(seed):
    problem = random_problem("star", "min-fibers", seed)
    solution = solve(problem, "star-orient")
    limits = np.maximum(group_counts(problem, Multigraph.of(problem)), fiber_floor(problem))
    assert (fibers_taken(problem, solution) <= limits).all()
    assert solution.value <= solution.guarantee_limit


@pytest.mark.parametrize("name", ["star-orient", "star-random", "star-derandomised"])
@given(SEEDS)
def test_any_orientation_adds_at_most_one_fiber_to_a_link(name, seed):
    problem = random_problem("star", "min-fibers", seed)
    assert (fibers_taken(problem, solve(problem, name)) <= fiber_floor(problem) + 1).all()


def test_star_random_meets_its_ratio_on_average_and_follows_its_seed():
    problem = family_named("star").problem(2, sites=30, wavelengths=2)
    runs = [solve(problem, "star-random", Effort(seed=seed)) for seed in range(30)]
    assert mean(run.value for run in runs) <= (2 - 1 / 4) * 29
    assert len({run.wavelengths.tobytes() for run in runs}) == 30


@settings(max_examples=80)
@given(SEEDS)
def test_the_derandomised_groups_meet_the_ratio_under_any_costs(seed):
    problem = random_problem("star", "min-fibers", seed)
    floor = fiber_floor(problem)
    groups = np.maximum(group_counts(problem, best_expected_orientation(problem)), floor)
    limit = problem.costs @ (floor + (problem.loads > 0) * (1 - 2.0**-problem.wavelengths))
    solution = solve(problem, "star-derandomised")
    assert solution.value <= problem.costs @ groups <= limit
    assert solution.guarantee_limit == pytest.approx(limit)


@settings(max_examples=20)
@given(SEEDS, st.integers(2, 4))
def test_no_derandomised_choice_raises_the_exact_expected_cost(seed, width):
    rng = np.random.default_rng(seed)
    edges = [(1 + rng.permutation(4)[:2]).tolist() for _ in range(7)] + [[1, 4]]
    problem = star_of(edges, wavelengths=width, costs=rng.integers(1, 9, 4))
    graph = Multigraph.of(problem)
    chosen = best_expected_orientation(problem).tails != graph.tails
    costs = {
        coins: int(problem.costs @ group_counts(problem, graph.reversed_where(np.array(coins))))
        for coins in product([False, True], repeat=len(edges))
    }
    expected = [
        mean(Fraction(cost) for coins, cost in costs.items() if coins[:n] == tuple(chosen[:n]))
        for n in range(len(edges) + 1)
    ]
    assert expected == sorted(expected, reverse=True)


def test_a_directed_cycle_forms_twice_the_groups_that_the_derandomised_orientation_does():
    problem = star_of([(1, 2), (2, 3), (3, 4), (4, 1)], wavelengths=2)
    assert group_counts(problem, Multigraph.of(problem)).sum() == 8
    assert group_counts(problem, best_expected_orientation(problem)).sum() == 4


@pytest.mark.parametrize("level", [2, 3, 4])
def test_the_k4_family_holds_orientation_to_seven_sixths(level):
    problem = family_named("k4").problem(level)
    assert fiber_floor(problem).sum() == 8 * 3 ** (level - 1) - 4
    groups = group_counts(problem, best_expected_orientation(problem))
    assert groups.sum() >= 28 * 3 ** (level - 2) - 4


@settings(max_examples=80)
@given(SEEDS)
def test_two_colours_finds_the_least_cost(seed):
    problem = random_problem("star", "min-fibers", seed, wavelengths=(2,), sites=8, load=4)
    solution = solve(problem, "star-two-colours")
    assert solution.value == solution.guarantee_limit == pytest.approx(optimum(problem))
    assert solution.optimal


def test_two_colours_charges_each_odd_loop_to_its_cheapest_link():
    edges = [(1, 2), (2, 3), (3, 1), (4, 5), (5, 6), (6, 4)]
    problem = star_of(edges, wavelengths=2, costs=[5, 2, 9, 7, 7, 3])
    solution = solve(problem, "star-two-colours")
    assert fibers_taken(problem, solution).tolist() == [1, 2, 1, 1, 1, 2]
    assert solution.bound.value == 38


def test_two_colours_joins_two_odd_loops_that_meet():
    bow_tie = star_of([(1, 2), (2, 3), (3, 1), (1, 4), (4, 5), (5, 1)], wavelengths=2)
    assert solve(bow_tie, "star-two-colours").value == 6


def test_star_random_tosses_a_fair_coin_for_each_lightpath(monkeypatch):
    directed = []

    def watched(problem, graph):
        directed.append(graph)
        return oriented_colours(problem, graph)

    monkeypatch.setattr(random_orientation, "oriented_colours", watched)
    solve(star_of([(1, 2)] * 1000, wavelengths=4), "star-random")
    assert np.mean(directed[0].tails) == pytest.approx(0.5, abs=0.05)
