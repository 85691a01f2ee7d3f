"""Lightpaths that take runs of slots: against brute force, and on grids of many words."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.engine.brute_force import (
    INTEGRAL,
    optimum,
    random_problem,
    random_protected_problem,
    with_chains,
    with_limits,
    with_quality,
    with_signals,
    with_widths,
)
from tests.engine.instances import problem_of
from tests.engine.meshes import freed
from tests.engine.optima import (
    assert_auto_and_exact_prove_the_optimum,
    assert_no_bound_passes_the_optimum_and_cp_sat_meets_it,
)
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.bounds.loads import fiber_floors, load_bound
from wdmsim.engine.bounds.prices import crossing_bound
from wdmsim.engine.obstacles import stranded
from wdmsim.engine.problem import NONE, Objective
from wdmsim.engine.registry import all_algorithms
from wdmsim.engine.solution import Solution
from wdmsim.engine.solve import solve, why_not
from wdmsim.engine.verify import BrokenSolutionError, verify
from wdmsim.errors import InputError
from wdmsim.model.grid import Band
from wdmsim.model.modes import Mode
from wdmsim.model.routes import Routes

ONE_SLOT = Mode("slot", 100, 12.5)  # so a lightpath of n hundred Gb/s takes n slots
TRIANGLE = [(0, 1), (1, 2), (0, 2)]


def sized(objective, links, paths, widths, bands=(8,), modes=(ONE_SLOT,), each=None, **options):
    """`each` has the changes to some links, by index. Every link is 100 km long."""
    problem = problem_of(objective, links, paths, wavelengths=sum(bands), **options)
    network = replace(
        problem.network,
        links=tuple(
            replace(link, **{"km": 100.0, **(each or {}).get(index, {})})
            for index, link in enumerate(problem.network.links)
        ),
        bands=tuple(Band(f"B{i}", 170.0 + 10 * i, slots) for i, slots in enumerate(bands)),
        modes=modes,
    )
    return with_signals(replace(problem, network=network), 100.0 * np.array(widths))


def on_one_link(objective, widths, **options):
    return sized(objective, [(0, 1)], [[0, 1]] * len(widths), widths, **options)


def pinned(problem, *pins):
    return replace(problem, pins=np.array(pins, dtype=np.int32))


def small(seed, objective, routing, limited):
    simplex = seed % 4 == 0
    if routing == "pairs":
        return limited(random_protected_problem(seed, objective, simplex), seed)
    if routing == "chains":
        return with_chains(limited(random_problem(seed, objective, simplex, "fixed"), seed))
    return limited(random_problem(seed, objective, simplex, routing), seed)


@pytest.mark.parametrize("limited", [with_widths, with_quality])
@pytest.mark.parametrize("routing", ["chains", "mixed", "free", "pairs"])
@pytest.mark.parametrize("objective", INTEGRAL)
@settings(max_examples=2)
@given(seed=st.integers(1, 10**6))
def test_small_plans_equal_brute_force_and_no_bound_passes_them(objective, routing, limited, seed):
    problem = small(seed + INTEGRAL.index(objective), objective, routing, limited)
    assert_auto_and_exact_prove_the_optimum(problem)
    assert_no_bound_passes_the_optimum_and_cp_sat_meets_it(problem)


@pytest.mark.parametrize("seed", range(12))
def test_with_few_dark_pairs_the_bound_holds_for_every_plan_that_carries_as_many(seed):
    problem = with_widths(random_problem(seed, Objective.MIN_FIBERS, False, "fixed"), seed, 6)
    problem = with_limits(replace(problem, pins=np.full_like(problem.pins, NONE)), seed)
    problem = problem.take(np.flatnonzero(~stranded(problem)))
    plan = solve(problem, "search", Effort(work=4_000))
    missing = int((plan.wavelengths == NONE).sum())
    assert missing == 0 or optimum(problem, missing - 1) is None
    assert plan.bound.value <= optimum(problem, missing) + 1e-9 <= plan.value + 2e-9


def test_the_large_numbers_of_a_noise_budget_do_not_mislead_cp_sat():
    problem = small(764, Objective.MIN_FIBERS, "pairs", with_quality)
    assert solve(problem, "exact", Effort(work=10**6)).value == optimum(problem) == 4.5


def naive_first_fit(problem, widths):
    network, held, firsts = problem.network, set(), []
    edges = np.cumsum([band.slots for band in network.bands]).tolist()
    for route, width in zip(problem.routes, widths, strict=True):
        firsts.append(NONE)
        for first in range(network.wavelengths - width + 1):
            cells = {(arc // 2, s) for arc in route.tolist() for s in range(first, first + width)}
            if held.isdisjoint(cells) and not any(first < edge < first + width for edge in edges):
                firsts[-1] = first
                held |= cells
                break
    return firsts


def long_chain(objective, count=90):
    rng = np.random.default_rng(3)
    ends = np.sort([rng.choice(5, 2, replace=False) for _ in range(count)])
    widths = rng.choice([3, 7, 30, 70, 131], count).tolist()
    paths = [list(range(a, z + 1)) for a, z in ends.tolist()]
    links = [(site, site + 1) for site in range(4)]
    return sized(objective, links, paths, widths, bands=(500, 700)), widths


def test_first_fit_takes_the_lowest_run_across_words_and_within_bands():
    problem, widths = long_chain("max-accepted")
    firsts = solve(problem, "first-fit", Effort(work=0)).wavelengths.tolist()
    assert firsts == naive_first_fit(problem, widths)
    assert NONE in firsts
    assert max(firsts) > 1_100


@pytest.mark.parametrize("objective", INTEGRAL)
def test_a_search_of_counted_steps_repeats_and_is_no_worse_than_first_fit(objective):
    problem, _ = long_chain(objective)
    one, other = (solve(problem, "auto", Effort(work=1_500)) for _ in range(2))
    assert one.wavelengths.tolist() == other.wavelengths.tolist()
    gain = solve(problem, "first-fit", Effort(work=0)).value - one.value
    assert gain <= 0 if objective is Objective.MAX_ACCEPTED else gain >= 0


def test_a_start_that_is_optimal_is_kept():
    problem = on_one_link("min-fibers", [2, 3, 3])
    start = Solution(problem.routes, np.array([3, 5, 0], dtype=np.int32), 0)
    assert solve(problem, "auto", Effort(work=100, start=start)).wavelengths.tolist() == [3, 5, 0]


def test_a_detour_takes_the_wider_mode_that_reaches():
    modes = Mode("near", 100, 25, reach_km=100), Mode("far", 100, 50, reach_km=200)
    problem = freed(sized("max-accepted", TRIANGLE, [[0, 2]] * 8, [1] * 8, modes=modes))
    plan = solve(problem, "search", Effort(work=2_000))
    carried = plan.wavelengths != NONE
    assert sorted(problem.widths_on(plan.routes)[carried].tolist()) == [2, 2, 2, 2, 4, 4]


def test_the_fewest_hops_give_way_to_a_route_within_the_signals_own_reach():
    modes = Mode("near", 100, 25, reach_km=200), Mode("far", 100, 50)
    problem = sized(
        "min-fibers", TRIANGLE, [[0, 2]] * 2, [1, 1], modes=modes, each={2: {"km": 500}}
    )
    problem = with_signals(replace(freed(problem), metric="hops"), 100, [0, 1])
    assert problem.first_routes.as_tuples() == [(0, 2), (4,)]


@pytest.mark.parametrize(
    ("widths", "options", "fibers"),
    [
        ([5, 5, 5], {}, 3),  # no two share a fiber
        ([3, 3, 3, 3, 4], {}, 3),
        ([3, 3], {"bands": (5, 2)}, 2),
        ([4, 4], {"bands": (9,), "each": {0: {"reserved": (3,)}}}, 2),
        ([2, 2, 2], {"bands": (4, 4), "each": {0: {"bands": (1,)}}}, 2),
    ],
)
def test_floors_count_what_the_widths_leave_unfilled(widths, options, fibers):
    problem = on_one_link("min-uniform-fibers", widths, **options)
    assert fiber_floors(problem).tolist() == [fibers] == [optimum(problem)]
    assert f"of {sum(widths)} slots in all" in load_bound(problem).reason


def test_the_last_band_is_extended_only_where_it_is_lit():
    options = {"bands": (4, 4), "each": {0: {"bands": (0,)}}}
    assert solve(on_one_link("min-wavelengths", [3, 3, 3], bands=(4, 4))).value == 10
    detour = freed(sized("min-wavelengths", TRIANGLE, [[0, 1]] * 4, [3] * 4, **options))
    assert solve(detour, "search", Effort(work=500)).value == 10
    full = freed(sized("min-wavelengths", TRIANGLE, [[0, 1]] * 4, [4] * 4, **options))
    assert crossing_bound(full, np.array([True, False, True])).value == optimum(full) == 12
    with pytest.raises(InputError, match=r'No room .* last band, "B1"'):
        solve(on_one_link("min-wavelengths", [3, 3], **options))


NEAR = (Mode("near", 100, 12.5, reach_km=150), Mode("far", 100, 25, reach_km=180))
TWO_HOPS = TRIANGLE, [[0, 1, 2]]
REFUSALS = {
    "wider than the 4 slots": on_one_link("min-fibers", [5], bands=(4, 4)),
    "200 km long. Shorten it, or give it a mode": sized("min-fibers", *TWO_HOPS, [1], modes=NEAR),
    "longer than the 150 km that its modes reach": with_signals(
        freed(sized("min-fibers", TRIANGLE[:2], [[0, 1, 2]], [1], modes=NEAR)), 100, 0
    ),
    "no run of 4 slots is lit": sized(
        "min-fibers", *TWO_HOPS, [4], each={0: {"reserved": (2,)}, 1: {"reserved": (5,)}}
    ),
    "slots 7 to 9, but a fiber has 8": pinned(on_one_link("min-fibers", [3]), 6),
    "crosses the edge of a band": pinned(on_one_link("min-fibers", [3], bands=(4, 4)), 2),
    "reserved or unlit on its route": pinned(
        on_one_link("min-fibers", [3], each={0: {"reserved": (2,)}}), 0
    ),
    "clash on slot 3 of 0–1": pinned(on_one_link("max-accepted", [3, 2]), 0, 2),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_what_cannot_be_carried_is_refused_with_its_cause(message):
    with pytest.raises(InputError, match=message):
        solve(REFUSALS[message])


def test_the_papers_and_fractional_colouring_say_why_they_do_not_apply():
    for algorithm in all_algorithms():
        for objective in algorithm.objectives:
            reason = why_not(algorithm, on_one_link(objective, [1, 3]))
            if algorithm.chooses_routes and objective in INTEGRAL:
                assert reason is None
            else:
                assert "one wavelength, but lightpath 2 (0–1) takes 3 slots" in reason


PAIR = on_one_link("max-accepted", [3, 2], bands=(5, 3))
FAULTS = {
    "clash on slot 3": (PAIR, [0, 2], 2),
    "crosses the edge of a band": (PAIR, [0, 4], 2),
    "runs past the last slot": (PAIR, [0, 7], 2),
    "reserved slot": (on_one_link("max-accepted", [3], each={0: {"reserved": (2,)}}), [0], 1),
    "not lit": (on_one_link("max-accepted", [2], bands=(4, 4), each={0: {"bands": (0,)}}), [4], 1),
    "claims 1, but scores 3": (on_one_link("min-wavelengths", [3]), [0], 1),
    "claims 1, but scores 2": (on_one_link("min-fibers", [3, 3]), [0, 2], 1),
    "no mode that reaches": (
        with_signals(on_one_link("max-accepted", [1], modes=NEAR, each={0: {"km": 160}}), 100, 0),
        [0],
        1,
    ),
    "clash on slot 2": (
        on_one_link("max-accepted", [1, 1], modes=NEAR, each={0: {"km": 160}}),
        [0, 1],
        2,
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_verifier_catches(fault):
    problem, firsts, value = FAULTS[fault]
    routes = Routes.from_lists(problem.routes)
    with pytest.raises(BrokenSolutionError, match=fault):
        verify(problem, Solution(routes, np.array(firsts, dtype=np.int32), value))


def test_the_verifier_counts_guard_slots():
    plan = Solution(PAIR.routes, np.array([0, 3], dtype=np.int32), 2)
    verify(PAIR, plan)
    network = replace(PAIR.network, guard_slots=1, bands=(Band("C", 190, 8),))
    with pytest.raises(BrokenSolutionError, match="clash on slot 4"):
        verify(with_signals(replace(PAIR, network=network), [300, 200]), plan)


def test_on_a_ring_the_legs_of_a_pair_may_change_places_to_suit_their_modes():
    modes = ONE_SLOT, Mode("wide", 100, 37.5)
    problem = sized("min-wavelengths", TRIANGLE, [[0, 2], [0, 2], [0, 1]], [1] * 3, modes=modes)
    routes = Routes.from_lists([(), (), (0,)])
    problem = replace(problem, routes=routes, pairs=np.array([[0, 1]]))
    problem = with_signals(problem, 100, [0, 1, 0])
    assert solve(problem, "exact", Effort(work=5_000)).value == optimum(problem) == 3
