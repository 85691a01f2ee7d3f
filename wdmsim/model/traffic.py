"""What the network is asked to carry: standing services, and requests that come and go."""

from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Literal

import numpy as np

HoldingDistribution = Literal["exponential", "fixed", "lognormal", "pareto"]


@dataclass(frozen=True, slots=True)
class Regeneration:
    """A site on a stated route at which a leg is regenerated, and the segment that starts there."""

    site: int
    wavelength: int | None = None  # None: as the leg states, or else any
    mode: int | None = None  # likewise


@dataclass(frozen=True, slots=True)
class Service:
    """A standing demand for `count` circuits between two sites."""

    a: int
    z: int
    count: int = 1
    name: str | None = None
    gbps: float | None = None  # where the count was derived from a rate
    route: tuple[int, ...] = ()  # arcs from a to z; empty: any
    wavelength: int | None = None  # from 0; the first of its slots
    pinned: bool = False  # never moved once placed
    profit: float = 1.0  # of each lightpath
    protected: bool = False  # 1+1: each lightpath has a diverse partner
    priority: int = 0  # the highest is placed first, and restored first after a cut
    protection_route: tuple[int, ...] = ()  # as `route`, for the protection leg of a 1+1 circuit
    protection_wavelength: int | None = None  # `pinned` holds for the channels of both legs
    circuit_gbps: float | None = None  # as stated; `Scenario.circuit_gbps` has the rate in effect
    mode: int | None = None  # an index into the network's modes; None: whichever suits its route
    protection_mode: int | None = None  # None: as `mode`
    regenerators: tuple[Regeneration, ...] = ()  # along `route`; empty: wherever they are needed
    protection_regenerators: tuple[Regeneration, ...] = ()
    client_gbps: float | None = None  # if stated, `count` is of clients, which share waves
    restored: bool = False  # rerouted after a cut, whatever the policy says
    via: tuple[int, ...] = ()  # sites that each of its routes passes, in this order
    avoid: tuple[int, ...] = ()  # sites that none of them passes
    max_latency_ms: float | None = None
    min_availability: float | None = None
    start: date | None = None  # carried from this day
    end: date | None = None  # and no longer on this one
    growth: float | None = None  # a year; None: as the traffic's
    by_year: tuple[tuple[int, float], ...] = ()  # each year's Gb/s on 1 January, in order

    def label(self, index: int, site_names: tuple[str, ...]) -> str:
        """Return the service's name for messages. `index` is its place in the scenario's list."""
        called = f'"{self.name}"' if self.name else f"{index + 1}"
        return f"service {called} ({site_names[self.a]}–{site_names[self.z]})"


@dataclass(frozen=True, slots=True)
class Rate:
    """One of the rates that requests ask for. The weights are positive, on any scale."""

    gbps: float
    weight: float = 1.0


@dataclass(frozen=True, eq=False)
class Matrix:
    """How requests divide among pairs of sites. The weights are positive, on any scale."""

    a: np.ndarray
    z: np.ndarray
    weight: np.ndarray


@dataclass(frozen=True, eq=False)
class Trace:
    """Recorded requests, in order of arrival. Times are in days."""

    arrival: np.ndarray
    holding: np.ndarray
    a: np.ndarray
    z: np.ndarray
    gbps: np.ndarray | None = None  # None: drawn from the traffic's rates


@dataclass(frozen=True)
class Traffic:
    """Requests are drawn from `erlangs` and `matrix`, or replayed from `trace`."""

    erlangs: float = 0.0
    holding_days: float = 30.0
    holding_distribution: HoldingDistribution = "exponential"
    matrix: Matrix | None = None  # None: uniform over all pairs
    growth: float = 0.0
    site_growth: dict[int, float] = field(default_factory=dict)
    trace: Trace | None = None
    services: tuple[Service, ...] = ()
    line_rate_gbps: float = 100.0
    protected_share: float = 0.0  # of the requests
    rates: tuple[Rate, ...] = ()  # of the requests; empty: the line rate

    @cached_property
    def mix(self) -> tuple[np.ndarray, np.ndarray]:
        """The distinct rates of the requests in rising order, and the share that asks for each."""
        if self.trace is not None and self.trace.gbps is not None:
            listed, weights = self.trace.gbps, None
        else:
            rates = self.rates or (Rate(self.line_rate_gbps),)
            listed, weights = np.array([(rate.gbps, rate.weight) for rate in rates], float).T
        gbps, which = np.unique(listed, return_inverse=True)
        totals = np.bincount(which, weights)
        return gbps, totals / totals.sum()

    @property
    def has_requests(self) -> bool:
        return self.erlangs > 0 or self.trace is not None

    @property
    def is_mixed(self) -> bool:
        """Whether there are requests of several rates, so that their count and Gb/s tell apart."""
        return self.has_requests and len(self.mix[0]) > 1

    @property
    def has_protection(self) -> bool:
        return self.protected_share > 0 or any(service.protected for service in self.services)

    @property
    def has_restoration(self) -> bool:
        return any(service.restored for service in self.services)

    @property
    def grows(self) -> bool:
        return self.growth != 0 or any(self.site_growth.values())

    def without_requests(self) -> "Traffic":
        """Return the standing services alone."""
        return replace(self, erlangs=0.0, trace=None, protected_share=0.0)

    def pairs(self, sites: int, simplex: bool) -> Matrix:
        """Return the matrix, with the uniform one written out."""
        if self.matrix is not None:
            return self.matrix
        a, z = (ends.astype(np.int32) for ends in np.triu_indices(sites, 1))
        if simplex:
            a, z = np.concatenate([a, z]), np.concatenate([z, a])
        return Matrix(a, z, np.ones(len(a)))

    def growth_between(self, a: np.ndarray, z: np.ndarray, sites: int) -> np.ndarray:
        """Return each pair's yearly growth: that of its listed site, or the larger of two."""
        own = np.full(sites, np.nan)
        own[list(self.site_growth)] = list(self.site_growth.values())
        return np.nan_to_num(np.fmax(own[a], own[z]), nan=self.growth)
