"""Fewest fibers on a star, by orientation: Bampas, Karousatou, Pagourtzis and Potika (2015).

Precondition: a star with duplex lightpaths.
Guarantee: at most ⌈L(e)/W⌉ + 1 fibers on each link, so at most twice the least cost.
Cost: one bipartite edge colouring.

This is edge multicolouring. Each link is a vertex, and each
two-link path an edge. A vertex with i edges in and o out takes at most ⌈i/W⌉ + ⌈o/W⌉ fibers. It is
*good* if that is ⌈(i + o)/W⌉, and otherwise it is one more.
"""

from dataclasses import dataclass

import numpy as np

from wdmsim.engine.algorithm import Algorithm
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.answers import cost_with_extra, fiber_plan
from wdmsim.engine.shapes.edge_colouring import bipartite_colours
from wdmsim.engine.solution import Solution


@dataclass(frozen=True, eq=False)
class Multigraph:
    """A star's links as vertices, and its two-link paths as edges from `tails` to `heads`."""

    edges: np.ndarray  # the lightpath that each edge is
    tails: np.ndarray
    heads: np.ndarray

    @staticmethod
    def of(problem: Problem) -> "Multigraph":
        edges = np.flatnonzero(problem.routes.hops == 2)
        first_hops = problem.routes.starts[edges]
        return Multigraph(edges, problem.resources[first_hops], problem.resources[first_hops + 1])

    def reversed_where(self, reverse: np.ndarray) -> "Multigraph":
        tails = np.where(reverse, self.heads, self.tails)
        return Multigraph(self.edges, tails, self.tails + self.heads - tails)


def star_orient(problem: Problem) -> Solution:
    colours = oriented_colours(problem, Multigraph.of(problem))
    return fiber_plan(problem, colours, cost_with_extra(problem, 1))


def oriented_colours(problem: Problem, graph: Multigraph) -> np.ndarray:
    """Colour a star's lightpaths, given a direction for each that has two links."""
    width, links = problem.wavelengths, len(problem.loads)
    colours = np.zeros(len(problem), dtype=np.int64)
    on_edges = bipartite_colours(_groups(graph.tails, width), _groups(graph.heads, width))
    colours[graph.edges] = on_edges
    sharing = np.zeros((links, width), dtype=np.int64)
    for ends in (graph.tails, graph.heads):
        np.add.at(sharing, (ends, on_edges), 1)
    for path in np.flatnonzero(problem.routes.hops == 1).tolist():
        on_link = sharing[problem.resources[problem.routes.starts[path]]]
        colours[path] = least_used = on_link.argmin()
        on_link[least_used] += 1
    return colours


def _groups(vertices: np.ndarray, width: int) -> np.ndarray:
    """Number the groups that part each vertex's edges, `width` to a group."""
    order = np.argsort(vertices, kind="stable")
    place = np.arange(len(order)) - np.searchsorted(vertices[order], vertices[order])
    return np.cumsum(place % width == 0)[np.argsort(order)]


ON_A_DUPLEX_STAR = conditions.needs(conditions.star, conditions.duplex)

STAR_ORIENT = Algorithm(
    name="star-orient",
    objectives=(Objective.MIN_FIBERS,),
    summary="Directs each lightpath from its first site, then colours each link's inward and "
    "outward ones in groups of W.",
    condition="A star with duplex lightpaths",
    guarantee="At most 1 fiber above ⌈load/W⌉ on each link",
    source="Bampas, Karousatou, Pagourtzis and Potika (2015)",
    run=lambda problem, effort: star_orient(problem),
    why_not=ON_A_DUPLEX_STAR,
    remarks="The paper charges a link one extra fiber whenever its inward and outward lightpaths "
    "both end in part-filled groups that would fit in one. Such a link may get by without it. So "
    "the paper's worst cases, of 2 times the fewest fibers on a cycle of lightpaths and 7/6 on "
    "the star of K4s, can come out better here.",
    quick=True,
)
