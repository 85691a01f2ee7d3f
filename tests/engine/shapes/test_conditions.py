import re
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.engine.instances import network_of, problem_of
from tests.engine.shapes.cases import BOTH_MODELS, SEEDS, SHAPES, chain_of, random_problem
from wdmsim.engine import rings, stars, trees
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.registry import algorithm_named
from wdmsim.engine.shapes import conditions
from wdmsim.model.routes import Routes

ALGORITHMS = trees.ALGORITHMS + stars.ALGORITHMS + rings.ALGORITHMS
TWO_FORKS = [(0, 1), (0, 2), (0, 3), (1, 4), (1, 5)]
TRIANGLE = [(0, 1), (1, 2), (2, 0)]


def every_link(links, **options):
    return problem_of("min-wavelengths", links, [list(link) for link in links], **options)


@settings(max_examples=150)
@given(SEEDS, st.integers(1, 8))
def test_shapes_agree_with_networkx_on_the_used_part_of_a_mesh(seed, used):
    links = list(nx.complete_graph(9).edges)
    chosen = [links[i] for i in np.random.default_rng(seed).permutation(len(links))[:used]]
    problem = problem_of("min-wavelengths", links, [list(link) for link in chosen])
    graph = nx.Graph(chosen)
    forest, most = nx.is_forest(graph), max(degree for _, degree in graph.degree)

    def one_hub(least):
        parts = nx.connected_components(graph)
        return all(sum(graph.degree[site] >= least for site in part) <= 1 for part in parts)

    expected = {
        conditions.tree: forest,
        conditions.chain: forest and most <= 2,
        conditions.spider: forest and one_hub(3),
        conditions.star: forest and one_hub(2),
        conditions.centered: forest and one_hub(2),
        conditions.ring: most <= 2,
    }
    assert {condition: condition(problem) is None for condition in expected} == expected


@given(SEEDS, st.sampled_from(sorted(SHAPES)), BOTH_MODELS, st.sampled_from([(2,), (2, 4), (1, 2)]))
def test_what_applies_to_some_routes_applies_to_any_subset(seed, shape, directed, fibers):
    problem = random_problem(
        shape, "max-accepted", seed, directed=directed, fibers=fibers, wavelengths=(2,), sites=7
    )
    order = np.random.default_rng(seed).permutation(len(problem))
    for algorithm in ALGORITHMS:
        if algorithm.why_not(problem) is None:
            for size in (0, 1, 3, len(problem) // 2):
                assert algorithm.why_not(problem.take(order[:size])) is None


@pytest.mark.parametrize(
    ("name", "problem", "words"),
    [
        ("separator", every_link(TRIANGLE), "a tree, but the links in use form a loop through 2–0"),
        ("chain-exact", every_link(TWO_FORKS), "a chain, but 3 links in use meet at 0"),
        ("even-spider", every_link(TWO_FORKS), "a spider .* meet at both 0 and 1"),
        ("star-orient", every_link(chain_of(4)), "a star .* meet at both 1 and 2"),
        ("ring-tucker", every_link(TWO_FORKS), "a ring, but 3 links in use meet at 0"),
        ("ring-tucker", every_link(chain_of(4)), "a ring, but the network has no loop"),
        ("centered", every_link(chain_of(4)), "the route from 2 to 3 misses the busiest, 1"),
        ("directed-spider", every_link(chain_of(3)), "simplex lightpaths, but these are duplex"),
        ("tree-three-halves", every_link(TWO_FORKS, directed=True), "needs duplex"),
        ("even-spider", every_link(chain_of(3), fibers=[2, 3]), "an even .* but 1–2 has 3"),
        ("ring-k-fibers", every_link(TRIANGLE, fibers=[2, 2, 1]), "2–0 has 1 and 0–1 has 2"),
        ("star-two-colours", every_link(chain_of(3), wavelengths=40), "2 wavelengths .* not 40"),
        ("greedy-packing", every_link(chain_of(3), profits=[1, 2.5]), "equal .* from 1 to 2.5"),
    ],
)
def test_a_refusal_names_the_condition_and_where_it_fails(name, problem, words):
    assert re.search(words, algorithm_named(name).why_not(problem))


@pytest.mark.parametrize("algorithm", ALGORITHMS, ids=lambda algorithm: algorithm.name)
def test_pins_and_reserved_channels_rule_an_algorithm_out(algorithm):
    models = (
        problem_of("min-fibers", TRIANGLE, [[0, 1]], fibers=2, wavelengths=2, directed=directed)
        for directed in (False, True)
    )
    problem = next(problem for problem in models if algorithm.why_not(problem) is None)
    assert "pinned" in algorithm.why_not(replace(problem, pins=np.array([0])))
    reserving = replace(problem.network, reserved=(1,))
    assert "reserved" in algorithm.why_not(replace(problem, network=reserving))


def test_parallel_links_are_a_loop_only_if_both_are_used():
    network = network_of([(0, 1), (0, 1)])
    one, both = (
        Problem.on_routes(Objective.MIN_FIBERS, network, Routes.from_lists(routes))
        for routes in ([[2], [3]], [[0], [2]])
    )
    assert conditions.tree(one) is None
    assert "loop through 0–1 (2)" in conditions.tree(both)
