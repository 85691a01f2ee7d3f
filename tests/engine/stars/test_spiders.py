from itertools import product
from random import Random
from unittest.mock import patch

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.engine.instances import problem_of
from tests.engine.shapes.cases import (
    SEEDS,
    fiber_floor,
    fibers_taken,
    optimum,
    random_problem,
    wavelength_floor,
)
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.problem import NONE
from wdmsim.engine.solve import solve
from wdmsim.engine.stars import even_spider_max
from wdmsim.engine.stars.matching import RowMatching

SPIDERS = st.sampled_from(["spider", "spider", "star", "chain"])


@given(SEEDS, SPIDERS)
def test_directed_spider_meets_the_floor_on_every_arc_at_once(seed, shape):
    problem = random_problem(shape, "min-fibers", seed, directed=True)
    solution = solve(problem, "directed-spider")
    assert (fibers_taken(problem, solution) == fiber_floor(problem)).all()
    assert solution.value == solution.guarantee_limit


@given(SEEDS, SPIDERS)
def test_directed_spider_takes_the_fewest_wavelengths_with_any_fiber_counts(seed, shape):
    problem = random_problem(shape, "min-wavelengths", seed, directed=True, fibers=(1, 2, 3))
    solution = solve(problem, "directed-spider")
    assert solution.value == solution.guarantee_limit == wavelength_floor(problem)


@given(SEEDS, SPIDERS)
def test_directed_spider_earns_the_most_profit(seed, shape):
    problem = random_problem(
        shape,
        "max-accepted",
        seed,
        directed=True,
        fibers=(0, 1, 1, 1, 2, 2),
        wavelengths=(1, 2),
        profits=True,
        sites=8,
        load=6,
    )
    solution = solve(problem, "directed-spider")
    assert solution.value == pytest.approx(optimum(problem))
    assert solution.optimal


@given(SEEDS, SPIDERS)
def test_even_spider_takes_the_fewest_wavelengths(seed, shape):
    problem = random_problem(shape, "min-wavelengths", seed, fibers=(2, 2, 4, 6), load=25)
    solution = solve(problem, "even-spider")
    assert solution.value == solution.guarantee_limit == wavelength_floor(problem)


@settings(max_examples=80)
@given(SEEDS, SPIDERS)
def test_even_spider_max_accepts_the_most(seed, shape):
    problem = random_problem(
        shape, "max-accepted", seed, fibers=(2, 2, 4), wavelengths=(1, 2), sites=9, load=9
    )
    solution = solve(problem, "even-spider-max")
    assert solution.value == solution.guarantee_limit == optimum(problem)
    assert solution.optimal


def star_matching(graph):
    """A lightpath to each leaf leaves it one slot, so those between leaves form a matching."""
    leaves = [[0, leaf + 1] for leaf in graph]
    paths = leaves + [[a + 1, 0, z + 1] for a, z in graph.edges]
    return problem_of("max-accepted", leaves, paths, wavelengths=1, fibers=2)


def test_even_spider_max_proves_a_star_of_odd_components_with_no_solver():
    graph = nx.disjoint_union_all(nx.random_regular_graph(4, 21, seed) for seed in range(6))
    graph.add_edges_from((126 + hub, 21 * part + hub) for hub, part in product((0, 1), range(6)))
    solution = solve(star_matching(graph), "even-spider-max", Effort(work=1))
    assert solution.value == solution.guarantee_limit == solution.bound.value == 128 + 62


@settings(max_examples=60)
@given(SEEDS, st.integers(5, 80), st.sampled_from([1.1, 1.5, 2.5]))
def test_even_spider_max_finds_a_maximum_matching_of_any_graph(seed, leaves, density):
    graph = nx.gnm_random_graph(leaves, int(density * leaves), seed)
    most = len(nx.max_weight_matching(graph, maxcardinality=True))
    assert solve(star_matching(graph), "even-spider-max").value == leaves + most


@settings(max_examples=150)
@given(SEEDS)
def test_the_matching_of_rows_is_as_large_as_that_of_the_graph_written_out(seed):
    rng, row, neighbours = Random(seed), [], []
    for _ in range(rng.randint(1, 12)):
        reaches = sorted((rng.randint(1, 4) for _ in range(rng.randint(1, 5))), reverse=True)
        ends, slots = len(row), len(row) + len(reaches)
        row += [ends] * len(reaches) + [slots] * reaches[0]
        neighbours += [range(slots, slots + reach) for reach in reaches]
        neighbours += [range(ends, ends + sum(r > s for r in reaches)) for s in range(reaches[0])]
    graph = nx.Graph((v, other) for v, others in enumerate(neighbours) for other in others)
    twin, shuffled = [NONE] * len(row), rng.sample(range(len(row)), rng.randint(0, len(row)))
    for a, z in zip(shuffled[::2], shuffled[1::2], strict=False):
        twin[a], twin[z] = z, a
        graph.add_edge(a, z)
    matching = RowMatching(row, neighbours, twin, twin.copy())
    for vertex in graph:
        if matching.mate[vertex] == NONE:
            matching.augment(vertex)
    found = {(v, mate) for v, mate in enumerate(matching.mate) if v < mate}
    assert nx.is_matching(graph, found)
    assert len(found) == len(nx.max_weight_matching(graph, maxcardinality=True))


@settings(max_examples=40)
@given(SEEDS, SPIDERS)
def test_the_matching_alone_accepts_as_many_as_it_does_after_the_flow(seed, shape):
    options = {"fibers": (2, 4, 6), "wavelengths": (1, 2), "sites": 30, "load": 20}
    problem = random_problem(shape, "max-accepted", seed, **options)
    with patch.object(even_spider_max, "likeliest_first", lambda paths, room: []):
        unaided = solve(problem, "even-spider-max")
    assert unaided.value == solve(problem, "even-spider-max").value


def test_a_cancelled_matching_keeps_its_greedy_start_and_promises_nothing():
    effort = Effort()
    effort.cancel.set()
    solution = solve(star_matching(nx.cycle_graph(5)), "even-spider-max", effort)
    assert (solution.value, solution.guarantee_limit) == (7, None)
