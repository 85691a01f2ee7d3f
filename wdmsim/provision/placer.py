"""Puts whole circuits on a network state, leg by leg, on what they state."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from wdmsim.model.causes import Cause
from wdmsim.model.lightpaths import ANY, Position, Signal
from wdmsim.model.routes import Route
from wdmsim.provision.pairing import Pairing
from wdmsim.routing.limited import NO_LIMITS
from wdmsim.state.needs import Need, Offer, Routing, Scope
from wdmsim.state.network_state import NetworkState

Way = tuple[Route, ...]  # a route for each leg
Offers = dict[int, Offer]  # by leg

FREE = Position((), ANY)  # what a leg states that states nothing


class CircuitPlacer:
    """Chooses the routes of a circuit's legs together. The state finds each leg's channel."""

    def __init__(self, state: NetworkState, pairing: Pairing) -> None:
        self.state, self._pairing = state, pairing

    def for_service(self, service: int) -> "CircuitPlacer":
        """Return a placer that keeps a service's limits, as `carry` does by itself."""
        return CircuitPlacer(self.state, self._pairing.for_service(service))

    def ways(self, a: int, z: int, routes: Way) -> Sequence[Way]:
        """Return a circuit's candidates, given the route that each leg states or an empty one."""
        if all(routes):
            return [routes]
        if len(routes) == 1:
            return [(route,) for route in self._routes(a, z)]
        if not (rule := self._pairing.rule(a, z, given := max(routes))):
            return []
        if not given:
            return rule.diversity.pairs(a, z)
        apart = (r for r in self._routes(a, z) if not rule.diversity.shared(given, r))
        partners = dict.fromkeys([rule.best[1], *apart])
        return [(given, other) if routes[0] else (other, given) for other in partners]

    def carry(
        self,
        row: int,
        stated: Sequence[Position],
        scope: Scope,
        only: Sequence[int] = (0, 1),
        luck: float = 0.0,
    ) -> Offers | None:
        """Give a circuit the legs that it lacks, or else change nothing. Return what was taken.

        `stated` has an entry for each leg. Room is sought for all, but `only` some may be taken.
        """
        state = self.state
        a, z, service = state.circuits[row][["a", "z", "service"]].item()
        if not self._pairing.limits and self._pairing.services.of(service):
            return self.for_service(service).carry(row, stated, scope, only, luck)
        routes, held = [place.route for place in stated], state.read(np.array([row]))
        held = held.leg_by_leg()
        for leg, route in zip(held.legs.tolist(), held.routes.as_tuples(), strict=True):
            routes[leg] = route
        needs = {
            leg: Need(
                a,
                z,
                wavelength,
                (route,) if route else None,
                bool(route),
                luck=luck,
                signal=state.signal(row, leg),
            )
            for leg, (route, wavelength, *_) in enumerate(stated)
            if leg not in held.legs
        }
        if len(needs) == 2:
            offers = self._both(row, needs, tuple(routes), scope)
        else:
            [(leg, need)] = needs.items()
            need = self._beside(need, routes[1 - leg]) if len(routes) == 2 else need
            offers = {leg: offer} if (offer := self._find(need, scope)) else None
        if offers and len(offers) == 2 and _bear_on_each_other(offers):
            return self._in_turn(row, needs, (offers[0].route, offers[1].route), scope, only)
        for leg, offer in (offers or {}).items():
            if leg in only:
                state.commit(row, leg, offer)
        return offers

    def diagnose(
        self, a: int, z: int, routes: Way, signals: Sequence[Signal], anywhere: bool
    ) -> tuple[Cause, int | None]:
        """Return why a circuit with these stated routes has no place, and the bottleneck."""
        if self._pairing.limits and not all(routes):
            return self._diagnose_limited(a, z, routes, signals, anywhere)
        if not (ways := self.ways(a, z, routes)) and any(routes):
            return Cause.NO_DIVERSE_PAIR, None
        cause, bottleneck = self.state.diagnose(
            a, z, ways, signals[: len(routes)], anywhere and routes == ((),)
        )
        return cause, bottleneck

    def _diagnose_limited(
        self, a: int, z: int, routes: Way, signals: Sequence[Signal], anywhere: bool
    ) -> tuple[Cause, int | None]:
        """The cause is latency if there would be a place, or a route, without that limit."""
        state, limits = self.state, self._pairing.limits
        slower = CircuitPlacer(state, self._pairing.within(replace(limits, max_latency_ms=None)))
        if ways := self.ways(a, z, routes):
            cause, bottleneck = state.diagnose(a, z, ways, signals[: len(routes)])
            asked = (
                a,
                z,
                routes,
                signals,
                Scope(Routing.CHEAPEST if anywhere else Routing.CANDIDATES),
            )
            is_slow = (
                limits.max_latency_ms and slower._has_room(*asked) and not self._has_room(*asked)
            )
            return Cause.LATENCY if is_slow else cause, bottleneck
        if limits.max_latency_ms and slower.ways(a, z, routes):
            return Cause.LATENCY, None
        unlimited = CircuitPlacer(state, self._pairing.within(NO_LIMITS))
        if not unlimited.ways(a, z, routes):
            return unlimited.diagnose(a, z, routes, signals, anywhere)
        return Cause.NO_DIVERSE_PAIR if routes[1:] and slower._routes(
            a, z
        ) else Cause.NO_ROUTE, None

    def _has_room(
        self, a: int, z: int, routes: Way, signals: Sequence[Signal], scope: Scope
    ) -> bool:
        needs = {leg: Need(a, z, signal=signals[leg]) for leg in range(len(routes))}
        if len(needs) == 1:
            return self._find(needs[0], scope) is not None
        return any(self._on_ways(needs, list(self.ways(a, z, routes)), scope))

    def _routes(self, a: int, z: int) -> list[Route]:
        if self._pairing.limits:
            return self._pairing.routes(a, z, self.state.down)
        return self.state.routes_between(a, z)

    def _find(self, need: Need, scope: Scope) -> Offer | None:
        return self._pairing.services.find(self.state, need, self._pairing.limits, scope)

    def _beside(self, need: Need, other: Route) -> Need:
        """Return the need of a leg that must keep apart from its circuit's other route."""
        if need.bound:
            return need
        if not (rule := self._pairing.rule(need.a, need.z, other)):
            return replace(need, routes=(), bound=True)
        partners = tuple(way[1] for way in self.ways(need.a, need.z, (other, ())))
        return replace(need, routes=partners, barred=rule.diversity.barred_by(other))

    def _both(self, row: int, needs: dict[int, Need], routes: Way, scope: Scope) -> Offers | None:
        """Return offers on free channels, or else with the fewest moves, or else the cheapest."""
        ways = list(self.ways(needs[0].a, needs[0].z, routes))
        if not any(routes) and needs[0] != needs[1]:
            ways += [way[::-1] for way in ways]
        still, best = replace(scope, moves=0), None
        for offers in self._possible(row, needs, self._on_ways(needs, ways, still), still):
            best = min(best or offers, offers, key=_price)
            if not _price(best):
                return best
        if ways and scope.anywhere and not (best and scope.routing is Routing.CANDIDATES_FIRST):
            others = self._possible(row, needs, self._half_anywhere(needs, ways, still), still)
            found = [*filter(None, [best]), *others]
            best = min(found, key=_price, default=None)
        if scope.moves and not (best and not _price(best)):
            tried = [self._tried(row, needs, way, replace(scope, lights=False)) for way in ways]
            if possible := list(filter(None, tried)):
                return min(possible, key=lambda both: sum(len(o.moves) for o in both.values()))
            return best and self._tried(row, needs, tuple(o.route for o in best.values()), scope)
        return best

    def _possible(
        self, row: int, needs: dict[int, Need], found: Iterator[Offers], scope: Scope
    ) -> Iterator[Offers]:
        """Yield the offers, but for those whose two legs count on the same last regenerator."""
        for offers in found:
            way = offers[0].route, offers[1].route
            if not _bear_on_each_other(offers) or self._tried(row, needs, way, scope):
                yield offers

    def _on_ways(self, needs: dict[int, Need], ways: list[Way], scope: Scope) -> Iterator[Offers]:
        """Yield the offers on each way that is free. Its routes share no link, so cannot clash."""
        for way in ways:
            one = self.state.find(_tied(needs[0], way[0]), scope)
            if one and (other := self.state.find(_tied(needs[1], way[1]), scope)):
                yield {0: one, 1: other}

    def _half_anywhere(
        self, needs: dict[int, Need], ways: list[Way], scope: Scope
    ) -> Iterator[Offers]:
        """Yield pairs in which one leg leaves the candidates, or both do. It may miss some."""
        first = int(needs[1].bound)
        leading, scope = needs[first], replace(scope, routing=Routing.CHEAPEST)
        usual = () if leading.bound else dict.fromkeys(route for way in ways for route in way)
        rule = self._pairing.rule(leading.a, leading.z, ways[0][first] if leading.bound else ())
        for need in [*(_tied(leading, route) for route in usual), leading]:
            if not (rule and (one := self._find(need, scope))) or needs[1 - first].bound:
                continue
            barred = rule.diversity.barred_by(one.route)
            other = self._find(replace(needs[1 - first], routes=(), barred=barred), scope)
            if other:
                lengths = (self._km(offer.route) for offer in (one, other))
                turned = first or (needs[0] == needs[1] and next(lengths) > next(lengths))
                yield {0: other, 1: one} if turned else {0: one, 1: other}

    def _tried(self, row: int, needs: dict[int, Need], way: Way, scope: Scope) -> Offers | None:
        with self.state.trial():
            return self._in_turn(row, needs, way, scope)

    def _in_turn(
        self, row: int, needs: dict[int, Need], way: Way, scope: Scope, only: Sequence[int] = (0, 1)
    ) -> Offers | None:
        """Take each leg before the next is sought, since moves and regenerators bear on both."""
        offers = {}
        with self.state.mark() as mark:
            for leg, route in enumerate(way):
                if not (offer := self.state.find(_tied(needs[leg], route), scope)):
                    self.state.rollback(mark)
                    return None
                if leg in only:
                    self.state.commit(row, leg, offer)
                offers[leg] = offer
        return offers

    def _km(self, route: Route) -> float:
        return float(self.state.network.km[np.array(route) >> 1].sum())


def _bear_on_each_other(offers: Offers) -> bool:
    return any(o.moves for o in offers.values()) or all(o.onward for o in offers.values())


def _tied(need: Need, route: Route) -> Need:
    return replace(need, routes=(route,), bound=True)


def _price(offers: Offers) -> float:
    return round(sum(offer.price for offer in offers.values()), 12)
