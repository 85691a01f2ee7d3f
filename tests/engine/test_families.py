from collections import Counter
from itertools import pairwise

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.engine.instances import KNOWN, known_problem
from tests.engine.shapes.cases import BOTH_MODELS, SEEDS
from wdmsim.engine.families import FAMILIES, family_named
from wdmsim.errors import InputError

SHAPES = {
    "chain": lambda graph, degrees: nx.is_tree(graph) and degrees[-1] == 2,
    "star": lambda graph, degrees: nx.is_tree(graph) and degrees[-2] == 1,
    "spider": lambda graph, degrees: nx.is_tree(graph) and degrees[-2] <= 2,
    "tree": lambda graph, degrees: nx.is_tree(graph),
    "binary-tree": lambda graph, degrees: nx.is_tree(graph) and degrees[-1] <= 3,
    "locally-symmetric": lambda graph, degrees: nx.is_tree(graph) and degrees[-1] <= 3,
    "ring": lambda graph, degrees: nx.is_connected(graph) and set(degrees) == {2},
}


def walks(problem):
    return [problem.network.sites_along(route) for route in problem.routes]


@given(st.sampled_from([f for f in FAMILIES if f.random]), SEEDS, BOTH_MODELS, st.integers(3, 20))
def test_a_random_family_fills_every_link_of_its_shape(family, seed, simplex, sites):
    problem = family.problem(5, seed, sites=sites, simplex=simplex)
    graph = nx.Graph((link.a, link.z) for link in problem.network.links)
    assert len(graph) == sites
    assert SHAPES[family.name](graph, sorted(degree for _, degree in graph.degree))
    assert set(problem.loads) == {5}
    assert all(len(set(walk)) == len(walk) for walk in walks(problem))


def test_the_seed_decides_a_random_instance():
    first, again, other = (walks(family_named("tree").problem(seed=seed)) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("seed", range(3))
def test_locally_symmetric_turns_pair_up_though_whole_paths_do_not(seed):
    problem = family_named("locally-symmetric").problem(seed=seed)
    turns = Counter(turn for route in problem.routes for turn in pairwise(route.tolist()))
    assert turns == {(second ^ 1, first ^ 1): count for (first, second), count in turns.items()}
    assert sorted(walks(problem)) != sorted(walk[::-1] for walk in walks(problem))


@pytest.mark.parametrize(
    ("family", "size", "known"),
    [
        ("k4", 1, "star-k4-level-1"),
        ("k4", 2, "star-k4-level-2"),
        ("star-triangle", 2, "star-triangle-times-2"),
        ("tree-five-cycle", 3, "c5-tree-times-3"),
        ("symmetric-five-cycle", 2, "locally-symmetric-times-2"),
        ("ring-five-cycle", 1, "ring-c5-fractional"),
        ("ring-all-clash", 4, "ring-2l-minus-1"),
    ],
)
def test_a_tight_family_contains_its_known_instance(family, size, known):
    expected = known_problem(next(instance for instance in KNOWN if instance["name"] == known))
    problem = family_named(family).problem(size)
    assert [r.tolist() for r in problem.routes] == [r.tolist() for r in expected.routes]
    assert problem.network.simplex == expected.network.simplex


def test_bad_names_and_sizes_are_refused():
    with pytest.raises(InputError, match='Did you mean "spider"'):
        family_named("spyder")
    with pytest.raises(InputError, match=r"\(level\) must be 1 to 6"):
        family_named("k4").problem(7)
    with pytest.raises(InputError, match="takes 3 to 2,000 sites"):
        family_named("ring").problem(sites=2)
