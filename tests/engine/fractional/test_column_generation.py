import math
from dataclasses import replace
from threading import Event

import numpy as np
import pytest
from hypothesis import given
from pytest import approx

from tests.engine.fractional.reference import (
    SEEDS,
    all_classes,
    fractional,
    integral,
    mycielski_problem,
    optimum,
    small_problem,
)
from tests.engine.instances import problem_of
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.families import family_named
from wdmsim.engine.fractional.bags import oracle_bags
from wdmsim.engine.fractional.bound import fractional_bound
from wdmsim.engine.fractional.budget import WorkLimit
from wdmsim.engine.fractional.columns import generate
from wdmsim.engine.fractional.columns.oracles import by_cp_sat, by_dynamic_program
from wdmsim.engine.fractional.demand import RouteDemand
from wdmsim.engine.fractional.local_sets import split
from wdmsim.engine.solve import solve
from wdmsim.errors import InputError

HARD = fractional(family_named("tree").problem(15, sites=20, fibers=3))


@pytest.mark.parametrize("shape", ["tree", "ring", "mesh"])
@given(seed=SEEDS)
def test_the_value_is_that_of_the_lp_over_all_maximal_classes(shape, seed):
    problem = small_problem(seed, shape)
    solution = solve(problem, "column-generation")
    assert solution.value == approx(optimum(problem))
    assert solution.optimal


@pytest.mark.parametrize("order", [3, 4])
def test_the_exact_oracle_reaches_the_optimum_with_no_help_from_the_heuristics(order, monkeypatch):
    monkeypatch.setattr(generate, "heavy_packings", lambda *_: ())
    monkeypatch.setattr(generate, "greedy_colouring", lambda *_: None)
    problem = fractional(mycielski_problem(order))
    assert solve(problem, "column-generation").value == approx(optimum(problem))


@pytest.mark.parametrize("shape", ["tree", "ring", "mesh"])
@given(seed=SEEDS)
def test_each_oracle_finds_the_heaviest_class(shape, seed):
    problem = small_problem(seed, shape)
    demand, lightpaths = RouteDemand.of(problem)
    prices = np.random.default_rng(seed).random(len(demand))
    of_lightpath = np.zeros(len(problem))
    for price, sharing in zip(prices, lightpaths, strict=True):
        of_lightpath[sharing] = price
    heaviest = (all_classes(problem) @ of_lightpath).max()
    answers = [by_cp_sat(demand, prices, WorkLimit(Effort()))]
    if shape != "mesh":
        answers.append(by_dynamic_program(split(demand, oracle_bags(problem), 10**6), prices))
    for held, ceiling in answers:
        assert (demand.loads_of(held) <= demand.fibers).all()
        assert (prices @ held, ceiling) == approx((heaviest, heaviest))


@pytest.mark.parametrize(("order", "value"), [(3, 5 / 2), (4, 29 / 10), (5, 941 / 290)])
def test_mycielski_graphs_have_their_published_fractional_chromatic_numbers(order, value):
    assert solve(fractional(mycielski_problem(order)), "column-generation").value == approx(value)


@pytest.mark.parametrize("effort", [Effort(seconds=0), Effort(work=1), Effort(work=1500)])
def test_stopped_early_it_brackets_the_optimum(effort):
    best = solve(HARD, "column-generation").value
    solution = solve(HARD, "column-generation", effort)
    assert solution.bound.value <= best + 1e-6 < solution.value
    assert "stopped early" in solution.notes[0]


def test_progress_closes_in_from_both_sides_and_cancel_ends_the_run():
    seen, cancel = [], Event()
    final = solve(HARD, "column-generation", Effort(report=seen.append)).value
    assert [round(step.value, 6) for step in seen] == sorted(
        (round(step.value, 6) for step in seen), reverse=True
    )
    assert max(step.bound for step in seen) == approx(final) == seen[-1].value
    stopped = solve(HARD, "column-generation", Effort(cancel=cancel, report=lambda _: cancel.set()))
    assert stopped.value == seen[0].value > final


def test_a_long_full_chain_is_settled_by_its_first_classes():
    problem = fractional(family_named("chain").problem(20, sites=400))
    assert solve(problem, "column-generation", Effort(work=1)).value == 20


def test_classes_that_would_be_too_long_to_list_are_refused():
    triangle = fractional(family_named("star-triangle").problem(1, fibers=9999))
    with pytest.raises(InputError, match="more than 10,000,000 entries"):
        solve(triangle.take(np.arange(48_000) % 3), "column-generation")


def test_many_groups_that_never_compete_are_coloured_side_by_side():
    links = [(site, site + 1) for site in range(100)]
    paths = [list(link) for link in links for _ in range(3 + link[0] % 5)]
    assert solve(problem_of("fractional", links, paths, fibers=2), "auto").value == approx(3.5)


def test_pins_and_reserved_channels_are_ignored_with_a_note():
    problem = fractional(family_named("ring-five-cycle").problem(1))
    network = replace(problem.network, reserved=(0,))
    pinned = replace(problem, network=network, pins=np.full(5, 1, dtype=np.int32))
    solution = solve(pinned, "column-generation")
    assert solution.value == approx(2.5)
    assert "ignored" in solution.notes[0]


@pytest.mark.parametrize("shape", ["tree", "ring", "mesh"])
@given(seed=SEEDS)
def test_the_bound_is_the_fractional_optimum_rounded_up(shape, seed):
    problem = small_problem(seed, shape)
    bound = fractional_bound(integral(problem), Effort())
    assert bound.value == math.ceil(optimum(problem) - 1e-6)


@pytest.mark.parametrize(
    ("family", "value", "words"),
    [("star-triangle", 12, "Of 12 lightpaths"), ("tree-five-cycle", 10, "at most 2 can share")],
)
def test_the_bound_passes_the_load_and_says_why(family, value, words):
    problem = family_named(family).problem(4)
    bound = fractional_bound(problem, Effort())
    assert problem.loads.max() == 8
    assert bound.value == value
    assert words in bound.reason


def test_a_start_that_breaks_the_rules_does_not_mislead_the_bound():
    problem = family_named("star-triangle").problem(4)
    broken = replace(solve(problem, "first-fit"), wavelengths=np.zeros(12, dtype=np.int32))
    assert fractional_bound(problem, Effort(start=broken)).value == 12


def test_no_bound_is_tried_for_too_many_lightpaths():
    problem = problem_of("min-wavelengths", [(0, 1)], [[0, 1]]).take(np.zeros(30_000, dtype=int))
    assert fractional_bound(problem, Effort()) is None
