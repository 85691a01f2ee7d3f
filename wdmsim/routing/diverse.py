"""Pairs of routes that share no link and no duct, and if asked no site on the way.

Without ducts or a reach, Bhandari's method gives the shortest pair outright. With them the
problem is NP-hard (Hu, 2003), so a branch and bound follows: where the two routes share a risk,
one or the other must avoid it.
"""

import hashlib
import heapq
from itertools import count

import numpy as np

from wdmsim.compiled.jit import as_int64, lean
from wdmsim.model.network import Network
from wdmsim.model.risks import Risk, duct_risk, link_risk, shared_risks, site_risk
from wdmsim.model.routes import Route
from wdmsim.routing.bhandari import disjoint_arcs
from wdmsim.routing.graph import (
    UNREACHED,
    Graph,
    SearchMemory,
    begin,
    build_graph,
    explore,
    new_search,
    reach_cm,
    trace_back,
)
from wdmsim.routing.known_routes import Answer, KnownRoutes
from wdmsim.routing.table import RouteTable

Pair = tuple[Route, Route]  # working, then protection

MOST_BRANCHES = 2_000  # past this, the best pair found so far is the answer

_KNOWN = KnownRoutes(most_arcs=3_000_000)  # about 120 MB


class Diversity:
    """Finds diverse routes within the network's reach, off the links that are `down`.

    Each thread needs its own, since a search has scratch arrays. Answers are shared among all
    that have the same links and rules.
    """

    def __init__(
        self,
        network: Network,
        metric: str,
        site_disjoint: bool = False,
        k: int = 1,
        down: frozenset[int] = frozenset(),
    ) -> None:
        self.network, self.site_disjoint = network, site_disjoint
        self._graph = build_graph(network, metric, down)
        self._by_km = build_graph(network, "km", down)
        self._search = new_search(self._graph)
        self._ahead = np.zeros(len(network.sites), dtype=np.int64)
        self._found = np.zeros(len(network.sites), dtype=np.int32)
        self._weights: list[int] = self._graph.weights.tolist()
        self._cm: list[int] = network.cm.tolist()
        self._reach = reach_cm(network)
        self._k, self._table = k, RouteTable(network, k, metric, down) if k > 1 else None
        self._rules = _fingerprint(network, metric, site_disjoint, sorted(down))

    def pair(self, a: int, z: int) -> Pair | None:
        """Return the diverse pair of least total length, the shorter route first, or None."""
        if a > z:
            return (pair := self.pair(z, a)) and _reversed(pair)
        found = _KNOWN.answer((self._rules, "pair", a, z), lambda: self._best_pair(a, z) or ())
        return (found[0], found[1]) if found else None

    def pairs(self, a: int, z: int) -> list[Pair]:
        """Return up to k pairs: the best, then each of the k shortest routes with its partner."""
        if a > z:
            return list(map(_reversed, self.pairs(z, a)))
        found = _KNOWN.answer((self._rules, "pairs", a, z, self._k), lambda: self._ranked(a, z))
        return list(zip(found[::2], found[1::2], strict=True))

    def partner(self, route: Route) -> Route:
        """Return the shortest route that is diverse from a given one; empty if there is none."""
        return _KNOWN.answer((self._rules, "partner", route), lambda: (self._partner(route),))[0]

    def barred_by(self, route: Route) -> frozenset[int]:
        """Return the links that a partner of this route may not use."""
        return frozenset(link for risk in self.shared(route, route) for link in risk.links)

    def shared(self, one: Route, other: Route) -> list[Risk]:
        """Return what two routes share that they should not."""
        return shared_risks(self.network, one, other, self.site_disjoint)

    def avoiding(self, a: int, z: int, links: frozenset[int]) -> Route:
        """Return the shortest route within reach that avoids these links, or an empty one."""
        route = self._shortest(self._graph, a, z, links)
        if not self._within_reach(route):
            route = self._shortest(self._by_km, a, z, links)
        return route if self._within_reach(route) else ()

    def single_risks(self, a: int, z: int) -> list[Risk]:
        """Return the ducts, links and, if they count, sites that every route within reach uses."""
        network, route = self.network, self.avoiding(a, z, frozenset())
        ducts = dict.fromkeys(duct for arc in route for duct in network.links[arc >> 1].ducts)
        risks = [duct_risk(network, duct) for duct in ducts]
        risks += [link_risk(network, arc >> 1) for arc in route]
        if self.site_disjoint:
            risks += [site_risk(network, network.heads[arc]) for arc in route[:-1]]
        return [risk for risk in risks if not self.avoiding(a, z, frozenset(risk.links))]

    def _best_pair(self, a: int, z: int) -> Pair | None:
        shortest = self._shortest(self._graph, a, z, frozenset())
        if not shortest:
            return None
        used = disjoint_arcs(self._graph, np.array(shortest, np.int32), self.site_disjoint)
        if not used.any():
            return None
        one, other = self._untangled(used, a, z)
        if self._within_reach(one) and self._within_reach(other) and not self.shared(one, other):
            return self._ordered(one, other)
        if self.single_risks(a, z):
            return None
        return self._branch_and_bound(a, z, floor=self._cost(one + other))

    def _ranked(self, a: int, z: int) -> Answer:
        """Return the routes of `pairs`, one after another."""
        if (best := self.pair(a, z)) is None:
            return ()
        found = {best}
        if self._table:
            for arcs in self._table.routes(np.array([a]), np.array([z]), self._k)[0]:
                if partner := self._partner(route := tuple(arcs.tolist())):
                    found.add(self._ordered(route, partner))
        others = sorted(found - {best}, key=lambda pair: (self._cost(pair[0] + pair[1]), pair))
        return tuple(route for pair in [best, *others][: self._k] for route in pair)

    def _partner(self, route: Route) -> Route:
        a, z = int(self.network.tails[route[0]]), int(self.network.heads[route[-1]])
        return self.avoiding(a, z, self.barred_by(route))

    def _branch_and_bound(self, a: int, z: int, floor: int) -> Pair | None:
        """Return the best pair found by branching on which route must avoid a shared risk."""
        nothing: frozenset[int] = frozenset()
        route = self.avoiding(a, z, nothing)
        best, least, order = None, UNREACHED, count(1)
        branches = [(0, 0, nothing, route, nothing, route)] if route else []
        for _ in range(MOST_BRANCHES):
            if not branches or max(branches[0][0], floor) >= least:
                break
            _, rank, barred, one, barred_other, other = heapq.heappop(branches)
            for route in (one, other):
                if (partner := self._partner(route)) and self._cost(route + partner) < least:
                    best, least = self._ordered(route, partner), self._cost(route + partner)
            if not (shared := self.shared(one, other)):
                continue
            sides = [(barred, barred_other, other), (barred_other, barred, one)]
            for mine, theirs, kept in sides if rank else sides[:1]:  # at first, the two are alike
                if moved := self.avoiding(a, z, links := mine.union(shared[0].links)):
                    branch = (self._cost(moved + kept), next(order), links, moved, theirs, kept)
                    heapq.heappush(branches, branch)
        return best

    def _shortest(self, graph: Graph, a: int, z: int, links: frozenset[int]) -> Route:
        barred = np.fromiter(links, np.int64, len(links))
        hops = _route_avoiding(
            graph, self._search, int(a), int(z), barred, self._ahead, self._found
        )
        return tuple(self._found[:hops].tolist())

    def _untangled(self, used: np.ndarray, a: int, z: int) -> list[Route]:
        """Return the two routes that together take these arcs."""
        leaving: dict[int, list[int]] = {}
        for arc in np.flatnonzero(used).tolist():
            leaving.setdefault(self.network.tails[arc], []).append(arc)
        routes = []
        for first in leaving[a]:
            route = [first]
            while (site := self.network.heads[route[-1]]) != z:
                route.append(leaving[site].pop())
            routes.append(tuple(route))
        return routes

    def _cost(self, arcs: Route) -> int:
        return sum(self._weights[arc >> 1] for arc in arcs)

    def _within_reach(self, route: Route) -> bool:
        return sum(self._cm[arc >> 1] for arc in route) <= self._reach

    def _ordered(self, one: Route, other: Route) -> Pair:
        return (one, other) if (self._cost(one), one) < (self._cost(other), other) else (other, one)


def _reversed(pair: Pair) -> Pair:
    working, protection = (tuple(arc ^ 1 for arc in route[::-1]) for route in pair)
    return working, protection


def _fingerprint(network: Network, *rules: object) -> bytes:
    """Return a digest of all that routes depend on, which leaves out fiber counts."""
    digest = hashlib.sha256(network.tails.tobytes() + network.km.tobytes())
    ducts = [link.ducts for link in network.links]
    digest.update(repr((ducts, network.longest_leg_km, sorted(network.unbuilt), rules)).encode())
    return digest.digest()


@lean
def _route_avoiding(
    graph: Graph,
    search: SearchMemory,
    a: int,
    z: int,
    links: np.ndarray,
    zeros: np.ndarray,
    into: np.ndarray,
) -> int:
    search.closed[:] = False
    for link in links:
        search.closed[2 * link] = search.closed[2 * link + 1] = True
    begin(search)
    if explore(graph, search, a, z, zeros, as_int64(UNREACHED - 1)) == UNREACHED:
        return 0
    return trace_back(graph, search, a, z, into)
