"""A scenario's services as circuits, with what each states about its legs."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from wdmsim.errors import InputError
from wdmsim.model.clients import CLIENT, NO_CLIENTS
from wdmsim.model.lightpaths import (
    ANY,
    CIRCUIT,
    KEEPS_ROUTE,
    MOVABLE,
    NOBODY,
    PINNED,
    PROTECTION,
    WORKING,
    Lightpaths,
    Signal,
)
from wdmsim.model.limits import MAX_HOPS
from wdmsim.model.routes import Route, Routes, spans
from wdmsim.model.scenario import Scenario
from wdmsim.model.traffic import Service
from wdmsim.optics.signals import Signals
from wdmsim.provision.detour_modes import DetourModes
from wdmsim.provision.grooming import Waves, groom
from wdmsim.provision.growth import NEVER, Sizes
from wdmsim.provision.limits import ServiceLimits
from wdmsim.provision.pairing import Pairing
from wdmsim.provision.sharing import client_rates, wave_rates
from wdmsim.recent import RecentResults
from wdmsim.routing.graph import reach_cm
from wdmsim.routing.shortest import hop_counts

_latest = RecentResults[tuple[np.ndarray, np.ndarray]](2)  # today's waves


class Inventory:
    """A scenario's services, as arrays by service or by service and leg.

    Today's circuits are those that are live at the scenario's start, with waves in place of
    clients. A wave belongs to the service whose client opened it, and states what that does.
    Circuits beyond a service's own `count` are growth: they keep its routes, but not its channels.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.services = scenario, scenario.traffic.services
        network, services = scenario.network, self.services
        self._records = np.array(
            [
                (NOBODY, i, 0, s.a, s.z, s.priority, s.protected, 0, ANY, ANY, 0)
                for i, s in enumerate(services)
            ],
            dtype=CIRCUIT,
        )
        self.gbps = self._records["gbps"]  # of each circuit
        self.gbps[:], reach = scenario.traffic.line_rate_gbps, reach_cm(network)
        self.client_gbps = client_rates(scenario)  # 0 for a service that has no clients
        self._wave_rates = wave_rates(scenario, self.client_gbps)
        if scenario.is_flexible:
            reach = self._state_signals()
        riding = self.client_gbps > 0
        self.sizes = Sizes(scenario, np.where(riding, self.client_gbps, self.gbps), riding)
        self.stated_counts = np.array([service.count for service in services], dtype=np.int64)
        self.profits = np.array([service.profit for service in services], dtype=float)
        self._pinned = np.array([service.pinned for service in services], dtype=bool)
        self._routes = Routes.from_lists(r for s in services for r in (s.route, s.protection_route))
        stated = (w for s in services for w in (s.wavelength, s.protection_wavelength))
        self._wavelengths = np.array([ANY if w is None else w for w in stated], dtype=np.int64)
        routes = self._routes
        cm = np.bincount(routes.owners, network.cm[routes.arcs >> 1], len(routes))
        cm = cm * (not network.regenerates)
        self.too_long = np.asarray((cm.reshape(-1, 2) > reach).any(axis=1))  # a stated route is
        self._hops = np.maximum(
            routes.hops[::2], hop_counts(network, self._records["a"], self._records["z"])
        )
        self.limits, self._detour_modes = ServiceLimits(scenario), DetourModes(scenario)
        self._pairings: dict[bool, Pairing] = {}
        self.counts = self.sizes.own * self.sizes.live_on(0)  # of today's circuits
        self._waves, self.clients = self._groomed_today()
        self.counts[riding] = np.bincount(self._waves["service"], minlength=len(services))[riding]
        if len(self._waves) and (self.profits[riding] != 1).any():
            earned = self.profits[self.clients["service"]]
            earned = np.bincount(self.clients["wave_service"], earned, len(services))
            self.profits[riding] = (earned / np.maximum(self.counts, 1))[riding]
        self._check_size()

    @cached_property
    def narrowest(self) -> np.ndarray:
        """The fewest slots that a circuit of each service takes."""
        if not self.scenario.is_flexible:
            return np.ones_like(self.counts)
        return Signals.of(self.scenario, self._records, WORKING).narrowest

    @cached_property
    def order(self) -> np.ndarray:
        """The services in the order in which they take turns, whatever the order of their rows.

        The highest priority comes first, and then the one that takes the most slots on all its
        hops, which is the hardest to place.
        """
        keys = list(map(_sort_key, self.services, (self._hops * self.narrowest).tolist()))
        return np.array(sorted(range(len(keys)), key=keys.__getitem__), dtype=np.int64)

    @cached_property
    def ranks(self) -> np.ndarray:
        """Each service's place in `order`."""
        return self.order.argsort()

    def circuits(
        self, first: np.ndarray | int = 0, end: np.ndarray | None = None, listed: bool = False
    ) -> np.ndarray:
        """Return each service's circuits from `first` up to `end`, by default today's.

        They come in their `order` or, if `listed`, as the scenario lists them.
        """
        order = np.arange(len(self.services)) if listed else self.order
        first = np.broadcast_to(first, len(order))[order]
        counts = np.maximum((self.counts if end is None else end)[order] - first, 0)
        circuits = self.records(order.repeat(counts), spans(first, counts))
        if end is None and len(waves := self._waves):
            turns = waves["service"] if listed else self.ranks[waves["service"]]
            waves = waves[np.lexsort((waves["unit"], turns))]
            circuits[self.client_gbps[circuits["service"]] > 0] = waves
        return circuits

    def records(
        self, owners: np.ndarray, units: np.ndarray, gbps: np.ndarray | None = None
    ) -> np.ndarray:
        """Return the CIRCUIT records of these units of these services, at their rates or these."""
        circuits = self._records[owners]
        circuits["unit"], circuits["gbps"] = units, circuits["gbps"] if gbps is None else gbps
        self._detour_modes.hold(circuits)
        routed = self._routes.hops.reshape(-1, 2).sum(axis=1)[owners] > 0
        routed |= self.limits.bind(circuits)  # moves know nothing of limits
        pinned = self._pinned[owners] & (units < self.stated_counts[owners])
        circuits["mobility"] = np.select([pinned, routed], [PINNED, KEEPS_ROUTE], MOVABLE)
        return circuits

    def groom(
        self,
        owners: np.ndarray,
        units: np.ndarray,
        starts: np.ndarray,
        ends: np.ndarray,
        hindsight: bool = True,
    ) -> tuple[np.ndarray, np.ndarray, Waves]:
        """Return the waves for these clients, their CLIENT records, and the packing of both."""
        clients = np.zeros(len(owners), dtype=CLIENT)
        clients["service"], clients["unit"] = owners, units
        clients["gbps"] = self.client_gbps[owners]
        packed = groom(self.scenario, self._wave_rates, clients, starts, ends, hindsight)
        # A wave that growth opens is numbered past its row's count, so as not to take its channel.
        leads = owners[packed.leads]
        tuned = (self._wavelengths.reshape(-1, 2)[leads] != ANY).any(axis=1)
        skipped = self.stated_counts[leads] * (
            tuned & (units[packed.leads] >= self.stated_counts[leads])
        )
        order = np.argsort(keys := 2 * leads + (skipped > 0), kind="stable")
        numbers = (np.arange(len(order)) - keys[order].searchsorted(keys[order]))[order.argsort()]
        waves = self.records(leads, skipped + numbers, packed.gbps)
        first = starts == starts[packed.leads][packed.of_clients]
        priorities = self._records["priority"][owners[first]]
        np.maximum.at(waves["priority"], packed.of_clients[first], priorities)
        clients["wave_service"] = waves["service"][packed.of_clients]
        clients["wave_unit"] = waves["unit"][packed.of_clients]
        return waves, clients, packed

    def stated(self, circuits: np.ndarray) -> Lightpaths:
        """Return one lightpath for each leg, with the route and the wavelength that it states."""
        sizes = 1 + circuits["protected"].astype(np.int64)
        owners, legs = np.arange(len(circuits)).repeat(sizes), spans(0 * sizes, sizes)
        services = circuits["service"][owners].astype(np.int64)
        today = circuits["unit"][owners] < self.stated_counts[services]
        wavelengths = np.where(today, self._wavelengths[2 * services + legs], ANY)
        routes = self._routes.take(2 * services + legs)
        return Lightpaths.on_any_fibers(owners, legs, routes, wavelengths)

    def signal(self, service: int, leg: int = WORKING) -> Signal:
        """Return what one leg of each of a service's circuits conveys."""
        return Signal.of(self._records[service], leg)

    def routes_of(self, service: int) -> tuple[Route, ...]:
        """Return the route that each of a service's legs states, or else an empty one."""
        own = self.services[service]
        return (own.route, own.protection_route)[: 1 + own.protected]

    def pairing(self, dark: bool = False) -> Pairing:
        """Return the pairs of routes for the 1+1 services: on lit links, or on `dark` ones too."""
        if dark not in self._pairings:
            self._pairings[dark] = Pairing(self.scenario, dark=dark)
        return self._pairings[dark]

    def label(self, service: int) -> str:
        return self.services[service].label(service, self.scenario.network.site_names)

    def _groomed_today(self) -> tuple[np.ndarray, np.ndarray]:
        """Return today's waves and clients. Each command asks several times, so they are kept."""
        if not (counts := self.counts * (self.client_gbps > 0)).any():
            return self._records[:0], NO_CLIENTS
        scenario, line_rate = self.scenario, self.scenario.traffic.line_rate_gbps
        terms = scenario.network, scenario.optics, scenario.policy, scenario.start
        key = self.services, *terms, line_rate
        if known := _latest.get(key):
            return known
        owners, counts = self.order.repeat(counts[self.order]), counts[self.order]
        units, days = spans(0 * counts, counts), np.zeros(len(owners), dtype=np.int64)
        found = self.groom(owners, units, days, days + NEVER)[:2]
        _latest.put(key, found)
        return found

    def _state_signals(self) -> Any:
        """Fill in each service's rate and modes. Return the reach of each of its legs, in cm."""
        records, services = self._records, self.services
        records["gbps"] = list(map(self._circuit_gbps, services, self._wave_rates))
        records["mode"] = [ANY if s.mode is None else s.mode for s in services]
        own = np.array([ANY if s.protection_mode is None else s.protection_mode for s in services])
        records["protection_mode"] = np.where(own == ANY, records["mode"], own)
        legs = (Signals.of(self.scenario, records, leg) for leg in (WORKING, PROTECTION))
        return np.column_stack([signals.reach_cm for signals in legs])

    def _circuit_gbps(self, service: Service, wave_rates: tuple[float, ...]) -> float:
        if wave_rates:
            return wave_rates[-1]
        if service.by_year and not service.gbps:
            service = replace(service, gbps=max(gbps for _, gbps in service.by_year))
        return self.scenario.circuit_gbps(service)

    def _check_size(self) -> None:
        hops = self._hops * self.counts * (1 + self._records["protected"])
        if hops.sum() > MAX_HOPS:
            raise InputError(
                f"The services take {hops.sum():,} hops in all, of which "
                f"{self.label(int(hops.argmax()))} takes {hops.max():,}; the limit is "
                f"{MAX_HOPS:,}. Lower their counts, or raise traffic.line_rate_gbps."
            )


def _sort_key(service: Service, size: int) -> tuple:
    """Return a key that is equal only for services that are alike in all that they state."""
    ends = sorted((service.a, service.z))
    routes = service.route, service.protection_route
    channels = (
        ANY if w is None else w for w in (service.wavelength, service.protection_wavelength)
    )
    sizes = -service.profit, service.count, service.gbps or 0.0, service.circuit_gbps or 0.0
    modes = (ANY if mode is None else mode for mode in (service.mode, service.protection_mode))
    terms = service.protected, routes, *channels, service.pinned, service.name or "", service.a
    return -service.priority, -size, *ends, *sizes, *modes, *terms, *_promised(service)


def _promised(service: Service) -> tuple:
    dates = (day.toordinal() if day else 0 for day in (service.start, service.end))
    limits = service.restored, service.via, service.avoid, service.max_latency_ms or 0.0
    return service.client_gbps or 0.0, *limits, *dates, service.growth or 0.0, service.by_year
