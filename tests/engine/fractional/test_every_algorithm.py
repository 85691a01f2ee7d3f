"""What holds for every algorithm of the family: odd input, refusals and stopping."""

from dataclasses import replace
from threading import Event

import numpy as np
import pytest

from tests.engine.instances import problem_of
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.families import family_named
from wdmsim.engine.fractional import ALGORITHMS
from wdmsim.engine.registry import algorithm_named
from wdmsim.engine.solve import solve, why_not
from wdmsim.errors import InputError

every_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS, ids=lambda entry: entry.name)
RING = [(site, (site + 1) % 8) for site in range(8)]


def both_ways(algorithm, links, paths):
    paths = paths + [path[::-1] for path in paths]
    return problem_of(algorithm.objectives[0], links, paths, directed=True)


@every_algorithm
@pytest.mark.parametrize(
    ("paths", "load"),
    [
        ([], 0),
        ([[0, 1]], 1),
        ([[0, 1, 2]] * 5, 5),
        ([[0, 1], [0, 1], [3, 4, 5], [4, 5, 6], [4, 5]], 3),
    ],
    ids=["empty", "one link", "repeated", "forest"],
)
def test_plain_input_with_idle_links_is_solved(algorithm, paths, load):
    solution = solve(both_ways(algorithm, RING, paths), algorithm.name)
    assert load <= round(solution.value, 6) <= np.ceil(1.4 * load)


@every_algorithm
def test_a_2000_site_chain_is_solved(algorithm):
    links = [(site, site + 1) for site in range(1999)]
    if algorithm.name == "ring-k-checker":
        links.append((1999, 0))
    solution = solve(both_ways(algorithm, links, [list(range(2000)), [7, 8]]), algorithm.name)
    assert 2 <= round(solution.value, 6) <= 3


@every_algorithm
def test_a_cancelled_run_returns_what_it_has_or_says_that_it_has_nothing(algorithm):
    family = "ring" if algorithm.name == "ring-k-checker" else "locally-symmetric"
    problem = family_named(family).problem(3, objective=algorithm.objectives[0], sites=7)
    cancel = Event()
    cancel.set()
    try:
        assert solve(problem, algorithm.name, Effort(cancel=cancel)).value >= 3
    except InputError as error:
        assert "Allow it more time" in str(error)


@pytest.mark.parametrize("algorithm", ALGORITHMS[1:], ids=lambda entry: entry.name)
def test_pins_rule_out_all_but_column_generation(algorithm):
    problem = both_ways(algorithm, RING, [[0, 1]])
    assert "pinned" in why_not(algorithm, replace(problem, pins=np.zeros(2, dtype=np.int32)))


@pytest.mark.parametrize(
    ("name", "family", "instead"),
    [
        ("trace-lp", "binary-tree", "column-generation"),
        ("reduced-trace-lp", "tree", "column-generation"),
        ("treewidth-lp", "ring", "column-generation"),
        ("tree-k-checker", "star", "column-generation"),
        ("ring-k-checker", "ring", "column-generation"),
        ("integral-trace", "tree", "auto"),
        ("branch-and-bound", "tree", "auto"),
    ],
)
def test_a_size_that_would_explode_is_refused_with_the_method_to_use(name, family, instead):
    algorithm = algorithm_named(name)
    options = {"sites": 40, "simplex": True, "objective": algorithm.objectives[0]}
    assert f'Use "{instead}"' in why_not(algorithm, family_named(family).problem(100, **options))


@pytest.mark.parametrize(
    ("name", "family", "options", "words"),
    [
        ("trace-lp", "ring", {}, "needs a tree"),
        ("ring-k-checker", "chain", {}, "needs a ring"),
        ("tree-k-checker", "tree", {}, "needs simplex"),
        ("balanced-colour", "star", {"simplex": True}, "binary tree"),
        ("balanced-fractional", "binary-tree", {"fibers": 2}, "needs one fiber"),
    ],
)
def test_the_failing_condition_is_named(name, family, options, words):
    algorithm = algorithm_named(name)
    problem = family_named(family).problem(2, objective=algorithm.objectives[0], **options)
    assert words in why_not(algorithm, problem)
