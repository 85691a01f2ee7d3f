"""The routes that each kind of circuit may take: the usual ones, and those that prices favour."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import islice, product

import numpy as np

from wdmsim.model.network import Network
from wdmsim.model.routes import Route
from wdmsim.planning.buying.options import Way
from wdmsim.planning.buying.workload import CircuitKind, Workload
from wdmsim.provision.pairing import Pairing
from wdmsim.routing.limited import LimitedRoutes
from wdmsim.routing.table import RouteTable


class Ways:
    """Finds a route for each leg of a kind of circuit, over links that are or may be built."""

    def __init__(self, workload: Workload, shortest: bool = False) -> None:
        """With `shortest`, each kind has only its first way."""
        market = self.market = workload.market
        self.kinds, self.shortest, self._policy = workload.kinds, shortest, market.scenario.policy
        self.network = market.opened.network
        self.closed = frozenset(np.flatnonzero(market.limits == 0).tolist()) | frozenset(
            market.link_of[~market.usable.any(axis=1)].tolist()
        )
        self._pairing = Pairing(market.opened, dark=True)
        self.known: list[dict[Way, None]] = [{} for _ in self.kinds]
        self.add_shortest(self.network, self._policy.metric, 1 if shortest else self._policy.k)
        if market.network.unbuilt:  # or short candidates could crowd out every route that is built
            built = replace(self.network, links=market.network.links)
            first, self.known = self.known, [{} for _ in self.kinds]
            self.add_shortest(built, self._policy.metric, 1 if shortest else self._policy.k)
            self.known = [ours | theirs for ours, theirs in zip(self.known, first, strict=True)]
        if shortest:
            self.known = [dict.fromkeys(islice(ways, 1)) for ways in self.known]

    def is_fixed(self, index: int) -> bool:
        """Return whether a kind has no ways but those that are known."""
        return self.shortest or all(leg.route for leg in self.kinds[index].legs)

    def add_shortest(self, network: Network, metric: str, k: int) -> None:
        """Learn each kind's k shortest ways on a network with the same links."""
        table, plain = RouteTable(network, k, metric, self.closed), []
        search = LimitedRoutes(network, metric, self._policy.site_disjoint, k, self.closed)
        for index, kind in enumerate(self.kinds):
            stated = tuple(leg.route for leg in kind.legs)
            if all(stated):
                found = [stated]
            elif len(stated) == 2:
                found = list(self.pairs(kind, search.within(kind.limits), network is self.network))
            elif kind.limits:
                found = [(route,) for route in search.within(kind.limits).routes(kind.a, kind.z)]
            else:
                plain.append(index)
                continue
            self.known[index] |= dict.fromkeys(w for w in found if self.allows(kind, w))
        a, z = np.array([self.kinds[index][:2] for index in plain], np.int64).reshape(-1, 2).T
        routes, counts = table.routes(a, z, k)
        for index, route in zip(np.repeat(plain, counts).tolist(), routes.as_tuples(), strict=True):
            self.known[index][(route,)] = None

    def add_cheapest(self, prices: np.ndarray, k: int) -> None:
        """Learn each kind's k cheapest ways, at these prices by link."""
        if not self.shortest:
            self.add_shortest(self.priced(prices)[0], "km", k)

    def priced(self, prices: np.ndarray, ducts: bool = True) -> tuple[Network, float]:
        """Return the network with prices for lengths and no reach, and the price of a km."""
        unit = float(prices[np.isfinite(prices)].max(initial=0)) / 1_000 or 1.0
        km = np.floor(np.minimum(prices / unit, 10_000) * 1e5) / 1e5
        links = tuple(
            replace(link, km=length, ducts=link.ducts if ducts else ())
            for link, length in zip(self.network.links, km.tolist(), strict=True)
        )
        return replace(self.network, links=links, modes=(), reach_km=None), unit

    def pairs(self, kind: CircuitKind, search: LimitedRoutes, concedes: bool) -> Iterator[Way]:
        """Yield a 1+1 circuit's pairs. If it has none and this `concedes`, yield exposed ones."""
        one, other = (leg.route for leg in kind.legs)
        if search.network is not self.network:  # its lengths may be prices
            search = search.within(replace(kind.limits, max_latency_ms=None))
        if given := one or other:
            partners = [
                search.partner(given),
                *search.routes(kind.a, kind.z, search.barred_by(given)),
            ]
            pairs = [(given, partner) for partner in partners if partner]
        else:
            pairs = search.pairs(kind.a, kind.z)
        if concedes and not pairs and (rule := self._pairing.rule(kind.a, kind.z, given)):
            pairs = [rule.best] if given else rule.diversity.pairs(kind.a, kind.z)
        for pair in pairs:
            yield pair[::-1] if other else pair
            if not given and kind.legs[0] != kind.legs[1]:
                yield pair[::-1]

    def allows(self, kind: CircuitKind, way: Way) -> bool:
        """Return whether a way keeps the kind's limits, and its legs are as diverse as required."""
        if kind.limits and not all(kind.limits.kept_by(self.network, route) for route in way):
            return False
        if len(way) == 1 or all(leg.route for leg in kind.legs):
            return True
        return not self._shared(kind)(*way)

    def every(self, index: int, most: int) -> list[Way] | None:
        """Return all of a kind's ways, or None if there are more than `most`."""
        kind = self.kinds[index]
        if self.is_fixed(index):
            return list(self.known[index])
        routes = [*islice(self._simple_routes(kind.a, kind.z, 50 * most), most + 1)]
        if len(routes) > most or () in routes:
            return None
        routes.sort(key=lambda route: (self.network.cm[np.array(route) >> 1].sum(), len(route)))
        ways: Iterator[Way] = product(*([leg.route] if leg.route else routes for leg in kind.legs))
        if len(kind.legs) == 2 and kind.legs[0] == kind.legs[1]:
            ways = (way for way in ways if routes.index(way[0]) < routes.index(way[1]))
        return [way for way in ways if self.allows(kind, way)]

    def _shared(self, kind: CircuitKind) -> Callable[[Route, Route], object]:
        strict = self._strict.within(kind.limits) if kind.limits else self._strict
        if not self.network.ducts:
            return strict.shared
        rule = self._pairing.rule(kind.a, kind.z, max(leg.route for leg in kind.legs))
        return rule.diversity.shared if rule and rule.concedes else strict.shared

    @cached_property
    def _strict(self) -> LimitedRoutes:
        return LimitedRoutes(self.network, "hops", self._policy.site_disjoint, 1, self.closed)

    def _simple_routes(self, a: int, z: int, steps: int) -> Iterator[Route]:
        """Yield every route that visits no site twice. An empty one says that the steps ran out."""
        stack: list[tuple[Route, tuple[int, ...]]] = [((), (a,))]
        while stack and (steps := steps - 1):
            route, sites = stack.pop()
            if sites[-1] == z:
                yield route
                continue
            for arc, head in self._leaving[sites[-1]]:
                if head not in sites:
                    stack.append(((*route, arc), (*sites, head)))
        if stack:
            yield ()

    @cached_property
    def _leaving(self) -> list[list[tuple[int, int]]]:
        leaving: list[list[tuple[int, int]]] = [[] for _ in self.network.sites]
        for arc, tail in enumerate(self.network.tails.tolist()):
            if arc >> 1 not in self.closed:
                leaving[tail].append((arc, int(self.network.heads[arc])))
        return leaving
