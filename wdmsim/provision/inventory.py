"""A scenario's services as circuits, with what each states about its legs."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from wdmsim.errors import InputError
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
from wdmsim.provision.pairing import Pairing
from wdmsim.routing.graph import reach_cm
from wdmsim.routing.shortest import hop_counts


class Inventory:
    """A scenario's services, as arrays by service or by service and leg.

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
        if scenario.is_flexible:
            reach = self._state_signals()
        self.counts = np.array([service.count for service in services], dtype=np.int64)
        self.profits = np.array([service.profit for service in services], dtype=float)
        self._pinned = np.array([service.pinned for service in services], dtype=bool)
        self._routes = Routes.from_lists(r for s in services for r in (s.route, s.protection_route))
        stated = (w for s in services for w in (s.wavelength, s.protection_wavelength))
        self._wavelengths = np.array([ANY if w is None else w for w in stated], dtype=np.int64)
        routes = self._routes
        cm = np.bincount(routes.owners, network.cm[routes.arcs >> 1], len(routes))
        self.too_long = np.asarray((cm.reshape(-1, 2) > reach).any(axis=1))  # a stated route is
        self._hops = np.maximum(
            routes.hops[::2], hop_counts(network, self._records["a"], self._records["z"])
        )
        self._pairings: dict[bool, Pairing] = {}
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

    def circuits(
        self, first: np.ndarray | int = 0, end: np.ndarray | None = None, listed: bool = False
    ) -> np.ndarray:
        """Return each service's circuits from `first` up to `end`, by default today's.

        They come in their `order` or, if `listed`, as the scenario lists them.
        """
        order = np.arange(len(self.services)) if listed else self.order
        first = np.broadcast_to(first, len(order))[order]
        counts = np.maximum((self.counts if end is None else end)[order] - first, 0)
        circuits = self._records[order.repeat(counts)]
        circuits["unit"], owners = spans(first, counts), circuits["service"]
        routed = self._routes.hops.reshape(-1, 2).sum(axis=1)[owners] > 0
        pinned = self._pinned[owners] & (circuits["unit"] < self.counts[owners])
        circuits["mobility"] = np.select([pinned, routed], [PINNED, KEEPS_ROUTE], MOVABLE)
        return circuits

    def stated(self, circuits: np.ndarray) -> Lightpaths:
        """Return one lightpath for each leg, with the route and the wavelength that it states."""
        sizes = 1 + circuits["protected"].astype(np.int64)
        owners, legs = np.arange(len(circuits)).repeat(sizes), spans(0 * sizes, sizes)
        services = circuits["service"][owners].astype(np.int64)
        today = circuits["unit"][owners] < self.counts[services]
        wavelengths = np.where(today, self._wavelengths[2 * services + legs], ANY)
        routes = self._routes.take(2 * services + legs)
        return Lightpaths.on_any_fibers(owners, legs, routes, wavelengths)

    def sized(self, circuits: np.ndarray, lightpaths: Lightpaths) -> Lightpaths:
        """Return these circuits' lightpaths with the mode and the width that each route gives."""
        if not self.scenario.is_flexible:
            return replace(lightpaths, modes=np.zeros_like(lightpaths.modes))
        owners = circuits[lightpaths.circuits]
        modes, widths = Signals.of(self.scenario, owners, lightpaths.legs).on(lightpaths.routes)
        return replace(lightpaths, modes=modes, widths=widths)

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

    def _state_signals(self) -> Any:
        """Fill in each service's rate and modes. Return the reach of each of its legs, in cm."""
        records, services = self._records, self.services
        records["gbps"] = list(map(self.scenario.circuit_gbps, services))
        records["mode"] = [ANY if s.mode is None else s.mode for s in services]
        own = np.array([ANY if s.protection_mode is None else s.protection_mode for s in services])
        records["protection_mode"] = np.where(own == ANY, records["mode"], own)
        legs = (Signals.of(self.scenario, records, leg) for leg in (WORKING, PROTECTION))
        return np.column_stack([signals.reach_cm for signals in legs])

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
    return -service.priority, -size, *ends, *sizes, *modes, *terms
