"""Routes and diverse pairs that keep a service's `via`, `avoid` and `max_latency_ms`.

A simple route through given sites in order is NP-hard to find. Each stretch between two of them
takes its shortest route, and a branch and bound follows: where two stretches meet, one or the
other must avoid that site. Routes are ranked by Lawler's (1972) partition.

The limits bind both legs of a 1+1 pair. So both pass each `via` site, on four different links, and
under `site_disjoint` they may share those sites as they share their ends.
"""

import heapq
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from itertools import combinations, count, islice, pairwise

import numpy as np

from wdmsim.model.network import CM_PER_KM, LATENCY_MS_PER_KM, Network
from wdmsim.model.risks import Risk
from wdmsim.model.routes import Route
from wdmsim.model.traffic import Service
from wdmsim.routing.bhandari import disjoint_arcs
from wdmsim.routing.diverse import _KNOWN, Diversity, Pair, _reversed
from wdmsim.routing.graph import UNREACHED, Graph, build_graph, reach_cm
from wdmsim.routing.known_routes import Answer

MOST_SEARCHES = 20_000  # for one question with `via`; past this, what was found is the answer

_NO_LINKS: frozenset[int] = frozenset()


@dataclass(frozen=True, slots=True)
class RouteLimits:
    """What a service asks of each of its routes. It is false if that is nothing."""

    via: tuple[int, ...] = ()  # sites to pass, in order from the route's start
    avoid: tuple[int, ...] = ()
    max_latency_ms: float | None = None

    @staticmethod
    def of(service: Service) -> "RouteLimits":
        return RouteLimits(service.via, service.avoid, service.max_latency_ms)

    def __bool__(self) -> bool:
        return bool(self.via or self.avoid) or self.max_latency_ms is not None

    @property
    def longest_cm(self) -> int:
        """The longest route that is quick enough, to compare with sums of `Network.cm`."""
        if self.max_latency_ms is None:
            return UNREACHED
        return round(min(self.max_latency_ms / LATENCY_MS_PER_KM * CM_PER_KM, UNREACHED))

    def broken_by(self, network: Network, route: Sequence[int]) -> str | None:
        """Return the first of "via", "avoid" and "latency" that a route breaks, or None."""
        arcs = list(route)
        sites = [*network.tails[arcs[:1]].tolist(), *network.heads[arcs].tolist()]
        ahead = iter(sites)
        if not all(site in ahead for site in self.via):
            return "via"
        if not set(self.avoid).isdisjoint(sites):
            return "avoid"
        return "latency" if network.cm[[arc >> 1 for arc in arcs]].sum() > self.longest_cm else None

    def kept_by(self, network: Network, route: Sequence[int]) -> bool:
        """Return whether a route, given as arcs, keeps every limit."""
        return self.broken_by(network, route) is None

    def but_via(self, network: Network, risks: list[Risk]) -> list[Risk]:
        """Return the risks without the `via` sites, which both legs of a pair have to share."""
        names = {network.site_names[site] for site in self.via}
        return [risk for risk in risks if risk.kind != "site" or risk.name not in names]


NO_LIMITS = RouteLimits()


def latency_ms(network: Network, route: Sequence[int]) -> float:
    """Return a route's latency one way, or NaN if the length of one of its links is unknown."""
    return float(network.km[[arc >> 1 for arc in route]].sum()) * LATENCY_MS_PER_KM


