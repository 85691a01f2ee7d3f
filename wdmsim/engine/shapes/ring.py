"""Routes as arcs of a circle."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wdmsim.engine.problem import Problem
from wdmsim.engine.shapes.forest import degrees, used_links


@dataclass(frozen=True, eq=False)
class Ring:
    """Paths that share a circle of `size` links, all read the same way round.

    Path i holds `hops[i]` links from position `starts[i]` on. A chain is a ring whose last link
    is idle.
    """

    size: int
    lightpaths: np.ndarray  # each path's index in the problem
    starts: np.ndarray
    hops: np.ndarray

    @cached_property
    def loads(self) -> np.ndarray:
        """How many paths hold each position's link."""
        steps = np.bincount(self.starts, minlength=2 * self.size)
        steps -= np.bincount(self.starts + self.hops, minlength=2 * self.size)
        return steps.cumsum().reshape(2, self.size).sum(axis=0)

    @property
    def load(self) -> int:
        return int(self.loads.max())

    @property
    def covered(self) -> bool:
        """Whether every link is in use."""
        return bool(self.loads.all())

    @cached_property
    def cover_number(self) -> float:
        """The fewest paths that cover the ring; infinite if a link is idle."""
        if not self.covered:
            return math.inf
        positions = np.arange(self.size)
        furthest = np.zeros(self.size, dtype=np.int64)
        np.maximum.at(furthest, self.starts, self.starts + self.hops)
        furthest = np.maximum(np.maximum.accumulate(furthest), furthest.max() - self.size)
        stride = furthest - positions
        # Extend greedily from every position at once, until one of them has come full circle.
        reached, paths = positions.copy(), 0
        while (reached - positions).max() < self.size:
            reached += stride[reached % self.size]
            paths += 1
        return paths


def rings_of(problem: Problem) -> list[Ring]:
    """The independent rings of a problem whose used links meet at most two to a site.

    Simplex lightpaths make two rings of each circle, one for each direction.
    """
    network, routes = problem.network, problem.routes
    first, last = routes.arcs[routes.starts[:-1]], routes.arcs[routes.starts[1:] - 1]
    rings = []
    for arcs in _circles(problem):
        position = np.full(2 * len(network.links), -1)
        position[arcs] = np.arange(len(arcs))
        closed = network.heads[arcs[-1]] == network.tails[arcs[0]]
        starts = np.maximum(position[first], position[last ^ 1])
        along, against = position[first] >= 0, position[last ^ 1] >= 0
        for members in (along, against) if network.simplex else (along | against,):
            if len(own := np.flatnonzero(members)):
                rings.append(Ring(len(arcs) + int(not closed), own, starts[own], routes.hops[own]))
    return rings


def cover_number(problem: Problem) -> float:
    """The fewest lightpaths that together go right round a ring; infinite if none do."""
    return min((ring.cover_number for ring in rings_of(problem)), default=math.inf)


def _circles(problem: Problem) -> list[list[int]]:
    """The arcs along each chain of used links, from one end, and then around each loop."""
    network = problem.network
    tails, heads = network.tails.tolist(), network.heads.tolist()
    leaving = defaultdict(list)
    for link in used_links(network, problem.routes).tolist():
        for arc in (2 * link, 2 * link + 1):
            leaving[tails[arc]].append(arc)
    circles = []
    for site in np.argsort(degrees(network, problem.routes), kind="stable").tolist():
        arcs = []
        while leaving[site]:
            arcs.append(arc := leaving[site].pop(0))
            site = heads[arc]
            leaving[site].remove(arc ^ 1)
        if arcs:
            circles.append(arcs)
    return circles
