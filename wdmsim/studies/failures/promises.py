"""Each service's latency and availability, and whether they are what it was promised."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from wdmsim.model.lightpaths import Lightpaths, Signal
from wdmsim.model.risks import Risk
from wdmsim.model.routes import Route
from wdmsim.model.traffic import Service
from wdmsim.routing.limited import RouteLimits, latency_ms
from wdmsim.state.needs import Need, Routing, Scope
from wdmsim.state.network_state import NetworkState
from wdmsim.studies.failures.availability import Outages
from wdmsim.studies.failures.cutting import Cutter
from wdmsim.studies.failures.riders import Riders

Legs = tuple[Route, ...]  # of one circuit; none if it is not carried

NOT_CARRIED = "not-carried"


@dataclass(frozen=True)
class Promise:
    """What a service gets, on the worst of its circuits. A figure that is unknown is None."""

    service: int
    rows: tuple[int, ...]  # its circuits, or the waves that its clients ride
    latency_ms: float | None
    protection_latency_ms: float | None
    availability: float | None
    misses: tuple[str, ...]  # NOT_CARRIED, "availability", "latency", "via" and "avoid"


def is_promised(service: Service) -> bool:
    return service.min_availability is not None or bool(RouteLimits.of(service))


def legs_of(lightpaths: Lightpaths, count: int) -> list[Legs]:
    """Return the routes of each of so many circuits."""
    whole = lightpaths.leg_by_leg()
    legs: list[Legs] = [()] * count
    for circuit, route in zip(whole.circuits.tolist(), whole.routes.as_tuples(), strict=True):
        legs[circuit] += (route,)
    return legs


class Assessor:
    """Works out what the circuits of a cutter get, as they stand or as they might."""

    def __init__(self, cutter: Cutter, lost: Mapping[Risk, np.ndarray]) -> None:
        """`lost` has the rows that some failures are known to lose. Others are tried as needed."""
        self.cutter, self.scenario, self._lost = cutter, cutter.scenario, dict(lost)
        self.outages = Outages(self.scenario) if self.scenario.network.lengths_known else None
        self.legs = legs_of(cutter.assignment.lightpaths, len(cutter.assignment.circuits))
        self._known: dict[tuple, float] = {}

    def promises(self, riders: Riders, tell: Callable[[float], None]) -> list[Promise]:
        """Return one for each service that has a circuit today, in the scenario's order."""
        rows_of, found = riders.rows_by_service(), []
        for done, (service, rows) in enumerate(rows_of.items()):
            tell(done / len(rows_of))
            found.append(self.as_they_stand(service, rows))
        return found

    def as_they_stand(self, service: int, rows: tuple[int, ...]) -> Promise:
        """Return what a service gets on these circuits today."""
        legs, fatal = [self.legs[row] for row in rows], [self._fatal.get(row, 0) for row in rows]
        return self.promise(service, rows, legs, fatal)

    def promise(
        self, service: int, rows: tuple[int, ...], legs: Sequence[Legs], fatal: Sequence[int]
    ) -> Promise:
        """Return what a service gets on these legs. `fatal` is as for `Outages`, by circuit."""
        network, own = self.scenario.network, self.scenario.traffic.services[service]
        misses, availability = [] if all(legs) else [NOT_CARRIED], None
        if self.outages or misses:
            availability = 0.0 if misses else min(map(self.availability, rows, legs, fatal))
        if not misses and own.min_availability and (availability or 0) < own.min_availability:
            misses.append("availability")
        latencies: list[float | None] = []
        for leg in (0, 1):
            routes = {routes[leg] for routes in legs if routes[leg:]}
            slowest = max((latency_ms(network, route) for route in routes), default=np.nan)
            latencies.append(None if np.isnan(slowest) else round(slowest, 6))
            if limits := RouteLimits.of(own):
                onward = (_from(own.a, route, network.tails) for route in routes)
                misses += filter(None, (limits.broken_by(network, route) for route in onward))
        return Promise(
            service, rows, latencies[0], latencies[1], availability, tuple(dict.fromkeys(misses))
        )

    def availability(self, row: int, legs: Legs, fatal: int = 0) -> float:
        """Return that of a circuit on these legs, in the class that the cutter has for it."""
        assert self.outages
        key: tuple = (legs,)
        work = partial(self.outages.of_legs, legs)
        if self.cutter.restores[row]:
            circuit = self.cutter.assignment.circuits[row]
            terms = int(circuit["a"]), int(circuit["z"]), Signal.of(circuit)
            limits = self.cutter.limits.of(int(circuit["service"]))
            key, detour = (legs, terms, limits, fatal), partial(self._detour, *terms, limits)
            work = partial(self.outages.with_restoration, legs, detour, fatal)
        if key not in self._known:
            self._known[key] = work()
        return self._known[key]

    def _lost_to(self, risk: Risk) -> np.ndarray:
        """Return the rows that a cut loses. The circuits must stand as they do today."""
        if risk not in self._lost:
            self._lost[risk] = self.cutter.cut(risk).lost
        return self._lost[risk]

    @cached_property
    def _fatal(self) -> dict[int, int]:
        """For each circuit that is to be restored the single cuts that lose it even so."""
        fatal, restores = defaultdict[int, int](int), self.cutter.restores
        if self.outages and restores.any():
            for index, lost in enumerate(map(self._lost_to, self.outages.risks)):
                for row in lost[restores[lost]].tolist():
                    fatal[row] |= 1 << index
        return fatal

    def _detour(
        self, a: int, z: int, signal: Signal, limits: RouteLimits, barred: frozenset[int]
    ) -> Route:
        need = Need(a, z, barred=barred, signal=signal)
        offer = self.cutter.limits.find(self._idle, need, limits, Scope(Routing.SHORTEST))
        return offer.route if offer else ()

    @cached_property
    def _idle(self) -> NetworkState:
        """A state with nothing on it, and a pair on each link that has one lit."""
        return NetworkState(self.scenario, np.minimum(self.cutter.assignment.fibers, 1))


def _from(site: int, route: Route, tails: np.ndarray) -> Route:
    """Return a route as it runs from one of its ends. A client may ride a wave backwards."""
    return route if tails[route[0]] == site else tuple(arc ^ 1 for arc in reversed(route))
