from dataclasses import replace

import numpy as np
import pytest

from tests.engine.instances import problem_of
from tests.engine.meshes import freed
from wdmsim.engine.problem import NONE, Objective
from wdmsim.engine.solution import Bound, Solution
from wdmsim.engine.verify import BrokenSolutionError, verify
from wdmsim.model.routes import Routes

# A triangle. Arcs: 0 is 0→1, 2 is 1→2, 4 is 0→2, and each odd one goes back.
PROBLEM = problem_of(
    "min-wavelengths", [(0, 1), (1, 2), (0, 2)], [[0, 1, 2], [1, 0]], wavelengths=2
)
FREE = freed(PROBLEM)


def plan(routes=([0, 2], [1]), wavelengths=(0, 1), value=2, bound=None):
    return Solution(Routes.from_lists(routes), np.array(wavelengths, dtype=np.int32), value, bound)


def with_network(problem, **changes):
    return replace(problem, network=replace(problem.network, **changes))


def with_links(problem, **changes):
    links = tuple(replace(link, **changes) for link in problem.network.links)
    return with_network(problem, links=links)


def as_objective(name, **changes):
    return replace(PROBLEM, objective=Objective(name), **changes)


FAULTS = {
    "clash": (PROBLEM, plan(wavelengths=(0, 0), value=1), "2 lightpaths clash on channel 1 of 0–1"),
    "gap in a route": (FREE, plan(routes=([0, 4], [1])), "lightpath 1 .* broken route"),
    "wrong start": (FREE, plan(routes=([2], [1])), "lightpath 1 .* broken route"),
    "wrong end": (FREE, plan(routes=([0, 2], [2])), "lightpath 2 .* broken route"),
    "loop": (FREE, plan(routes=([0, 1, 4], [1])), "loop"),
    "unknown link": (FREE, plan(routes=([6], [1])), "link that does not exist"),
    "no route": (FREE, plan(routes=([], [1])), "has no route"),
    "changed route": (PROBLEM, plan(routes=([4], [1])), "moved off its fixed route"),
    "missing": (PROBLEM, plan(wavelengths=(0, NONE), value=1), "lightpath 2 .* is missing"),
    "missing below a limit": (
        as_objective("min-fibers", fiber_limits=np.full(3, 2.0)),
        plan(wavelengths=(0, NONE)),
        "is missing",
    ),
    "short list": (PROBLEM, plan(routes=([0, 2],), wavelengths=(0,)), "does not list all 2"),
    "moved pin": (replace(PROBLEM, pins=np.array([1, NONE])), plan(), "pinned channel"),
    "dropped pin": (
        as_objective("max-accepted", pins=np.array([NONE, 1])),
        plan(wavelengths=(0, NONE), value=1),
        "pinned channel",
    ),
    "channel past W": (as_objective("min-fibers"), plan(wavelengths=(0, 2)), "does not exist"),
    "reserved everywhere": (with_network(PROBLEM, reserved=(1,)), plan(), "reserved"),
    "reserved on a link": (with_links(PROBLEM, reserved=(0,)), plan(), "reserved"),
    "past the reach": (with_network(with_links(PROBLEM, km=60), reach_km=100), plan(), "reach"),
    "past the dark pairs": (
        as_objective("min-fibers", fiber_limits=np.ones(3)),
        plan(wavelengths=(0, 0), value=3),
        "too few fibers",
    ),
    "lower bound too high": (PROBLEM, plan(bound=Bound(3, "")), "beats its bound"),
    "upper bound too low": (as_objective("max-accepted"), plan(bound=Bound(1, "")), "its bound"),
}


@pytest.mark.parametrize(("problem", "solution", "fault"), FAULTS.values(), ids=FAULTS)
def test_each_kind_of_broken_solution_is_named(problem, solution, fault):
    with pytest.raises(BrokenSolutionError, match=fault):
        verify(problem, solution)


@pytest.mark.parametrize(
    ("objective", "wavelengths", "value"),
    [
        ("min-wavelengths", (0, 4), 5),
        ("min-fibers", (1, 1), 2 * 3 + 5),
        ("min-added-fibers", (1, 1), 3),
        ("min-uniform-fibers", (1, 1), 2),
        ("max-accepted", (NONE, 1), 7),
    ],
)
def test_only_the_true_value_passes(objective, wavelengths, value):
    problem = as_objective(objective, costs=np.array([3.0, 5, 9]), profits=np.array([2.0, 7]))
    verify(problem, plan(wavelengths=wavelengths, value=value))
    with pytest.raises(BrokenSolutionError, match=f"but scores {value}"):
        verify(problem, plan(wavelengths=wavelengths, value=value - 1))


def test_opposite_simplex_lightpaths_do_not_clash():
    simplex = problem_of("min-wavelengths", [(0, 1)], [[0, 1], [1, 0]], directed=True)
    verify(simplex, plan(routes=([0], [1]), wavelengths=(0, 0), value=1))
    with pytest.raises(BrokenSolutionError, match="clash"):
        duplex = problem_of("min-wavelengths", [(0, 1)], [[0, 1], [1, 0]])
        verify(duplex, plan(routes=([0], [1]), wavelengths=(0, 0), value=1))
