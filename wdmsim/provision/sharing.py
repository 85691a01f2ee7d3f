"""Which services are made of clients, which clients may share a wave, and how fast it is."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from wdmsim.errors import InputError
from wdmsim.model.routes import Route, Routes
from wdmsim.model.scenario import Scenario
from wdmsim.model.traffic import Service
from wdmsim.model.transceivers import ALMOST
from wdmsim.optics.reach import reach_of
from wdmsim.routing.limited import RouteLimits
from wdmsim.routing.shortest import shortest_routes
from wdmsim.text import figure

_STATED = 7  # how many of the terms, from the first, a wave must match exactly


class WaveTerms(NamedTuple):
    """What a client asks of its wave, or what a wave is bound to. None leaves a thing free."""

    route: Route | None
    protection_route: Route | None
    mode: int | None
    protection_mode: int | None
    circuit_gbps: float | None
    wavelength: int | None
    protection_wavelength: int | None
    via: tuple[int, ...]
    avoid: tuple[int, ...]
    max_latency_ms: float
    protected: bool
    restored: bool

    @staticmethod
    def of(own: Service, turned: bool) -> "WaveTerms":
        """Return a service's terms, as seen from its far end if it is `turned`."""
        routes, via = (own.route, own.protection_route), own.via
        if turned:
            routes, via = (_reversed(routes[0]), _reversed(routes[1])), via[::-1]
        return WaveTerms(
            routes[0] or None,
            routes[1] or None,
            own.mode,
            own.protection_mode,
            own.circuit_gbps,
            own.wavelength,
            own.protection_wavelength,
            via,
            own.avoid,
            own.max_latency_ms or math.inf,
            own.protected,
            own.restored,
        )

    def for_growth(self) -> tuple["WaveTerms", "WaveTerms"]:
        """Return what a row's further clients ask, and the terms of a wave that one opens.

        A row with a channel says where its wave runs today, so its growth may ride any wave.
        """
        opened = self._replace(wavelength=None, protection_wavelength=None)
        if self.wavelength is None:
            return opened, opened
        return WaveTerms._make([None] * _STATED + [*self[_STATED:]]), opened

    @property
    def laxity(self) -> tuple[int, int, float]:
        """A key by which terms come before all others that they imply."""
        return self[:_STATED].count(None), -len(self.via) - len(self.avoid), self.max_latency_ms

    def admits(self, client: "WaveTerms", scenario: Scenario) -> bool:
        """Return whether every route that this wave may take meets a client's terms."""
        stated = zip(self[:_STATED], client[:_STATED], strict=True)
        if any(asked is not None and own != asked for own, asked in stated):
            return False
        if client.route and client.wavelength is not None:
            return True
        passed = iter(self.via)
        if (
            all(site in passed for site in client.via)
            and set(client.avoid) <= set(self.avoid)
            and self.max_latency_ms <= client.max_latency_ms
        ):
            return True
        if self.restored or scenario.policy.restoration == "reroute":
            return False
        routes = (self.route, self.protection_route)[: 1 + self.protected]
        limits = RouteLimits(client.via, client.avoid, client.latency_limit)
        return all(route and not limits.broken_by(scenario.network, route) for route in routes)

    @property
    def latency_limit(self) -> float | None:
        return self.max_latency_ms if self.max_latency_ms < math.inf else None


def client_rates(scenario: Scenario) -> np.ndarray:
    """Return the rate of each service's clients, or 0 for one whose circuits are its own.

    Rows with a volume on one route and channel are clients too, if together they fit one wave.
    """
    services, on_channel = scenario.traffic.services, defaultdict(list)
    rates = np.array([service.client_gbps or 0.0 for service in services])
    for index, own in enumerate(services):
        if own.wavelength is not None and own.route and (own.client_gbps or _is_one_rate(own)):
            route = own.route if scenario.network.simplex else min(own.route, _reversed(own.route))
            on_channel[route, own.wavelength, own.protected, own.restored].append(index)
    for rows in on_channel.values():
        if len(rows) > 1 and not rates[rows].all():
            sharing = [services[index] for index in rows]
            sizes = [own.client_gbps or own.gbps or 0.0 for own in sharing]
            load = sum(size * own.count for size, own in zip(sizes, sharing, strict=True))
            fastest = scenario.transceivers.gbps.max()
            if load * ALMOST <= min(_stated_rate(scenario, own) or fastest for own in sharing):
                rates[rows] = sizes
    return rates


def wave_rates(scenario: Scenario, client_gbps: np.ndarray) -> list[tuple[float, ...]]:
    """Return the rates, rising, at which each service may open a wave; none if it has no clients.

    They are those of the modes that need the fewest regenerators on its stated or shortest route.
    Raises InputError for a client that no wave can hold.
    """
    services, transceivers = scenario.traffic.services, scenario.transceivers
    rows, every = np.flatnonzero(client_gbps).tolist(), tuple(np.unique(transceivers.gbps).tolist())
    ways = [(s.a, s.z, s.route, s.protection_route) for s in map(services.__getitem__, rows)]
    reaching = _reaching(scenario, list(dict.fromkeys(ways))) if len(every) > 1 else {}
    rates: list[tuple[float, ...]] = [()] * len(services)
    for index, way, gbps in zip(rows, ways, client_gbps[rows].tolist(), strict=True):
        own = services[index]
        if gbps * ALMOST > (most := own.circuit_gbps or every[-1]):
            key = "equipment.modes" if scenario.network.modes else "traffic.line_rate_gbps"
            raise InputError(
                f"The clients of {own.label(index, scenario.network.site_names)} run at "
                f"{figure(gbps)} Gb/s, but no wave is faster than {figure(most)}, and a client is "
                f"never split. Change {'its circuit_gbps' if own.circuit_gbps else key}."
            )
        if stated := _stated_rate(scenario, own):
            rates[index] = (stated * math.ceil(gbps / stated * ALMOST),)
        elif gbps * ALMOST <= (found := reaching.get(way, every))[-1]:
            rates[index] = found
        else:  # it goes on several slower carriers side by side, or is regenerated more often
            rates[index] = (next(rate for rate in every if gbps * ALMOST <= rate),)
    return rates


def _reaching(
    scenario: Scenario, ways: list[tuple[int, int, Route, Route]]
) -> dict[tuple, tuple[float, ...]]:
    if not ways:
        return {}
    transceivers, reach = scenario.transceivers, reach_of(scenario)
    a, z, working, spare = zip(*ways, strict=True)
    shortest = shortest_routes(scenario.network, np.array(a), np.array(z), "km")
    counts = reach.regenerations(Routes.from_lists(working).filled_from(shortest))[0]
    counts += reach.regenerations(Routes.from_lists(spare))[0]
    counts[:, transceivers.slots + scenario.network.guard_slots > transceivers.widest] = np.inf
    best = counts == counts.min(axis=1, keepdims=True)
    found = (tuple(sorted({*transceivers.gbps[modes].tolist()})) for modes in best)
    return dict(zip(ways, found, strict=True))


def _stated_rate(scenario: Scenario, own: Service) -> float | None:
    return own.circuit_gbps or (None if own.mode is None else scenario.network.modes[own.mode].gbps)


def _is_one_rate(own: Service) -> bool:
    return bool(own.gbps) and own.count == 1 and not own.by_year


def _reversed(route: Route) -> Route:
    return tuple([arc ^ 1 for arc in reversed(route)])
