"""Diverse pairs of routes, laid out for compiled code as they are first asked for."""

import numpy as np

from wdmsim.routing.diverse import Diversity, Pair
from wdmsim.routing.table import Candidates


def no_pairs(sites: int = 1) -> Candidates:
    """Return a table that holds none yet."""
    return Candidates(np.zeros((sites, sites), np.int32), np.zeros(1, np.int32), np.array([1]))


class PairTable:
    """Entries are as in a `RouteTable`, with each working route followed by its partner."""

    def __init__(self, diversity: Diversity) -> None:
        self.diversity = diversity
        self.candidates = no_pairs(len(diversity.network.sites))
        self.most_hops = 0

    def find(self, a: int, z: int) -> int:
        """Return where these sites' entry starts. This may replace `candidates`."""
        if not self.candidates.entry[a, z]:
            for ends in ((a, z), (z, a)):
                self._append(
                    *ends, [route for pair in self.diversity.pairs(*ends) for route in pair]
                )
        return int(self.candidates.entry[a, z])

    def pairs(self, a: int, z: int) -> list[Pair]:
        place = self.find(a, z)
        store, routes = self.candidates.store, []
        count, place = store[place], place + 1
        for _ in range(count):
            routes.append(tuple(store[place + 1 : place + 1 + store[place]].tolist()))
            place += 1 + store[place]
        return list(zip(routes[::2], routes[1::2], strict=True))

    def _append(self, a: int, z: int, routes: list[tuple[int, ...]]) -> None:
        words = [len(routes), *(word for route in routes for word in (len(route), *route))]
        self.most_hops = max([self.most_hops, *map(len, routes)])
        entry, store, used = self.candidates
        start, end = used[0], used[0] + len(words)
        if end > len(store):
            store = np.concatenate([store, np.zeros(end, np.int32)])
            self.candidates = Candidates(entry, store, used)
        entry[a, z], store[start:end], used[0] = start, words, end
