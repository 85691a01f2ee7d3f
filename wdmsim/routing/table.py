"""Each pair's candidate routes, found when first asked for and then kept.

A pair's entry in `store` is the number of its routes, then each route as its hop count followed
by its arcs. A→Z and Z→A get the same routes, reversed. A pair with no route has NO_ROUTE or
OUT_OF_REACH in place of the number.
"""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.jit import as_int64, inline, lean, view
from wdmsim.model.network import Network
from wdmsim.model.routes import Routes
from wdmsim.routing.graph import (
    Graph,
    SearchMemory,
    build_graph,
    measure_from,
    new_search,
    reach_cm,
)
from wdmsim.routing.yen import Ranking, new_ranking, rank_routes

NO_ROUTE = 0
OUT_OF_REACH = -1
SPARE = 1  # the place in `store` that is kept for one route of the caller's own

_PAIRS_A_CALL = 4096  # compiled code cannot be interrupted, so it is called in short turns


class Candidates(NamedTuple):
    """The arrays of a route table, as compiled code reads them."""

    entry: np.ndarray  # [a, z]: where the pair's entry starts in `store`; 0 if not found yet
    store: np.ndarray
    used: np.ndarray  # one element: the end of the last entry


@view
def route_at(store: np.ndarray, place: int) -> np.ndarray:
    """Return the route whose hop count stands at `place`."""
    return store[place + 1 : place + 1 + store[place]]


@inline
def put_spare(store: np.ndarray, route: np.ndarray) -> int:
    """Copy a route to the spare place, and return that."""
    store[SPARE] = len(route)
    for hop in range(len(route)):
        store[SPARE + 1 + hop] = route[hop]
    return SPARE


class _Ranker(NamedTuple):
    """Ranks routes by one metric."""

    graph: Graph
    ranking: Ranking
    costs: np.ndarray  # [target, site]
    measured: np.ndarray  # which rows of `costs` are filled


class RouteTable:
    """Up to k routes a pair, shortest first by `metric`, within reach and off `down` links."""

    def __init__(
        self, network: Network, k: int, metric: str, down: frozenset[int] = frozenset()
    ) -> None:
        sites = len(network.sites)
        self._cm, self._reach_cm = network.cm, reach_cm(network)
        self._ranker = _new_ranker(network, k, metric, down)
        # The routes with the fewest hops may all be too long where others are not.
        tops_up = metric != "km" and network.longest_leg_km is not None
        self._by_km = _new_ranker(network, k, "km", down) if tops_up else None
        self._search = new_search(self._ranker.graph)
        self._longest_entry = 1 + k * (sites + 1)
        self.candidates = Candidates(
            np.zeros((sites, sites), dtype=np.int32),
            np.zeros(4 * self._longest_entry, dtype=np.int32),
            np.array([SPARE + sites]),
        )
        self.most_hops = 1

    def find(self, a: np.ndarray, z: np.ndarray) -> None:
        """Make sure that each of these pairs has its entry. This may replace `candidates`."""
        a, z = np.ascontiguousarray(a, np.int32), np.ascontiguousarray(z, np.int32)
        done = 0
        while done < len(a):
            entry, store, used = self.candidates
            if used[0] + self._longest_entry > len(store):
                self.candidates = Candidates(entry, np.concatenate([store, store]), used)
            done, hops = _find_entries(
                self.candidates,
                self._ranker,
                self._by_km or self._ranker,
                self._by_km is not None,
                self._search,
                self._cm,
                self._reach_cm,
                a,
                z,
                done,
            )
            self.most_hops = max(self.most_hops, hops)

    def forget(self) -> None:
        """Drop every entry, to make room."""
        self.candidates.entry[:] = 0
        self.candidates.used[0] = SPARE + len(self.candidates.entry)

    def routes(self, a: np.ndarray, z: np.ndarray, most: int) -> tuple[Routes, np.ndarray]:
        """Return up to `most` routes of each pair, pair after pair, and how many each has."""
        self.find(a, z)
        store = self.candidates.store
        places = self.candidates.entry[a, z].astype(np.int64)
        counts = np.clip(store[places], 0, most).astype(np.int64)
        firsts = np.cumsum(counts) - counts
        headers = np.zeros(counts.sum(), dtype=np.int64)
        places += 1
        for rank in range(counts.max(initial=0)):
            having = np.flatnonzero(counts > rank)
            headers[firsts[having] + rank] = places[having]
            places[having] += 1 + store[places[having]]
        return Routes.cut_from(store, headers + 1, store[headers]), counts

    def first_routes(self, a: np.ndarray, z: np.ndarray) -> Routes:
        """Return each pair's first route, or an empty one."""
        routes, counts = self.routes(a, z, 1)
        counts[counts > 0] = routes.hops
        return Routes.from_hops(counts, routes.arcs)


