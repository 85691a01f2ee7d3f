"""For each guarantee, an instance on which first-fit does worse than it allows."""

import pytest

from tests.engine.instances import problem_of
from tests.engine.shapes.cases import chain_of, fibers_taken
from wdmsim.engine import rings, stars, trees
from wdmsim.engine.solve import solve


def staircase(objective, **options):
    """Load 2 on a tree. A path of rank r meets one of each lower rank first, and takes colour r."""
    links, paths = [], []

    def add(rank, start):
        path = list(start)
        for lower in range(rank):
            path.append(len(links) + 2)
            links.append((path[-2], path[-1]))
            add(lower, path[-2:])
        paths.append(path)

    add(6, (0, 1))
    return problem_of(objective, [(0, 1), *links], paths, **options)


def ends_first(objective, links=None, copies=1, **options):
    """Both outer paths take the first colour, which leaves the inner two a colour each."""
    paths = [[0, 1], [3, 4], [0, 1, 2], [1, 2, 3, 4]]
    paths = [path for path in paths for _ in range(copies)]
    return problem_of(objective, links or chain_of(5), paths, **options)


def long_first(objective, copies=1, **options):
    """One path across a chain, ahead of the many short ones that it blocks."""
    paths = [list(range(13)), *map(list, chain_of(13))]
    paths = [path for path in paths for _ in range(copies)]
    return problem_of(objective, chain_of(13), paths, **options)


def last_channel(objective, **options):
    """Each two-link path finds only the last channel free on the dearer link."""
    paths = ([[0, 1]] * (options["wavelengths"] - 1) + [[0, 1, 2]]) * 16
    return problem_of(objective, chain_of(3), paths, costs=[2, 1], **options)


RING = [*chain_of(6), (5, 0)]
CASES = [
    ("chain-exact", ends_first("min-wavelengths")),
    ("chain-exact", ends_first("min-fibers", wavelengths=2)),
    ("directed-spider", ends_first("min-wavelengths", directed=True)),
    ("directed-spider", ends_first("min-fibers", wavelengths=2, directed=True)),
    ("directed-spider", long_first("max-accepted", directed=True)),
    ("even-spider", ends_first("min-wavelengths", copies=2, fibers=2)),
    ("even-spider-max", long_first("max-accepted", copies=2, fibers=2)),
    ("ring-tucker", ends_first("min-wavelengths", RING)),
    ("ring-k-fibers", ends_first("min-wavelengths", RING, copies=3, fibers=3)),
    ("tree-three-halves", staircase("min-wavelengths")),
    ("tree-five-thirds", staircase("min-wavelengths", directed=True)),
    ("bin-colour", staircase("min-wavelengths")),
    ("uniform-mod-w", staircase("min-uniform-fibers", wavelengths=4)),
    ("uniform-mod-w", staircase("min-uniform-fibers", wavelengths=4, directed=True)),
    ("star-two-colours", last_channel("min-fibers", wavelengths=2)),
    *(
        (name, last_channel("min-fibers", wavelengths=16))
        for name in ("centered", "separator", "star-orient", "star-random", "star-derandomised")
    ),
    *(
        (name, long_first("max-accepted"))
        for name in ("greedy-packing", "profit-packing", "exact-packing")
    ),
]


@pytest.mark.parametrize(("name", "problem"), CASES)
def test_first_fit_passes_the_limit_that_the_algorithm_keeps(name, problem):
    solution, first_fit = solve(problem, name), solve(problem, "first-fit")
    sign = -1 if problem.objective == "max-accepted" else 1
    assert sign * solution.value <= sign * solution.guarantee_limit < sign * first_fit.value


def test_first_fit_takes_over_four_times_a_links_floor():
    problem = last_channel("min-fibers", wavelengths=16)
    assert fibers_taken(problem, solve(problem, "first-fit"))[1] == 16
    assert fibers_taken(problem, solve(problem, "four-approx-fibers"))[1] <= 4


def test_every_algorithm_has_such_an_instance():
    names = {entry.name for entry in trees.ALGORITHMS + stars.ALGORITHMS + rings.ALGORITHMS}
    assert names == {name for name, _ in CASES} | {"four-approx-fibers"}
