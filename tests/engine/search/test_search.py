from dataclasses import replace

import numpy as np
import pytest

from benchmarks.rwa import instances
from tests.engine.instances import problem_of
from tests.engine.meshes import freed, mesh_problem
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.problem import NONE
from wdmsim.engine.solution import coloured
from wdmsim.engine.solve import solve


@pytest.mark.parametrize("wavelengths", [8, 40, 96])
@pytest.mark.parametrize(
    ("topology", "count"), [("germany50", 3000), ("ring:24", 2000), ("star:30", 3000)]
)
def test_every_link_gets_no_more_fibers_than_its_load_needs(topology, count, wavelengths):
    problem = mesh_problem("min-fibers", topology, count, wavelengths=wavelengths)
    solution = solve(problem, "search", Effort(work=200_000))
    assert solution.value == np.ceil(problem.loads / wavelengths).sum()


@pytest.mark.parametrize(
    "instance", [i for i in instances() if i.family == "W"], ids=lambda i: i.name
)
def test_the_best_known_values_of_set_w_are_proven_optimal(instance):
    solution = solve(instance.problem(), "search", Effort(seconds=120))
    assert (solution.value, solution.optimal) == (instance.best_known, True)


@pytest.mark.parametrize("sites", [6, 9, 12])
def test_all_pairs_of_a_simplex_ring_need_only_the_wavelengths_of_its_bisection(sites):
    links = [(site, (site + 1) % sites) for site in range(sites)]
    pairs = [(a, z) for a in range(sites) for z in range(sites) if a != z]
    paths = [[(a + hop) % sites for hop in range((z - a) % sites + 1)] for a, z in pairs]
    problem = freed(problem_of("min-wavelengths", links, paths, directed=True))
    assert solve(problem, "search", Effort(work=100_000)).value == -(-(sites**2 // 4) // 2)


def test_a_light_load_is_gathered_on_the_cheapest_spanning_tree():
    import networkx as nx

    problem = mesh_problem("min-fibers", "nobel-us", 60, free=True, wavelengths=64)
    problem = replace(problem, costs=problem.network.km.round())
    graph = nx.Graph()
    links = zip(problem.network.links, problem.costs, strict=True)
    graph.add_weighted_edges_from((link.a, link.z, cost) for link, cost in links)
    cheapest = nx.minimum_spanning_tree(graph).size("weight")
    assert solve(problem, "search", Effort(work=50_000)).value == cheapest


def test_detours_keep_within_the_reach_and_still_help():
    def wavelengths(free, reach_km):
        problem = mesh_problem("min-wavelengths", "germany50", 300, free=free, reach_km=reach_km)
        solution = solve(problem, "search", Effort(work=20_000))
        km = np.bincount(solution.routes.owners, problem.network.km[solution.routes.arcs >> 1])
        return solution.value, km.max()

    (shortest, _), (within, longest_km) = wavelengths(False, 950), wavelengths(True, 950)
    assert wavelengths(True, 10**5)[1] > 950 >= longest_km
    assert within < 0.7 * shortest


def test_no_lightpath_is_left_on_a_detour_while_its_shortest_route_is_free():
    problem = mesh_problem("min-wavelengths", "nobel-us", 200, free=True)
    solution = solve(problem, "search", Effort(work=20_000))
    held = np.zeros((len(problem.fibers), int(solution.value)), dtype=int)
    np.add.at(held, (solution.routes.arcs >> 1, solution.wavelengths[solution.routes.owners]), 1)
    detours = 0
    for route, shortest, wavelength in zip(
        solution.routes, problem.first_routes, solution.wavelengths, strict=True
    ):
        if not np.array_equal(route, shortest):
            others = held.copy()
            others[route >> 1, wavelength] -= 1
            assert others[shortest >> 1].any(axis=0).all()
            detours += 1
    assert detours


def test_recolouring_moves_only_the_lightpaths_above_the_new_top_where_that_is_enough():
    problem = mesh_problem("min-wavelengths", "nobel-us", 300)
    best = solve(problem, "auto")
    strayed = best.wavelengths.copy()
    strayed[:5] = best.value + np.arange(5)
    solution = solve(problem, "auto", Effort(work=20_000, start=coloured(problem, strayed)))
    assert solution.value == best.value
    assert (solution.wavelengths != strayed).sum() == 5


def test_recolouring_after_departures_moves_few_lightpaths_besides_those_that_must_move():
    whole = mesh_problem("min-wavelengths", "germany50", 600)
    staying = np.flatnonzero(np.arange(600) % 5)
    problem = whole.take(staying)
    start = coloured(problem, solve(whole, "first-fit").wavelengths[staying])
    solution = solve(problem, "auto", Effort(work=20_000, start=start))
    must_move = (start.wavelengths >= solution.value).sum()
    afresh = solve(problem, "auto", Effort(work=20_000))
    moved, moved_afresh = ((s.wavelengths != start.wavelengths).sum() for s in (solution, afresh))
    assert solution.value == afresh.value
    assert 0 < moved <= 2 * must_move < moved_afresh / 4


@pytest.mark.parametrize("free", [False, True])
def test_waiting_lightpaths_are_admitted_around_pinned_ones(free):
    problem = mesh_problem("max-accepted", "nobel-us", 120, wavelengths=8)
    live = np.arange(len(problem)) < 15
    pins = np.where(live, solve(problem, "first-fit").wavelengths, NONE).astype(np.int32)
    problem = replace(problem, pins=pins)
    if free:
        kept = np.where(pins != NONE, np.arange(len(problem)), len(problem))
        problem = replace(problem, routes=problem.routes.join(freed(problem).routes).take(kept))
    searched, plain = solve(problem, "auto", Effort(work=20_000)), solve(problem, "first-fit")
    assert searched.value >= max(plain.value + 1, 0.95 * plain.bound.value)
