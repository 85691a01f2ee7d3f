"""Finds a leg its place within the `via`, `avoid` and `max_latency_ms` of its service."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from wdmsim.model.routes import Route
from wdmsim.model.scenario import Scenario
from wdmsim.routing.limited import NO_LIMITS, LimitedRoutes, RouteLimits
from wdmsim.state.needs import Need, Needs, Offer, Routing, Scope
from wdmsim.state.network_state import NetworkState

MOST_ROUTES = 16  # that are tried where the shortest free route breaks a limit


class ServiceLimits:
    """The limits of a scenario's services. A wave has those of the service that opened it."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, services = scenario, scenario.traffic.services
        self._own = {
            index: RouteLimits.of(own)
            for index, own in enumerate(services)
            if own.via or own.avoid or own.max_latency_ms
        }
        self._limited = np.fromiter(self._own, np.int64)

    def __bool__(self) -> bool:
        return bool(self._own)

    def of(self, service: int) -> RouteLimits:
        return self._own.get(service, NO_LIMITS)

    def bind(self, circuits: np.ndarray) -> np.ndarray:
        """Return which of these circuit records have a limit."""
        return np.isin(circuits["service"], self._limited, kind="table")

    def routes(
        self, a: int, z: int, limits: RouteLimits, most: int, barred: frozenset[int] = frozenset()
    ) -> list[Route]:
        """Return the shortest routes that keep some limits, off the `barred` links."""
        return self._search.within(limits, most).routes(a, z, barred)

    def find(
        self, state: NetworkState, need: Need, limits: RouteLimits, scope: Scope
    ) -> Offer | None:
        """As `state.find`, on a route that keeps some limits. A bound need keeps its own routes.

        Its candidates are the policy's k shortest that keep them. Where the scope allows any
        route, the shortest free one is taken if it keeps them, and else one of MOST_ROUTES that do.
        """
        if need.bound or not limits:
            return state.find(need, scope)
        barred, own = need.barred | closed_links(state, scope.lights), need.routes
        if own is None and scope.routing is not Routing.SHORTEST:
            own = tuple(self.routes(need.a, need.z, limits, self._scenario.policy.k, barred))
        offer = state.find(replace(need, routes=own, bound=True), scope) if own else None
        settled = offer and (scope.routing is Routing.CANDIDATES_FIRST or not offer.price)
        if not scope.anywhere or (settled and offer and not offer.moves):
            return offer
        other = self._anywhere(state, replace(need, barred=barred), limits, scope.lights)
        if other and offer:
            return other if (other.price, 0) < (offer.price, len(offer.moves)) else offer
        return other or offer

    def place(self, state: NetworkState, needs: Needs, scope: Scope) -> np.ndarray:
        """As `state.place`, for single legs of circuits, each within its service's limits."""
        if not self:
            return state.place(needs, scope)
        records, start, hopeless = needs.records, 0, set()
        owners = state.circuits[records["circuit"]]
        for index in np.flatnonzero(self.bind(owners) & (records["entry"] == 0)).tolist():
            state.place(Needs(records[start:index], needs.given), scope)
            start, (row, leg) = index + 1, records[index][["circuit", "leg"]].item()
            need = replace(needs.one(index), signal=state.signal(row, leg))
            limits = self.of(int(owners["service"][index]))
            if (kind := (replace(need, luck=0.0), limits)) in hopeless:
                continue
            if offer := self.find(state, need, limits, scope):
                state.commit(row, leg, offer)
                records["found"][index] = offer.position.wavelength
            else:
                hopeless.add(kind)
        state.place(Needs(records[start:], needs.given), scope)
        return needs.met

    def _anywhere(
        self, state: NetworkState, need: Need, limits: RouteLimits, lights: bool
    ) -> Offer | None:
        network, scope = state.network, Scope(Routing.SHORTEST, lights=lights)
        avoided = np.flatnonzero(np.isin(network.tails, limits.avoid) if limits.avoid else []) >> 1
        offer = state.find(replace(need, barred=need.barred.union(avoided.tolist())), scope)
        if offer is None or limits.kept_by(network, offer.route):
            return offer
        barred = need.barred if lights else need.barred | _links(state, _is_full(state))
        for most in (MOST_ROUTES,) if lights else (1, MOST_ROUTES):
            if not (routes := tuple(self.routes(need.a, need.z, limits, most, barred))):
                break
            if offer := state.find(replace(need, routes=routes, bound=True), scope):
                return offer
        return None

    @cached_property
    def _search(self) -> LimitedRoutes:
        return LimitedRoutes(self._scenario.network, self._scenario.policy.metric)


def closed_links(state: NetworkState, dark: bool) -> frozenset[int]:
    """Return the links that are cut, or that have no lit pair nor, if those count, a dark one."""
    pairs = state.limits if dark else state.pairs
    return state.down.union(np.flatnonzero(pairs == 0).tolist())


def _is_full(state: NetworkState) -> np.ndarray:
    return state.resources["used"] >= state.resources["capacity"]


def _links(state: NetworkState, resources: np.ndarray) -> frozenset[int]:
    """Return the links all of whose resources are in a mask."""
    by_link = resources.reshape(-1, state.network.resources_per_link).all(axis=1)
    return frozenset(np.flatnonzero(by_link).tolist())