def _new_ranker(network: Network, k: int, metric: str, down: frozenset[int]) -> _Ranker:
    sites = len(network.sites)
    costs = np.zeros((sites, sites), dtype=np.int64)
    graph = build_graph(network, metric, down)
    return _Ranker(graph, new_ranking(k, sites), costs, np.zeros(sites, dtype=np.bool_))


@lean
def _find_entries(
    table: Candidates,
    ranker: _Ranker,
    by_km: _Ranker,
    tops_up: bool,
    search: SearchMemory,
    cm: np.ndarray,
    reach: int,
    a: np.ndarray,
    z: np.ndarray,
    start: int,
) -> tuple[int, int]:
    """Work from pair `start` while there is room. Return the next pair, and the most hops seen."""
    k, found, most_hops = len(ranker.ranking.order) - 1, 0, 0
    room = 1 + k * (len(table.entry) + 1)
    for pair in range(start, len(a)):
        if table.entry[a[pair], z[pair]]:
            continue
        if found == _PAIRS_A_CALL or table.used[0] + room > len(table.store):
            return pair, most_hops
        found += 1
        low, high = as_int64(min(a[pair], z[pair])), as_int64(max(a[pair], z[pair]))
        head = table.entry[a[pair], z[pair]] = table.used[0]
        table.store[head] = 0
        table.used[0] += 1
        ranked = 0
        for turn in range(2):
            if turn == 1 and not (tops_up and table.store[head] < ranked):
                break
            chosen = by_km if turn else ranker
            if not chosen.measured[high]:
                measure_from(chosen.graph, search, high, chosen.costs[high])
                chosen.measured[high] = True
            ranked = rank_routes(
                chosen.graph, search, chosen.ranking, low, high, chosen.costs[high]
            )
            for row in chosen.ranking.order[:ranked]:
                route = chosen.ranking.arcs[row, : chosen.ranking.hops[row]]
                if table.store[head] < k and _length(route, cm) <= reach:
                    _append(table, head, route, a[pair] > z[pair])
                    most_hops = max(most_hops, len(route))
        if ranked > 0 and table.store[head] == 0:
            table.store[head] = OUT_OF_REACH
    return len(a), most_hops


@inline
def _length(route: np.ndarray, cm: np.ndarray) -> int:
    total = 0
    for arc in route:
        total += cm[arc >> 1]
    return total


@inline
def _append(table: Candidates, head: int, route: np.ndarray, reverse: bool) -> None:
    """Add a route to the last entry, which starts at `head`, unless it is there already."""
    store, end, hops = table.store, table.used[0], len(route)
    store[end] = hops
    for hop in range(hops):
        store[end + 1 + hop] = route[hops - 1 - hop] ^ 1 if reverse else route[hop]
    place = head + 1
    while place < end:
        same = 0
        while same <= hops and store[place + same] == store[end + same]:
            same += 1
        if same > hops:
            return
        place += 1 + store[place]
    store[head] += 1
    table.used[0] += 1 + hops