class LimitedRoutes(Diversity):
    """Finds routes and diverse pairs within reach, off the `down` links and `within` limits.

    >>> from wdmsim.model.network import Link, Site
    >>> links = Link(0, 1, 100), Link(0, 2, 100), Link(2, 1, 100)
    >>> search = LimitedRoutes(Network(tuple(map(Site, "ABC")), links), "km", k=2)
    >>> search.routes(0, 1), search.within(RouteLimits(via=(2,))).routes(0, 1)
    ([(0,), (2, 4)], [(2, 4)])
    """

    def __init__(
        self,
        network: Network,
        metric: str,
        site_disjoint: bool = False,
        k: int = 1,
        down: frozenset[int] = frozenset(),
    ) -> None:
        super().__init__(network, metric, site_disjoint, 1, down)
        self.limits, self._k, self._metric = NO_LIMITS, k, metric
        self._down, self._plain_rules, self._avoided = down, self._rules, _NO_LINKS
        first, links = self._graph.first.tolist(), (self._graph.arcs >> 1).tolist()
        self._links_at = [frozenset(links[start:end]) for start, end in pairwise(first)]
        self._tails: list[int] = network.tails.tolist()
        self._searches_left = MOST_SEARCHES

    def within(self, limits: RouteLimits, k: int | None = None) -> "LimitedRoutes":
        """Return a search that keeps these limits. It is cheap, and for this one's thread."""
        search = copy(self)
        search._k = k or self._k
        search.limits, search._rules = limits, self._plain_rules + repr(limits).encode()
        search._reach = min(reach_cm(self.network), limits.longest_cm)
        search._avoided = self._links_of(limits.avoid)
        return search

    def routes(self, a: int, z: int, barred: frozenset[int] = _NO_LINKS) -> list[Route]:
        """Return up to k simple routes that keep off the `barred` links, the shortest first."""
        self._searches_left = MOST_SEARCHES
        key = self._rules, "routes", a, z, self._k, barred
        return list(_KNOWN.answer(key, lambda: self._routes(a, z, barred)))

    def pair(self, a: int, z: int) -> Pair | None:
        if a > z:
            return (pair := self._backwards().pair(z, a)) and _reversed(pair)
        self._searches_left = MOST_SEARCHES
        return super().pair(a, z)

    def pairs(self, a: int, z: int) -> list[Pair]:
        if a > z:
            return list(map(_reversed, self._backwards().pairs(z, a)))
        return super().pairs(a, z)

    def partner(self, route: Route) -> Route:
        self._searches_left = MOST_SEARCHES
        return super().partner(route)

    def single_risks(self, a: int, z: int) -> list[Risk]:
        self._searches_left = MOST_SEARCHES
        return self.limits.but_via(self.network, super().single_risks(a, z))

    def shared(self, one: Route, other: Route) -> list[Risk]:
        return self.limits.but_via(self.network, super().shared(one, other))

    def _backwards(self) -> "LimitedRoutes":
        return self.within(replace(self.limits, via=self.limits.via[::-1]))

    def _links_of(self, sites: Sequence[int]) -> frozenset[int]:
        return _NO_LINKS.union(*(self._links_at[site] for site in sites))

    def _stops(self, a: int, z: int) -> list[int]:
        """Return the ends with the `via` sites between them. One that is that end counts once."""
        via = self.limits.via
        return [a] * (via[:1] != (a,)) + list(via) + [z] * (via[-1:] != (z,))

    def _routes(self, a: int, z: int, barred: frozenset[int]) -> Answer:
        # The routes with the fewest hops may all be too long where others are not.
        found: dict[Route, None] = {}
        for graph in (self._graph, self._by_km)[: 1 + (self._metric != "km")]:
            for route in islice(self._ranking(graph, a, z, barred | self._avoided), self._k):
                if self._within_reach(route):
                    found[route] = None
                elif self._metric == "km":
                    break
            if len(found) >= self._k:
                break
        return tuple(found)[: self._k]

    def _ranking(self, graph: Graph, a: int, z: int, barred: frozenset[int]) -> Iterator[Route]:
        """Yield the simple routes through the `via` sites, the lightest first."""
        stops = self._stops(a, z)
        first = self._through(graph, stops, barred)
        queue = [(0, first, 0, _NO_LINKS)] if first else []
        while queue:
            _, route, branch, taken = heapq.heappop(queue)
            yield route
            sites = [self._tails[arc] for arc in route]
            for hop in range(branch, len(route)):
                turns = (taken if hop == branch else _NO_LINKS) | {route[hop] >> 1}
                rest = [sites[hop], *(stop for stop in stops if stop not in sites[: hop + 1])]
                if spur := self._through(graph, rest, barred | turns | self._links_of(sites[:hop])):
                    other = route[:hop] + spur
                    heapq.heappush(queue, (_weight(graph, other), other, hop, turns))

    def _shortest(self, graph: Graph, a: int, z: int, links: frozenset[int]) -> Route:
        return self._through(graph, self._stops(a, z), links | self._avoided)

    def _through(self, graph: Graph, stops: list[int], barred: frozenset[int]) -> Route:
        """Return the lightest simple route through these sites in order, or an empty one."""
        if len(stops) < 2 or len(set(stops)) < len(stops):
            return ()
        if len(stops) == 2:
            return super()._shortest(graph, stops[0], stops[1], barred)
        ends = list(pairwise(stops))
        closed = [barred | self._links_of([s for s in stops if s not in own]) for own in ends]
        stretches = [self._stretch(graph, *both) for both in zip(ends, closed, strict=True)]
        order = count(1)
        branches = [(0, 0, stretches, closed)] if all(stretches) else []
        while branches:
            *_, stretches, closed = heapq.heappop(branches)
            inner = [{self._tails[arc] for arc in stretch[1:]} for stretch in stretches]
            pairs = combinations(range(len(ends)), 2)
            clashes = [(site, i, j) for i, j in pairs for site in sorted(inner[i] & inner[j])]
            if not clashes:
                return sum(stretches, ())
            # The clash that is dearest to settle shows soonest that there is no route.
            splits = (self._split(graph, ends, stretches, closed, *clash) for clash in clashes)
            for weight, *rest in max(splits, key=lambda s: min([UNREACHED, *(b[0] for b in s)])):
                heapq.heappush(branches, (weight, next(order), rest[0], rest[1]))
        return ()

    def _split(
        self,
        graph: Graph,
        ends: list[tuple[int, int]],
        stretches: list[Route],
        closed: list[frozenset[int]],
        site: int,
        *meeting: int,
    ) -> list[tuple]:
        """Return a branch for each of two stretches that can keep off the site where they meet."""
        branches = []
        for which in meeting:
            links = closed[which] | self._links_at[site]
            if moved := self._stretch(graph, ends[which], links):
                routes, barred = list(stretches), list(closed)
                routes[which], barred[which] = moved, links
                branches.append((_weight(graph, sum(routes, ())), routes, barred))
        return branches

    def _stretch(self, graph: Graph, ends: tuple[int, int], barred: frozenset[int]) -> Route:
        self._searches_left -= 1
        return super()._shortest(graph, *ends, barred) if self._searches_left > 0 else ()

    def _best_pair(self, a: int, z: int) -> Pair | None:
        if any(len(self._links_at[s] - self._avoided) < 4 for s in self._stops(a, z)[1:-1]):
            return None
        graph = self._graph
        if self._avoided:
            graph = build_graph(self.network, self._metric, self._down | self._avoided)
        if not (shortest := super()._shortest(graph, a, z, _NO_LINKS)):
            return None
        apart = self.site_disjoint and not self.limits.via
        if not (used := disjoint_arcs(graph, np.array(shortest, np.int32), apart)).any():
            return None
        one, other = self._untangled(used, a, z)
        if all(map(self._allows, (one, other))) and not self.shared(one, other):
            return self._ordered(one, other)
        cm = sum(self._cm[arc >> 1] for arc in one + other)
        if (self._metric == "km" and cm > 2 * self._reach) or self.single_risks(a, z):
            return None
        return self._branch_and_bound(a, z, floor=self._cost(one + other))

    def _allows(self, route: Route) -> bool:
        return self._within_reach(route) and self.limits.kept_by(self.network, route)

    def _ranked(self, a: int, z: int) -> Answer:
        if (best := self.pair(a, z)) is None:
            return ()
        partners = ((route, self.partner(route)) for route in self.routes(a, z))
        found = {self._ordered(*pair) for pair in partners if pair[1]}
        others = sorted(found - {best}, key=lambda pair: (self._cost(pair[0] + pair[1]), pair))
        return tuple(route for pair in [best, *others][: self._k] for route in pair)


def _weight(graph: Graph, route: Route) -> int:
    return sum(graph.weights[[arc >> 1 for arc in route]].tolist())
