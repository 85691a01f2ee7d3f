"""Most accepted on a tree, with the greedy packer of Garg, Vazirani and Yannakakis (1997).

Precondition: a tree, and equal profits; duplex or simplex.
Guarantee: each packing is at least half the best, even the best fractional one, since a path
displaces at most one other on each side of its top. So at least 1 − (1 − 1/2W)^W > 1/2.542 of the
optimum is accepted (Erlebach, Pagourtzis, Potika and Stefanakos 2003).
Cost: O(W · paths · links / 64), and one linear program for the bound.
"""

import numpy as np

from wdmsim.engine.algorithm import Algorithm, Effort
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.forest import tree_paths
from wdmsim.engine.shapes.packing import GreedyPacker
from wdmsim.engine.solution import Solution
from wdmsim.engine.trees.colour_by_colour import against_relaxation, colour_by_colour


def greedy_packing(problem: Problem, effort: Effort) -> Solution:
    paths, packer = tree_paths(problem.network, problem.routes), GreedyPacker(problem)
    deepest_first = np.lexsort((problem.routes.hops, -paths.forest.depth[paths.top]))
    # It is quick enough to finish, and so keep its guarantee, under any time limit.
    solution, share = colour_by_colour(
        problem,
        deepest_first,
        lambda left, _: (packer.pack(left, problem.fibers), 1 / 2),
        Effort(cancel=effort.cancel),
    )
    return against_relaxation(problem, paths, solution, share)


GREEDY_PACKING = Algorithm(
    name="greedy-packing",
    objectives=(Objective.MAX_ACCEPTED,),
    summary="Fills one wavelength at a time, with the lightpaths furthest from the root first.",
    condition="A tree, and equal profits",
    guarantee="At least 1 − (1 − 1/(2W))^W of the most, which is always above 1/2.542",
    source="Erlebach, Pagourtzis, Potika and Stefanakos (2003); "
    "Garg, Vazirani and Yannakakis (1997)",
    run=greedy_packing,
    why_not=conditions.needs(conditions.tree, conditions.equal_profits),
    remarks="Substitute step: with simplex lightpaths, the paper fills each wavelength by a "
    "method of Erlebach and Jansen. Here the rule for duplex ones serves for both. Either way, a "
    "wavelength takes at least half of the most that it could.",
    quick=True,
)
