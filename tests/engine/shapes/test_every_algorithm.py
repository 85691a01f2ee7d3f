"""What holds for each of the algorithms for trees, stars and rings. `solve` verifies each plan."""

from dataclasses import replace

import numpy as np
import pytest

from tests.engine.instances import KNOWN, known_problem, problem_of
from tests.engine.shapes.cases import chain_of
from wdmsim.engine import rings, stars, trees
from wdmsim.engine.algorithm import Effort
from wdmsim.engine.families import family_named
from wdmsim.engine.problem import Objective
from wdmsim.engine.solve import solve, why_not
from wdmsim.errors import InputError

ALGORITHMS = trees.ALGORITHMS + stars.ALGORITHMS + rings.ALGORITHMS
EACH = pytest.mark.parametrize(
    ("algorithm", "objective"),
    [
        pytest.param(algorithm, objective, id=f"{algorithm.name}-{objective}")
        for algorithm in ALGORITHMS
        for objective in algorithm.objectives
    ],
)
# A ring with a chord, and a site that no link reaches.
MESH = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 6), (6, 7), (7, 0), (1, 4)]


def posed_to(algorithm, objective, links, paths, wavelengths=2):
    """The problem in each model that the algorithm takes."""
    options = {"wavelengths": wavelengths, "fibers": 2}
    models = (problem_of(objective, links, paths, directed=d, **options) for d in (False, True))
    return [problem for problem in models if why_not(algorithm, problem) is None]


def keeps_its_promise(problem, solution):
    if problem.objective is Objective.MAX_ACCEPTED:
        return solution.value >= solution.guarantee_limit
    return solution.value <= solution.guarantee_limit


@EACH
@pytest.mark.parametrize(
    "paths",
    [
        [],
        [[0, 1]],
        [[0, 1], [1, 0], [1, 2]] * 3,
        [[0, 1, 2]] * 9,
        [[0, 1, 2], [3, 4, 6], [6, 4]] * 5,
    ],
    ids=["empty", "one", "one-link", "repeated", "two-parts"],
)
def test_odd_input_on_part_of_a_mesh_is_solved_within_the_limit(algorithm, objective, paths):
    problems = [p for w in (1, 2, 1024) for p in posed_to(algorithm, objective, MESH, paths, w)]
    assert problems
    for problem in problems:
        assert keeps_its_promise(problem, algorithm.run(problem, Effort()))
        assert (solve(problem, algorithm.name).value > 0) == bool(paths)


@EACH
def test_two_thousand_sites_need_no_recursion(algorithm, objective):
    paths = [list(range(start, 2000 - start // 2)) for start in range(0, 1000, 200)]
    links = [*chain_of(2000), (1999, 0)]
    if algorithm.name.startswith("star"):
        links = [(0, site) for site in range(1, 2000)]
        paths = [[site, 0, site + 1] for site in range(1, 1999)]
    elif algorithm.name != "centered":
        paths += [[site, site + 1] for site in range(0, 1999, 7)]
    problem = posed_to(algorithm, objective, links, paths)[-1]
    assert keeps_its_promise(problem, solve(problem, algorithm.name))


@pytest.mark.parametrize(
    "instance", [i for i in KNOWN if i["objective"] != "fractional"], ids=lambda i: i["name"]
)
def test_known_optima_lie_between_each_bound_and_value(instance):
    problem, best = known_problem(instance), instance["optimum"]
    applying = [algorithm for algorithm in ALGORITHMS if why_not(algorithm, problem) is None]
    assert applying
    for algorithm in applying:
        solution = solve(problem, algorithm.name)
        low, high = sorted([solution.value, solution.bound.value])
        assert low <= best <= high
        assert keeps_its_promise(problem, solution)
        assert algorithm.guarantee != "Optimal" or solution.value == best


@EACH
def test_a_run_repeats_exactly(algorithm, objective):
    problems = (
        family_named(name).problem(7, objective=objective, simplex=simplex, wavelengths=2, fibers=2)
        for name in ("tree", "ring", "star", "chain")
        for simplex in (False, True)
    )
    problem = next(problem for problem in problems if why_not(algorithm, problem) is None)
    first, second = (solve(problem, algorithm.name, Effort(seed=5)) for _ in range(2))
    assert first.wavelengths.tolist() == second.wavelengths.tolist()


@pytest.mark.parametrize(
    "algorithm",
    [algorithm for algorithm in ALGORITHMS if algorithm.objectives[0].counts_fibers],
    ids=lambda algorithm: algorithm.name,
)
def test_a_plan_past_a_links_dark_pairs_is_refused(algorithm):
    problem = posed_to(algorithm, algorithm.objectives[0], chain_of(3), [[0, 1, 2]] * 5)[0]
    limits = np.where(np.arange(len(problem.fibers)) == 0, 2.0, np.inf)
    with pytest.raises(InputError, match=r"takes [345] fibers on 0.1, which has only 2"):
        solve(replace(problem, fiber_limits=limits), algorithm.name)
    roomy = replace(problem, fiber_limits=limits + 3)
    assert solve(roomy, algorithm.name).value == solve(problem, algorithm.name).value
