"""A maximum matching by Edmonds' blossoms (1965), on a graph too dense to write out.

Besides at most one *twin*, each vertex is joined to the first so many vertices of one *row*. A
search therefore needs to pass along each row only once, and never lists the edges. Matching 10,000
lightpaths to 80 slots a leg would make over a million of them, which is beyond NetworkX.
"""

from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from heapq import heappop, heappush

from wdmsim.engine.problem import NONE


@dataclass(eq=False)
class RowMatching:
    """Lists by vertex. A row is a run of consecutive vertices, and is named by its first."""

    row: list[int]
    neighbours: list[range]  # each begins with the first vertex of a row
    twin: list[int]  # one more neighbour, or NONE
    mate: list[int]  # the matching so far; NONE where unmatched
    settled: set[int] = field(default_factory=set)  # no augmenting path will ever pass these

    def augment(self, root: int) -> bool:
        """Match an unmatched vertex, and leave no other unmatched. Return whether that can be."""
        tree = _AlternatingTree(self, root)
        if (vertex := tree.reach_unmatched()) == NONE:
            self.settled.update(tree.outer, tree.before)
            return False
        while vertex != NONE:
            partner = tree.before[vertex]
            following = self.mate[partner]
            self.mate[vertex], self.mate[partner] = partner, vertex
            vertex = following
        return True


class _AlternatingTree:
    """The *outer* vertices are those that an alternating path of even length joins to the root."""

    def __init__(self, matching: RowMatching, root: int) -> None:
        self._graph, self._mate = matching, matching.mate
        self.outer: dict[int, int] = {}  # leads to the base of each one's blossom
        self.before: dict[
            int, int
        ] = {}  # the way back to the root, by an edge outside the matching
        self._unscanned: deque[int] = deque()
        self._passed: dict[int, int] = {}  # by row: all vertices before this one have been reached
        self._outer_in: dict[int, list[int]] = defaultdict(list)  # by row: a heap
        self._make_outer(root)

    def reach_unmatched(self) -> int:
        """Grow the tree until it meets an unmatched vertex, and return that, or else NONE."""
        while self._unscanned:
            vertex = self._unscanned.popleft()
            for other in self._neighbours_of_note(vertex):
                if other in self.outer:
                    self._shrink_blossom(vertex, other)
                elif other not in self.before and other not in self._graph.settled:
                    self.before[other] = vertex
                    if self._mate[other] == NONE:
                        return other
                    self._make_outer(self._mate[other])
        return NONE

    def _neighbours_of_note(self, vertex: int) -> Iterator[int]:
        """Yield the twin, the neighbours not yet reached, and one of each blossom of the others."""
        if (twin := self._graph.twin[vertex]) != NONE:
            yield twin
        row, stop = self._graph.neighbours[vertex].start, self._graph.neighbours[vertex].stop
        passed = self._passed.get(row, row)
        self._passed[row] = max(passed, stop)
        yield from range(passed, stop)
        heap, outer = self._outer_in[row], []
        while heap and heap[0] < stop:
            outer.append(heappop(heap))
        if outer:
            # They are about to share a blossom, and whatever neighbours one neighbours the first.
            heappush(heap, outer[0])
        yield from outer

    def _make_outer(self, vertex: int) -> None:
        if vertex not in self.outer:
            self.outer[vertex] = vertex
            self._unscanned.append(vertex)
            heappush(self._outer_in[self._graph.row[vertex]], vertex)

    def _base(self, vertex: int) -> int:
        while (above := self.outer[vertex]) != vertex:
            self.outer[vertex] = self.outer[above]
            vertex = above
        return vertex

    def _shrink_blossom(self, one: int, other: int) -> None:
        """An edge between two outer vertices closes an odd cycle, all of which becomes outer."""
        if self._base(one) == self._base(other):
            return
        base = self._common_base(one, other)
        members: list[int] = []
        for vertex, across in ((one, other), (other, one)):
            while self._base(vertex) != base:
                self.before[vertex] = across
                self._make_outer(across := self._mate[vertex])
                members += (self._base(vertex), self._base(across))
                vertex = self.before[across]
        self.outer.update(dict.fromkeys(members, base))

    def _common_base(self, one: int, other: int) -> int:
        """Climb towards the root from both vertices in turn, and return where the two meet."""
        climbers, seen = deque((one, other)), set()
        while (base := self._base(climbers.popleft())) not in seen:
            seen.add(base)
            if self._mate[base] != NONE:
                climbers.append(self.before[self._mate[base]])
        return base
