"""Proper edge colourings of multigraphs, by swapping colours along alternating chains."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from wdmsim.engine.problem import NONE
from wdmsim.engine.shapes.palette import lowest_free


class EdgeColouring:
    """A partial colouring in which no two edges at a vertex share a colour."""

    def __init__(self, edges: Iterable[tuple[int, int]]) -> None:
        self.ends = list(edges)
        self.colours = [NONE] * len(self.ends)
        self.taken: defaultdict[int, int] = defaultdict(int)  # each vertex's set of colours
        self.edge_at: defaultdict[int, dict[int, int]] = defaultdict(dict)  # [vertex][colour]

    def across(self, edge: int, vertex: int) -> int:
        """The other end of an edge."""
        return sum(self.ends[edge]) - vertex

    def free_at_both(self, x: int, y: int) -> int:
        return lowest_free(self.taken[x] | self.taken[y])

    def paint(self, edge: int, colour: int) -> None:
        self.colours[edge] = colour
        for vertex in self.ends[edge]:
            self.edge_at[vertex][colour] = edge
            self.taken[vertex] |= 1 << colour

    def erase(self, edge: int) -> None:
        colour, self.colours[edge] = self.colours[edge], NONE
        for vertex in self.ends[edge]:
            del self.edge_at[vertex][colour]
            self.taken[vertex] ^= 1 << colour

    def swap_chain(self, start: int, colour: int, other: int) -> int:
        """Swap two colours along their chain from `start`, where `other` is free.

        Returns the vertex at which the chain ends.
        """
        chain, vertex = [], start
        while (edge := self.edge_at[vertex].get(colour)) is not None:
            chain.append((edge, other))
            vertex, colour, other = self.across(edge, vertex), other, colour
        for edge, _ in chain:
            self.erase(edge)
        for edge, swapped in chain:
            self.paint(edge, swapped)
        return vertex


def bipartite_colours(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Colour the edges (left[i], right[i]) with as many colours as the largest degree (König).

    Each side numbers its own vertices from 0. Cost: O(edges · vertices).
    """
    degree = max(np.bincount(side).max(initial=0) for side in (left, right))
    graph = EdgeColouring(zip((2 * left).tolist(), (2 * right + 1).tolist(), strict=True))
    for edge, (x, y) in enumerate(graph.ends):
        colour = graph.free_at_both(x, y)
        if colour >= degree:
            # The chain cannot reach x, which it would enter by the very colour that x lacks.
            colour = lowest_free(graph.taken[x])
            graph.swap_chain(y, colour, lowest_free(graph.taken[y]))
        graph.paint(edge, colour)
    return np.array(graph.colours, dtype=np.int64)


def shannon_colours(edges: Iterable[tuple[int, int]], palette: int) -> list[int]:
    """Colour any multigraph from a palette of ⌊3/2⌋ times its largest degree (Shannon 1949).

    Cost: O(edges · vertices).
    """
    graph = EdgeColouring(edges)
    for edge, (x, y) in enumerate(graph.ends):
        colour = graph.free_at_both(x, y)
        graph.paint(edge, colour if colour < palette else _make_room(graph, x, y, palette))
    return graph.colours


def _make_room(graph: EdgeColouring, x: int, y: int, palette: int) -> int:
    """Recolour until x and y, which have no free colour in common, have one. Returns it."""
    at_x = lowest_free(graph.taken[x])
    blocker = graph.edge_at[y][at_x]
    z = graph.across(blocker, y)
    spare = graph.free_at_both(y, z)
    if spare >= palette:
        # Three sets of free colours this large cannot be disjoint, so x and z share one.
        spare = graph.free_at_both(x, z)
        if graph.swap_chain(y, spare, lowest_free(graph.taken[y])) != x:
            return spare
    graph.erase(blocker)
    graph.paint(blocker, spare)
    return at_x
