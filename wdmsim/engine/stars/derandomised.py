"""The random orientation of a star, made certain: Bampas, Karousatou, Pagourtzis, Potika (2015).

Precondition: a star with duplex lightpaths.
Guarantee: the cost of ⌈L(e)/W⌉ + 1 − 2^−W fibers on each used link, so at most 2 − 2^−W times the
least.
Cost: O(paths · L / W), and one bipartite edge colouring.

Edges are directed one at a time, so that the expected cost of the vertices that are not good never
rises, if coins were to direct the rest.
"""

import numpy as np

from wdmsim.engine.algorithm import Algorithm
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes.answers import cost_with_extra, fiber_plan
from wdmsim.engine.solution import Solution
from wdmsim.engine.stars.orient import ON_A_DUPLEX_STAR, Multigraph, oriented_colours


def star_derandomised(problem: Problem) -> Solution:
    colours = oriented_colours(problem, best_expected_orientation(problem))
    guarantee = cost_with_extra(problem, 1 - 0.5**problem.wavelengths, "1 − 2^−W")
    return fiber_plan(problem, colours, guarantee)


def best_expected_orientation(problem: Problem) -> Multigraph:
    graph, width, costs = Multigraph.of(problem), problem.wavelengths, problem.costs.tolist()
    degrees = np.bincount(np.append(graph.tails, graph.heads), minlength=len(costs)).tolist()
    incoming, undecided = [0] * len(costs), degrees.copy()
    coins = _Coins(max(degrees, default=0), width)

    def gain(vertex: int) -> float:
        """What is saved on average if the next edge enters the vertex, and does not leave it.

        Modulo W, the good counts of incoming edges run from the degree up to W. So one more
        matters only where it steps onto the first of them, or off the last.
        """
        tosses, so_far = undecided[vertex], incoming[vertex]
        steps_on = coins.chance(tosses, degrees[vertex] - 1 - so_far)
        return costs[vertex] * (steps_on - coins.chance(tosses, -so_far))

    reverse = np.zeros(len(graph.edges), dtype=bool)
    for edge, (tail, head) in enumerate(
        zip(graph.tails.tolist(), graph.heads.tolist(), strict=True)
    ):
        undecided[tail] -= 1
        undecided[head] -= 1
        reverse[edge] = gain(tail) > gain(head)
        incoming[tail if reverse[edge] else head] += 1
    return graph.reversed_where(reverse)


class _Coins:
    """The binomial distribution, modulo `width`."""

    def __init__(self, most_tosses: int, width: int) -> None:
        self._width = width
        self._log_factorials = np.log2(np.maximum(np.arange(most_tosses + 1), 1)).cumsum()

    def chance(self, tosses: int, heads: int) -> float:
        """That so many tosses give a number of heads congruent to `heads`."""
        logs = self._log_factorials[: tosses + 1]
        counts = slice(heads % self._width, None, self._width)
        return float(np.exp2(logs[-1] - tosses - logs[counts] - logs[::-1][counts]).sum())


STAR_DERANDOMISED = Algorithm(
    name="star-derandomised",
    objectives=(Objective.MIN_FIBERS,),
    summary="As star-orient, with each direction chosen to lower the expected cost.",
    condition="A star with duplex lightpaths",
    guarantee="In all, at most the cost of ⌈load/W⌉ + 1 − 2^−W fibers on each link, and so at most "
    "2 − 2^−W times the least cost",
    source="Bampas, Karousatou, Pagourtzis and Potika (2015)",
    run=lambda problem, effort: star_derandomised(problem),
    why_not=ON_A_DUPLEX_STAR,
    remarks="The paper counts all fibers alike. Here each link's chance of an extra fiber is "
    "weighted by its cost, which keeps the ratio under any prices.",
    quick=True,
)
