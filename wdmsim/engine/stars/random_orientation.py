"""Fewest fibers on a star, by random orientation: Bampas, Karousatou, Pagourtzis, Potika (2015).

Precondition: a star with duplex lightpaths.
Guarantee: always at most ⌈L(e)/W⌉ + 1 fibers on each link. A link escapes the extra one with
probability at least 2^−W, so the expected cost is at most 2 − 2^−W times the least.
Cost: one bipartite edge colouring.
"""

import numpy as np

from wdmsim.engine.algorithm import Algorithm, Effort
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes.answers import cost_with_extra, fiber_plan
from wdmsim.engine.solution import Solution
from wdmsim.engine.stars.orient import ON_A_DUPLEX_STAR, Multigraph, oriented_colours


def star_random(problem: Problem, effort: Effort) -> Solution:
    graph = Multigraph.of(problem)
    coins = np.random.default_rng(effort.seed).random(len(graph.edges)) < 0.5
    colours = oriented_colours(problem, graph.reversed_where(coins))
    return fiber_plan(problem, colours, cost_with_extra(problem, 1))


STAR_RANDOM = Algorithm(
    name="star-random",
    objectives=(Objective.MIN_FIBERS,),
    summary="As star-orient, with a coin toss for each lightpath's direction.",
    condition="A star with duplex lightpaths",
    guarantee="At most 1 fiber above ⌈load/W⌉ on each link, and on average at most 2 − 2^−W "
    "times the least cost",
    source="Bampas, Karousatou, Pagourtzis and Potika (2015)",
    run=star_random,
    why_not=ON_A_DUPLEX_STAR,
    remarks="The paper gives the average ratio in two forms, 2 − 1/(2W) and 2 − 2^−W. Its proof "
    "supports the second, once it rounds up where it rounds down. One run can be worse than the "
    "average.",
    quick=True,
)
