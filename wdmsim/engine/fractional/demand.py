"""A problem as the linear programs see it: distinct routes, each with a number of copies."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wdmsim.engine.problem import Problem
from wdmsim.engine.solution import TOLERANCE
from wdmsim.model.routes import Routes

_MOST_PARTS = 32  # each keeps arrays by resource, so any more are lumped together

Packing = tuple[tuple[int, int], ...]  # (route, copies held), by route: it fits on one wavelength
Weighted = list[tuple[float, Packing]]  # a fractional colouring of routes


@dataclass(frozen=True, eq=False)
class RouteDemand:
    """Routes are lists of resources here, so a duplex route and its reverse are one."""

    uses: Routes
    copies: np.ndarray  # int64
    fibers: np.ndarray  # int64, of each resource

    @staticmethod
    def of(problem: Problem) -> tuple["RouteDemand", list[list[int]]]:
        """The problem's demand, and the lightpaths on each of its routes."""
        sharing = defaultdict(list)
        resources, starts = problem.resources.tolist(), problem.routes.starts.tolist()
        for lightpath in range(len(problem)):
            route = resources[starts[lightpath] : starts[lightpath + 1]]
            sharing[tuple(sorted(route))].append(lightpath)
        copies = np.fromiter(map(len, sharing.values()), np.int64, len(sharing))
        fibers = problem.fibers.astype(np.int64)
        return RouteDemand(Routes.from_lists(sharing), copies, fibers), list(sharing.values())

    def __len__(self) -> int:
        return len(self.copies)

    def loads_of(self, copies: np.ndarray) -> np.ndarray:
        """What so many copies of each route put on each resource."""
        return np.bincount(self.uses.arcs, copies[self.uses.owners], len(self.fibers))

    @cached_property
    def needs(self) -> np.ndarray:
        """Each resource's load per fiber."""
        return self.loads_of(self.copies) / np.maximum(self.fibers, 1)

    @cached_property
    def crossing(self) -> Routes:
        """For each resource, the routes that use it."""
        counts = np.bincount(self.uses.arcs, minlength=len(self.fibers))
        return Routes.from_hops(counts, self.uses.owners[self.uses.arcs.argsort(kind="stable")])

    def take(self, routes: np.ndarray) -> "RouteDemand":
        """The demand of these routes alone."""
        return RouteDemand(self.uses.take(routes), self.copies[routes], self.fibers)

    def padded(self, loads: np.ndarray) -> "RouteDemand":
        """With one-resource routes after these, that bring each resource up to its `loads`."""
        missing = loads - self.loads_of(self.copies).astype(np.int64)
        short = np.flatnonzero(missing > 0)
        padding = Routes.from_hops(np.ones_like(short), short)
        return RouteDemand(
            self.uses.join(padding), np.append(self.copies, missing[short]), self.fibers
        )

    def independent_parts(self) -> list[np.ndarray]:
        """Groups of routes that never compete with another group for a resource."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        contested = self.needs[self.uses.arcs] > 1
        ends = (self.uses.owners[contested], len(self) + self.uses.arcs[contested])
        size = len(self) + len(self.fibers)
        graph = coo_array((np.ones(len(ends[0])), ends), shape=(size, size))
        labels = connected_components(graph, directed=False)[1][: len(self)]
        # Routes that compete with nothing all fit on one wavelength.
        labels[np.bincount(ends[0], minlength=len(self)) == 0] = -1
        labels = np.unique(labels, return_inverse=True)[1] % _MOST_PARTS
        order = labels.argsort(kind="stable")
        return np.split(order, np.diff(labels[order]).nonzero()[0] + 1) if len(self) else []


def packing_of(held: np.ndarray) -> Packing:
    """The packing that holds so many copies of each route."""
    routes = held.nonzero()[0]
    return tuple(zip(routes.tolist(), held[routes].tolist(), strict=True))


def total_weight(colouring: Weighted) -> float:
    return float(sum(weight for weight, _ in colouring))


def rounded_up(value: float) -> int:
    """The ceiling of a solver's value, which may be a hair too high."""
    return math.ceil(value - TOLERANCE)
