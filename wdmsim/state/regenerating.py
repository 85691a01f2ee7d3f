"""The search for a leg that needs regenerators. It asks the state for each segment in turn."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Protocol

import numpy as np

from wdmsim.model.legs import stated_segments
from wdmsim.model.lightpaths import ANY, NOBODY, Signal
from wdmsim.model.routes import Route
from wdmsim.state.holdings import Holdings
from wdmsim.state.needs import Move, Need, Offer, Routing, Scope

_MOST_DETOURS = 6  # for one mode and band, each round one more link that stood in the way


class SegmentFinder(Protocol):
    """What this search asks of a `NetworkState`."""

    def find_lightpath(self, need: Need, scope: Scope) -> Offer | None: ...

    def offer(self, signal: Signal, route: Route, wavelength: int) -> Offer: ...

    def make_moves(self, moves: tuple[Move, ...]) -> None: ...

    def routes_between(self, a: int, z: int) -> list[Route]: ...

    def route_through_regenerators(
        self, need: Need, mode: int, band: int, lights: bool
    ) -> Route: ...


class ChainSearch:
    """Offers a chain of lightpaths, with the fewest of the free regenerators on its route."""

    def __init__(self, holdings: Holdings, finder: SegmentFinder) -> None:
        self._holdings, self._finder, self._network = holdings, finder, holdings.network
        self._bands = range(holdings.reach.lengths.shape[1])
        self._blocked: Route = ()  # the segment that last had no room
        self._options: dict[Signal, list[int]] = {}

    def find(self, need: Need, scope: Scope) -> Offer | None:
        """Offer free channels, or else the fewest moves, or else the cheapest pairs to light."""
        routes, best = [], None
        if need.bound or scope.routing is not Routing.SHORTEST:
            given = need.routes is not None
            routes = (
                list(need.routes or ()) if given else self._finder.routes_between(need.a, need.z)
            )
        for offer in self._offers(need, routes, replace(scope, moves=0)):
            best = min(best or offer, offer, key=lambda own: round(own.price, 12))
            if not best.to_light:
                return best
        roams = scope.anywhere and not need.bound
        if roams and not (best and scope.routing is Routing.CANDIDATES_FIRST):
            other = self._anywhere(need, replace(scope, moves=0))
            if other and not (best and best.price <= other.price * (1 + 1e-12)):
                best = other
        if scope.moves and not (best and not best.to_light):
            offers = self._offers(need, routes, scope)
            return min(offers, key=lambda own: (own.price, len(own.moves)), default=best)
        return best

    def _offers(self, need: Need, routes: list[Route], scope: Scope) -> Iterator[Offer]:
        for route in routes:
            for segments in self._chains(need, route):
                if offer := self._joined(segments, scope):
                    yield offer

    def _chains(self, need: Need, route: Route) -> Iterator[list[Need]]:
        """Yield the needs of a route's segments: as stated, or else as each band requires."""
        if need.stops:
            yield self._as_stated(need, route)
            return
        tried = []
        for band in [ANY, *self._bands] if len(self._bands) > 1 else [ANY]:
            mode, hops = plan = self._holdings.breaks(route, need.signal, band)
            if hops and plan not in tried:
                tried.append(plan)
                held = replace(need, signal=Signal(need.signal.gbps, mode))
                yield [self._along(held, route[i:j]) for i, j in pairwise([0, *hops, len(route)])]

    def _as_stated(self, need: Need, route: Route) -> list[Need]:
        gbps, mode = need.signal
        segments = stated_segments(self._network, route, need.wavelength, mode, need.stops)
        return [
            self._along(replace(need, wavelength=wavelength, signal=Signal(gbps, held_to)), segment)
            for segment, wavelength, held_to in segments
        ]

    def _along(self, need: Need, segment: Route) -> Need:
        a, z = int(self._network.tails[segment[0]]), int(self._network.heads[segment[-1]])
        return Need(a, z, need.wavelength, (segment,), True, luck=need.luck, signal=need.signal)

    def _joined(self, segments: list[Need], scope: Scope) -> Offer | None:
        """Return one offer for all the segments, or None. Moves for one may spoil another."""
        finder, offers = self._finder, []
        with self._holdings.trial():
            for need in segments:
                if not (offer := finder.find_lightpath(need, scope)):
                    self._blocked = need.routes[0] if need.routes else ()
                    return None
                finder.make_moves(offer.moves)
                offers.append(offer)
            moves = tuple(move for offer in offers for move in offer.moves)
            for need, offer in zip(segments, offers, strict=True) if moves else ():
                if finder.offer(need.signal, *offer.position[:2]).to_light != offer.to_light:
                    return None
        pools, known = self._holdings.pools, self._holdings.scenario.transceivers
        for need, offer in zip(segments[1:], offers[1:], strict=True):
            free = pools["limit"][need.a] - pools["used"][need.a]
            if free < known.carriers(need.signal.gbps, offer.position.mode):
                return None
        to_light = tuple(link for offer in offers for link in offer.to_light)
        first, *onward = (offer.position for offer in offers)
        return Offer(first, moves, to_light, sum(offer.price for offer in offers), tuple(onward))

    def _anywhere(self, need: Need, scope: Scope) -> Offer | None:
        """Try the shortest route with room in each mode and band, and then routes round its snags.

        It may miss a route where the free runs of neighbouring links rarely line up.
        """
        tried: dict[Route, int] = {}  # the link that stood in the way of each, or NOBODY
        for mode in self._modes(need.signal):
            for band in self._bands:
                own = need
                for _ in range(_MOST_DETOURS):
                    route = self._finder.route_through_regenerators(own, mode, band, scope.lights)
                    if route and route not in tried:
                        self._blocked = ()
                        if offer := next(self._offers(need, [route], scope), None):
                            return offer
                        tried[route] = self._fullest(self._blocked)
                    if tried.get(route, NOBODY) == NOBODY:
                        break
                    own = replace(own, barred=own.barred | {tried[route]})
        return None

    def _modes(self, signal: Signal) -> list[int]:
        """Return the modes that no better one outdoes, the widest first, as it goes farthest."""
        if signal not in self._options:
            reach, kept = self._holdings.reach, list[int]()
            modes, _ = reach.transceivers.options(np.array([signal.gbps]), np.array([signal.mode]))
            for mode in modes[modes != NOBODY].tolist():
                if not (reach.budgets[kept] >= reach.budgets[mode]).all(axis=1).any():
                    kept.append(mode)
            self._options[signal] = kept[::-1]
        return self._options[signal]

    def _fullest(self, segment: Route) -> int:
        if not segment:
            return NOBODY
        hops = self._holdings.resources[self._network.resources_of(np.array(segment))]
        return segment[(hops["capacity"] - hops["used"]).argmin()] >> 1
