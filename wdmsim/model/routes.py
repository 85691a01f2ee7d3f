"""Many routes in two flat arrays, the form that compiled and vectorised code reads."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise

import numpy as np

Route = tuple[int, ...]  # arcs


def spans(firsts: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Return `count` consecutive indices from each `first`, one run after another."""
    shifts = (firsts - counts.cumsum() + counts).repeat(counts)
    return shifts + np.arange(len(shifts))


@dataclass(frozen=True, eq=False)
class Routes:
    """Route i is `arcs[starts[i]:starts[i + 1]]`. An empty route stands for "none"."""

    starts: np.ndarray  # int64, one longer than the number of routes
    arcs: np.ndarray  # int32

    @staticmethod
    def from_lists(routes: Iterable[Sequence[int] | np.ndarray]) -> "Routes":
        listed = list(routes)
        hops = np.fromiter(map(len, listed), np.int64, len(listed))
        return Routes.from_hops(hops, np.fromiter(chain.from_iterable(listed), np.int32))

    @staticmethod
    def from_hops(hops: np.ndarray, arcs: np.ndarray) -> "Routes":
        """Cut `arcs` into routes of the given lengths."""
        starts = np.zeros(len(hops) + 1, dtype=np.int64)
        hops.cumsum(out=starts[1:])
        return Routes(starts, np.ascontiguousarray(arcs, dtype=np.int32))

    @staticmethod
    def cut_from(arcs: np.ndarray, firsts: np.ndarray, hops: np.ndarray) -> "Routes":
        """Return the routes that start at `firsts` within `arcs` and have the given lengths."""
        return Routes.from_hops(hops, arcs[spans(firsts, hops)])

    @staticmethod
    def none(count: int) -> "Routes":
        """Return `count` empty routes."""
        return Routes(np.zeros(count + 1, dtype=np.int64), np.zeros(0, dtype=np.int32))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, index: int) -> np.ndarray:
        return self.arcs[self.starts[index] : self.starts[index + 1]]

    def __iter__(self) -> Iterator[np.ndarray]:
        return (self[index] for index in range(len(self)))

    @cached_property
    def hops(self) -> np.ndarray:
        """The length of each route."""
        return self.starts[1:] - self.starts[:-1]

    @cached_property
    def owners(self) -> np.ndarray:
        """For each entry of `arcs`, the route that it belongs to."""
        return np.arange(len(self)).repeat(self.hops)

    def as_tuples(self) -> list[Route]:
        """Return each route as a tuple of arcs."""
        arcs = self.arcs.tolist()
        return [tuple(arcs[start:end]) for start, end in pairwise(self.starts.tolist())]

    def take(self, indices: np.ndarray) -> "Routes":
        """Return the routes at `indices`, in that order, repeats included."""
        return Routes.cut_from(self.arcs, self.starts[indices], self.hops[indices])

    def join(self, other: "Routes") -> "Routes":
        """Return these routes followed by the other's."""
        hops = np.concatenate([self.hops, other.hops])
        return Routes.from_hops(hops, np.concatenate([self.arcs, other.arcs]))

    def filled_from(self, other: "Routes") -> "Routes":
        """Return these routes, with each empty one replaced by the other's at the same index."""
        return self.replaced(self.hops == 0, other)

    def replaced(self, where: np.ndarray, other: "Routes") -> "Routes":
        """Return these routes, with the other's in their place where the mask says so."""
        return self.join(other).take(np.arange(len(self)) + len(self) * where)
