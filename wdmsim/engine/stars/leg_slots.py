"""The most paths through a spider's centre that its legs have room for, as a matching.

Each path has two *ends*, joined to each other. Each leg has a row of *slots*, and an end is also
joined to as many of its leg's first slots as there is room on its way to the centre. Every path
adds one edge to a maximum matching, and a path whose ends both get slots adds two.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wdmsim.engine.problem import NONE
from wdmsim.engine.shapes.forest import TreePaths
from wdmsim.engine.stars.euler import euler_circuits
from wdmsim.engine.stars.matching import RowMatching


@dataclass(frozen=True, eq=False)
class LegSlots:
    """The ends come first among the vertices, leg by leg, those with the most room leading."""

    matching: RowMatching
    slots: list[range]  # of each leg
    first_ends: np.ndarray  # of each path

    @staticmethod
    def of(paths: TreePaths, room: np.ndarray, accepted: np.ndarray) -> "LegSlots":
        """Build the graph of paths through the centre, with the `accepted` ones in slots."""
        leg, reach = (by_site[np.append(paths.a, paths.z)] for by_site in _legs_of(paths, room))
        order = np.lexsort((-reach, leg))
        vertex, leg, reach = np.argsort(order), leg[order], reach[order]
        twin, taken = np.roll(vertex, len(paths))[order], np.tile(accepted, 2)[order]
        graph, slots = RowMatching([], [], twin.tolist(), twin.tolist()), []
        starts = np.unique(leg, return_index=True)[1].tolist()
        ends_of_legs = list(map(range, starts, [*starts[1:], len(leg)]))
        for ends in ends_of_legs:
            first, count = len(graph.mate), min(int(reach[ends.start]), len(ends))
            slots.append(range(first, first + count))
            graph.row += [ends.start] * len(ends)
            graph.neighbours += [range(first, first + n) for n in reach[ends].clip(0, count)]
            graph.twin += [NONE] * count
            graph.mate += [NONE] * count
            for slot, end in enumerate(ends.start + np.flatnonzero(taken[ends])[::-1], first):
                graph.mate[slot], graph.mate[end] = int(end), slot
        for ends, row in zip(ends_of_legs, slots, strict=True):
            reaching = np.searchsorted(-reach[ends], -np.arange(len(row)))
            graph.row += [row.start] * len(row)
            graph.neighbours += [ends[:count] for count in reaching]
        return LegSlots(graph, slots, vertex[: len(paths)])

    def fill(self, stopped: Callable[[], bool]) -> bool:
        """Make the matching a maximum one, and return whether that was done before a stop."""
        for slots in self.slots:
            for slot in (slot for slot in slots if self.matching.mate[slot] == NONE):
                if stopped():
                    return False
                if not self.matching.augment(slot):
                    break  # a later slot of the leg has only some of this one's neighbours
        return True

    def accepted(self) -> np.ndarray:
        """Return, for each path, whether its ends are in slots."""
        return np.not_equal(self.matching.mate, self.matching.twin)[self.first_ends]


def likeliest_first(paths: TreePaths, room: np.ndarray) -> np.ndarray:
    """Return an order in which a greedy choice is nearly the best, and leaves little to match.

    The best fractional choice takes each path whole, by half or not at all. The halves are paired
    up along each leg, and every other one is rounded up, which fails only round an odd cycle.
    """
    halves = _halves_taken(paths, room)
    split = np.flatnonzero(halves == 1)
    sites = np.append(paths.a[split], paths.z[split])
    leg = _legs_of(paths, room)[0][sites]
    order = np.lexsort((-paths.forest.depth[sites], leg))
    place = np.arange(len(order)) - np.searchsorted(leg[order], leg[order])
    pairs = np.cumsum(place % 2 == 0)[np.argsort(order)]
    edges = [(a, z) for a, z in pairs.reshape(2, -1).T.tolist()]
    edges += [(NONE, pair) for pair in np.flatnonzero(np.bincount(pairs) == 1).tolist()]
    for circuit in euler_circuits(edges):
        halves[split[[edge for edge, _ in circuit[1::2] if edge < len(split)]]] = 2
    return np.argsort(-halves, kind="stable")


def _halves_taken(paths: TreePaths, room: np.ndarray) -> np.ndarray:
    """Return how many of each path's two directions a maximum flow out and back along legs uses."""
    from ortools.graph.python.max_flow import SimpleMaxFlow

    forest, flow = paths.forest, SimpleMaxFlow()
    back = len(forest.order) + 1  # the source is node 0, site v is v + 1, and their copies follow
    lower = np.flatnonzero(forest.depth)
    upper = np.where(forest.depth[lower] > 1, forest.parent[lower] + 1, 0)
    capacities = room[forest.network.resources_of(forest.up_arc[lower])]
    flow.add_arcs_with_capacity(upper, lower + 1, capacities)
    flow.add_arcs_with_capacity(back + lower + 1, back + upper, capacities)
    tails, heads = np.append(paths.a, paths.z) + 1, np.append(paths.z, paths.a) + 1
    across = flow.add_arcs_with_capacity(tails, back + heads, np.ones_like(tails))
    if (status := flow.solve(0, back)) != flow.OPTIMAL:
        raise RuntimeError(f"The maximum flow ended as {status}.")
    return flow.flows(across).reshape(2, -1).sum(axis=0)


def _legs_of(paths: TreePaths, room: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return, by site, the first site of its leg, and the least room on its way to the centre."""
    forest = paths.forest
    leg, reach = np.arange(len(forest.order)), room[forest.network.resources_of(forest.up_arc)]
    for site in forest.order[forest.depth[forest.order] > 1].tolist():
        leg[site] = leg[parent := forest.parent[site]]
        reach[site] = min(reach[site], reach[parent])
    return leg, reach
