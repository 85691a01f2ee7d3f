import numpy as np
import pytest

from tests.engine.fractional.reference import fractional
from tests.engine.instances import problem_of
from wdmsim.engine.colouring import END, SitePatterns, WeightedClasses
from wdmsim.engine.families import family_named
from wdmsim.engine.fractional.verify import verify_fractional
from wdmsim.engine.solution import Bound, Solution
from wdmsim.engine.verify import BrokenSolutionError

RING = fractional(family_named("ring-five-cycle").problem(1))
PAIRS = [[0, 2], [1, 3], [2, 4], [3, 0], [4, 1]]
LINK = problem_of("fractional", [(0, 1)], [[0, 1]], directed=True)
AT_0 = {((END, 0),): 0.2, ((1, END),): 0.2, ((END, 0), (1, END)): 0.8}
AT_1 = {((END, 1),): 0.2, ((0, END),): 0.2, ((END, 1), (0, END)): 0.8}


def claim(problem, colouring, value, bound=None):
    unassigned = np.full(len(problem), -1)
    verify_fractional(
        problem, Solution(problem.routes, unassigned, value, bound, colouring=colouring)
    )


def classes(weights, members):
    return WeightedClasses(np.array(weights), tuple(map(np.array, members)))


@pytest.mark.parametrize(
    ("weights", "members", "value", "fault"),
    [
        ([0.5] * 5, PAIRS, 2.4, "2.4 is claimed for 2.5"),
        ([0.5] * 4 + [0.49], PAIRS, 2.49, "is covered 0.99 times"),
        ([0.5] * 6, [*PAIRS, [0, 1]], 3, "class 6 does not fit on 2–3"),
        ([0.5] * 6, [*PAIRS, [0, 0]], 3, "lists a lightpath twice"),
        ([0.5] * 6, [*PAIRS, [5]], 3, "does not exist"),
        ([1] * 5 + [-0.5], [*PAIRS, [0]], 4.5, "negative"),
    ],
)
def test_each_fault_in_a_list_of_classes_is_named(weights, members, value, fault):
    with pytest.raises(BrokenSolutionError, match=fault):
        claim(RING, classes(weights, members), value)


def test_a_sound_colouring_may_meet_its_bound_but_not_beat_it():
    claim(RING, classes([0.5] * 5, PAIRS), 2.5, Bound(2.5, ""))
    with pytest.raises(BrokenSolutionError, match="beats its own bound"):
        claim(RING, classes([0.5] * 5, PAIRS), 2.5, Bound(2.6, ""))


@pytest.mark.parametrize(
    ("load", "sites", "fault"),
    [
        (1, {0: AT_0}, "sites are not those"),
        (0, {0: AT_0, 1: AT_1}, "load is too low"),
        (2, {0: AT_0, 1: AT_1}, "not balanced"),
        (1, {0: AT_0 | {(): 0.1}, 1: AT_1}, "1.2 is claimed for 1.3"),
        (1, {0: AT_0 | {((END, 0),): 0.1, (): 0.1}, 1: AT_1}, "not balanced at 0"),
        (1, {0: AT_0 | {((END, 0), (END, 0)): 0.0}, 1: AT_1}, "does not fit"),
        (1, {0: AT_0 | {((1, 0),): 0.0}, 1: AT_1}, "no route makes"),
    ],
)
def test_each_fault_in_pattern_weights_is_named(load, sites, fault):
    claim(LINK, SitePatterns(1, 0.8, {0: AT_0, 1: AT_1}), 1.2)
    with pytest.raises(BrokenSolutionError, match=fault):
        claim(LINK, SitePatterns(load, 0.8, sites), 1.2)


def test_pattern_weights_prove_nothing_on_a_ring():
    ring = fractional(family_named("ring-five-cycle").problem(1, simplex=True))
    with pytest.raises(BrokenSolutionError, match="form a ring"):
        claim(ring, SitePatterns(2, 0.8, {}), 0)
