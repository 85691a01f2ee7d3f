"""Fewest fibers when all routes touch one site: Erlebach, Pagourtzis, Potika, Stefanakos (2003).

Precondition: a tree with a site that every route touches.
Guarantee: on each link at most ⌈L(e)/W⌉ + 3 fibers; + 1 if lightpaths are simplex, or if at most
two used links meet at that site.
Cost: one bipartite edge colouring.
"""

import numpy as np

from wdmsim.engine.algorithm import Algorithm
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.answers import cost_with_extra, fiber_plan
from wdmsim.engine.shapes.edge_colouring import bipartite_colours
from wdmsim.engine.shapes.forest import TreePaths, degrees, tree_paths, visits
from wdmsim.engine.solution import Solution


def centered(problem: Problem) -> Solution:
    network = problem.network
    paths = tree_paths(network, problem.routes, visits)
    branches = degrees(network, problem.routes)[paths.top].max(initial=0)
    extra = 1 if network.simplex or branches <= 2 else 3
    colours = centered_colours(paths, problem.wavelengths)
    return fiber_plan(problem, colours, cost_with_extra(problem, extra))


def centered_colours(paths: TreePaths, width: int) -> np.ndarray:
    """Colour paths that all touch a root.

    The paths that start below a link are one run of the list sorted by start, so they fall into
    at most one group more than they must. The same goes for those that end there.
    """
    rank = paths.forest.rank
    if not paths.forest.network.simplex:
        paths = _left_to_right(paths)
    start_groups, end_groups = (
        np.argsort(np.argsort(rank[sites], kind="stable")) // width for sites in (paths.a, paths.z)
    )
    return bipartite_colours(start_groups, end_groups)


def _left_to_right(paths: TreePaths) -> TreePaths:
    """Direct paths away from a root's first branch. With two branches, all links are one-way."""
    forest = paths.forest
    place = forest.rank.astype(float)
    for root in np.unique(paths.top).tolist():
        place[root] += forest.sizes[forest.children[root][0]] + 0.5
    return paths.reversed_where(place[paths.a] > place[paths.z])


CENTERED = Algorithm(
    name="centered",
    objectives=(Objective.MIN_FIBERS,),
    summary="Groups lightpaths W at a time by where they start and end, and gives the members of "
    "each group different channels.",
    condition="A tree with a site that every route touches",
    guarantee="At most 3 fibers above ⌈load/W⌉ on each link; 1 if simplex, or if only two "
    "links in use meet at that site",
    source="Erlebach, Pagourtzis, Potika and Stefanakos (2003)",
    run=lambda problem, effort: centered(problem),
    why_not=conditions.needs(conditions.centered),
    remarks="With simplex lightpaths, each direction of a link has its own count of fibers here. "
    "The paper adds the two together, and so promises 2 extra fibers where this promises 1. Links "
    "that no lightpath uses are not counted.",
    quick=True,
)
