"""Fewest fibers on any tree, by centroids: Erlebach, Pagourtzis, Potika, Stefanakos (2003).

Precondition: a tree; duplex or simplex.
Guarantee: with t ≤ log₂(sites) rounds, at most ⌈L(e)/W⌉ + 4t − 1 fibers on each link, or
⌈L(e)/W⌉ + 2t − 1 on each arc.
Cost: t bipartite edge colourings.
"""

import numpy as np

from wdmsim.engine.algorithm import Algorithm
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.answers import cost_with_extra, fiber_plan
from wdmsim.engine.shapes.forest import forest_under, tree_paths
from wdmsim.engine.solution import Solution
from wdmsim.engine.trees.centered import centered_colours
from wdmsim.model.network import Network
from wdmsim.model.routes import Routes


def separator(problem: Problem) -> Solution:
    colours = np.zeros(len(problem), dtype=np.int64)
    left, rounds = np.arange(len(problem)), 0
    # No path that is left touches a centroid, so the links that they use are the next parts.
    while len(left):
        paths = tree_paths(problem.network, problem.routes.take(left), _centroids)
        touching = paths.forest.depth[paths.top] == 0
        colours[left[touching]] = centered_colours(paths.take(touching), problem.wavelengths)
        left, rounds = left[~touching], rounds + 1
    factor = 2 if problem.network.simplex else 4
    formula = f"{factor}t − 1 = {factor} × {rounds} − 1"
    return fiber_plan(problem, colours, cost_with_extra(problem, factor * rounds - 1, formula))


def _centroids(network: Network, routes: Routes) -> np.ndarray:
    """Prefers the deepest site whose subtree is more than half of its tree."""
    forest = forest_under(network, routes)
    return np.where(2 * forest.sizes > forest.sizes[forest.root], forest.depth, -1)


SEPARATOR = Algorithm(
    name="separator",
    objectives=(Objective.MIN_FIBERS,),
    summary="Colours the lightpaths through the tree's middle site, then does the same in each "
    "part that is left.",
    condition="A tree",
    guarantee="At most 4t − 1 fibers above ⌈load/W⌉ on each link, where it takes t ≤ log₂(sites) "
    "rounds; 2t − 1 if simplex",
    source="Erlebach, Pagourtzis, Potika and Stefanakos (2003)",
    run=lambda problem, effort: separator(problem),
    why_not=conditions.needs(conditions.tree),
    remarks="With simplex lightpaths, each direction of a link has its own count of fibers here. "
    "The paper adds the two together, and so its figure is twice this one. Its logarithms are to "
    "base 2.",
    quick=True,
)
