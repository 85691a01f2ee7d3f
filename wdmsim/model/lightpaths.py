"""Circuits, and the lightpaths that carry them, as arrays.

A circuit has a working leg and perhaps a protection leg. A leg is a chain of lightpaths, each of
which keeps one run of slots. A circuit is up when every lightpath of some leg is up.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wdmsim.model.network import Network
from wdmsim.model.routes import Route, Routes, spans

NOBODY = ANY = -1  # in place of an index: there is none, or any will do

WORKING, PROTECTION, BOTH_LEGS = range(3)
ROLES = ("working", "protection")

# What may change about a circuit once it is placed.
PINNED, KEEPS_ROUTE, MOVABLE = range(3)

CIRCUIT = np.dtype(
    [
        ("request", np.int64),  # counted from 0 at time 0
        ("service", np.int32),  # or NOBODY, for a request
        ("unit", np.int32),  # which of its service's circuits it is, from 0
        ("a", np.int32),
        ("z", np.int32),
        ("priority", np.int8),
        ("protected", np.int8),  # 1 if it asks for two legs
        ("mobility", np.int8),
        ("mode", np.int8),  # that its working leg is held to, or ANY
        ("protection_mode", np.int8),
        ("gbps", np.float64),
    ]
)


class Signal(NamedTuple):
    """What one lightpath is to convey, and the mode to which it is held."""

    gbps: float = 0.0  # 0: as little as one carrier
    mode: int = ANY

    @staticmethod
    def of(circuit: np.void, leg: int = WORKING) -> "Signal":
        """Return the signal on one leg of a circuit record."""
        return Signal(float(circuit["gbps"]), int(circuit["protection_mode" if leg else "mode"]))


class Position(NamedTuple):
    """Where one lightpath runs."""

    route: Route
    wavelength: int
    width: int = 1  # in slots
    mode: int = 0


@dataclass(frozen=True, eq=False)
class Lightpaths:
    """The lightpaths of an array of circuits, in order of circuit, then leg, then segment."""

    circuits: np.ndarray  # int64: an index into that array
    legs: np.ndarray  # int64: WORKING or PROTECTION
    routes: Routes
    wavelengths: np.ndarray  # int64, from 0: the first of its slots
    fibers: np.ndarray  # int64, for each entry of `routes.arcs`: from 0, or ANY
    widths: np.ndarray  # int64, in slots
    modes: np.ndarray  # int64; ANY leaves the mode and the width to be chosen for its route

    @staticmethod
    def on_any_fibers(
        circuits: np.ndarray, legs: np.ndarray, routes: Routes, wavelengths: np.ndarray
    ) -> "Lightpaths":
        """Return these lightpaths, with their fibers and modes left to be chosen."""
        circuits, legs, wavelengths = (
            np.asarray(c, np.int64) for c in (circuits, legs, wavelengths)
        )
        fibers, ones = np.full(len(routes.arcs), ANY), np.ones_like(circuits)
        return Lightpaths(circuits, legs, routes, wavelengths, fibers, ones, ANY * ones)

    @staticmethod
    def listed(rows: Iterable[tuple]) -> "Lightpaths":
        """Return the lightpaths of (circuit, leg, route, wavelength) rows, or with a mode too."""
        circuits, legs, routes, wavelengths, *modes = [*zip(*rows, strict=True)] or [()] * 4
        columns = np.array(circuits), np.array(legs), Routes.from_lists(routes)
        listed = Lightpaths.on_any_fibers(*columns, np.array(wavelengths))
        return replace(listed, modes=np.array(modes[0], dtype=np.int64)) if modes else listed

    def __len__(self) -> int:
        return len(self.circuits)

    @cached_property
    def segments(self) -> np.ndarray:
        """The place of each lightpath in its leg, from 0."""
        keys = 2 * self.circuits + self.legs
        return np.arange(len(keys)) - np.searchsorted(keys, keys)

    @cached_property
    def chained(self) -> np.ndarray:
        """Whether each is one of several in its leg."""
        return (self.segments > 0) | (np.roll(self.segments, -1) > 0)

    def leg_by_leg(self) -> "Lightpaths":
        """Return one lightpath for each leg: its first, on the route of the whole leg."""
        if not self.segments.any():
            return self
        firsts = np.flatnonzero(self.segments == 0)
        routes = Routes(np.append(self.routes.starts[firsts], len(self.fibers)), self.routes.arcs)
        return replace(self.take(firsts), routes=routes, fibers=self.fibers)

    def positions(self) -> list[Position]:
        """Return each lightpath's route, slots and mode."""
        columns = self.wavelengths.tolist(), self.widths.tolist(), self.modes.tolist()
        return list(map(Position, self.routes.as_tuples(), *columns))

    def loads(self, network: Network) -> np.ndarray:
        """Return how many channels or slots they hold on each resource."""
        resources, widths = network.resources_of(self.routes.arcs), self.widths[self.routes.owners]
        return np.bincount(resources, widths, network.resource_count).astype(np.int64)

    def take(self, indices: np.ndarray, circuits: np.ndarray | None = None) -> "Lightpaths":
        """Return the lightpaths at these indices. `circuits` gives them other owners."""
        hops = self.routes.hops[indices]
        entries = spans(self.routes.starts[indices], hops)
        return Lightpaths(
            self.circuits[indices] if circuits is None else circuits,
            self.legs[indices],
            Routes.from_hops(hops, self.routes.arcs[entries]),
            self.wavelengths[indices],
            self.fibers[entries],
            self.widths[indices],
            self.modes[indices],
        )

    def of(self, circuits: np.ndarray) -> "Lightpaths":
        """Return the lightpaths of these circuits, which are numbered anew in this order."""
        firsts = self.circuits.searchsorted(circuits)
        counts = self.circuits.searchsorted(circuits, "right") - firsts
        return self.take(spans(firsts, counts), np.arange(len(circuits)).repeat(counts))

    def differ_from(self, other: "Lightpaths", in_fibers: bool = False) -> np.ndarray:
        """Return which of these the other lacks on that route and wavelength, and those fibers."""
        if len(other) == 0:
            return np.ones(len(self), dtype=bool)
        theirs = (2 * other.circuits + other.legs).searchsorted(2 * self.circuits + self.legs)
        matched = other.take(np.minimum(theirs + self.segments, len(other) - 1))
        differ = (matched.circuits != self.circuits) | (matched.legs != self.legs)
        differ |= (matched.wavelengths != self.wavelengths) | (
            matched.routes.hops != self.routes.hops
        )
        mine, alike = ~differ[self.routes.owners], ~differ[matched.routes.owners]
        apart = self.routes.arcs[mine] != matched.routes.arcs[alike]
        if in_fibers:
            apart |= self.fibers[mine] != matched.fibers[alike]
        differ[self.routes.owners[mine][apart]] = True
        return differ
