"""Which mode a lightpath takes on a route, and how many slots it then fills.

At a rate, a mode takes as many carriers side by side as that needs, and the guard slots. Of the
modes that reach, a lightpath takes the narrowest, then the cheapest, then the first listed.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wdmsim.model.grid import USUAL_CHANNEL_GHZ
from wdmsim.model.lightpaths import ANY, NOBODY, PROTECTION
from wdmsim.model.modes import Mode
from wdmsim.model.network import CM_PER_KM, Network
from wdmsim.model.routes import Routes

ALMOST = 1 - 1e-12  # so that a quotient which is whole but for rounding is not rounded up
NO_LIMIT_CM = 2**60


@dataclass(frozen=True, eq=False)
class Transceivers:
    """The modes in effect on a network. Its arrays go by mode."""

    network: Network
    line_rate_gbps: float

    @cached_property
    def modes(self) -> tuple[Mode, ...]:
        """The stated modes, or else the one at the line rate."""
        network, gbps = self.network, self.line_rate_gbps
        ghz = USUAL_CHANNEL_GHZ if network.bands else network.spacing_ghz
        return network.modes or (Mode(f"{gbps:g}G", gbps, ghz),)

    @cached_property
    def gbps(self) -> np.ndarray:
        return np.array([mode.gbps for mode in self.modes], dtype=float)

    @cached_property
    def slots(self) -> np.ndarray:
        """The width of one carrier."""
        spacing = self.network.spacing_ghz
        return np.array([math.ceil(mode.ghz / spacing * ALMOST) for mode in self.modes])

    @cached_property
    def costs(self) -> np.ndarray:
        """The stated cost of one carrier at one end, or 0."""
        return np.array([mode.cost or 0 for mode in self.modes], dtype=float)

    @cached_property
    def reach_cm(self) -> np.ndarray:
        """The longest route allowed, to compare with sums of `Network.cm`."""
        km = [min(m.reach_km or np.inf, self.network.reach_km or np.inf) for m in self.modes]
        return np.minimum(np.round(np.array(km) * CM_PER_KM), NO_LIMIT_CM).astype(np.int64)

    @cached_property
    def widest(self) -> int:
        """The most slots that lie side by side."""
        return max((band.slots for band in self.network.bands), default=self.network.wavelengths)

    def carriers(self, gbps: np.ndarray | float, modes: np.ndarray | int) -> np.ndarray:
        """Return how many carriers each of these rates takes in its mode."""
        return np.clip(np.ceil(gbps / self.gbps[modes] * ALMOST), 1, 2**20).astype(np.int64)

    def widths(self, gbps: np.ndarray | float, modes: np.ndarray | int) -> np.ndarray:
        """Return how many slots each of these rates takes in its mode."""
        return self.carriers(gbps, modes) * self.slots[modes] + self.network.guard_slots

    def signals(self, owners: np.ndarray, legs: np.ndarray | int) -> "Signals":
        """Return the signals on these legs of these circuit records."""
        modes = np.where(legs == PROTECTION, owners["protection_mode"], owners["mode"])
        return Signals(self, owners["gbps"].copy(), modes.astype(np.int64))

    def circuit_gbps(self, volume: float | None, mode: int | None) -> float:
        """Return the rate of each circuit of a service that states none.

        A volume takes the fewest circuits that one carrier each can convey, at the lowest rate
        that then suffices. Without a volume or a mode, circuits run at the line rate.
        """
        if mode is not None:
            return self.modes[mode].gbps
        if not (volume and self.network.modes):
            return self.line_rate_gbps
        share = volume / math.ceil(volume / self.gbps.max() * ALMOST)
        return float(self.gbps[self.gbps >= share * ALMOST].min(initial=self.gbps.max()))


@dataclass(frozen=True, eq=False)
class Signals:
    """What each of some lightpaths conveys, and the mode to which it is held."""

    transceivers: Transceivers
    gbps: np.ndarray  # float64
    modes: np.ndarray  # or ANY

    def take(self, indices: np.ndarray) -> "Signals":
        return replace(self, gbps=self.gbps[indices], modes=self.modes[indices])

    @cached_property
    def kinds(self) -> tuple[np.ndarray, np.ndarray]:
        """Alike signals are of one kind: the first of each, and each one's kind."""
        _, firsts, kinds = np.unique(self.gbps + 1j * self.modes, True, True)
        return firsts, kinds

    @cached_property
    def options(self) -> tuple[np.ndarray, np.ndarray]:
        """[kind, option] tables of modes and widths, the best first. NOBODY and 0 end a row."""
        known, firsts = self.transceivers, self.kinds[0]
        gbps, stated = self.gbps[firsts, None], self.modes[firsts, None]
        every = np.arange(len(known.modes))
        widths, costs = known.widths(gbps, every), known.carriers(gbps, every) * known.costs
        barred = (widths > known.widest) | ((stated != ANY) & (stated != every))
        order = np.lexsort((costs, widths, barred))
        barred, widths = (np.take_along_axis(table, order, 1) for table in (barred, widths))
        return np.where(barred, NOBODY, order), np.where(barred, 0, widths)

    @property
    def narrowest(self) -> np.ndarray:
        """The fewest slots that each takes on any route; 0 if no mode conveys it."""
        return self.options[1][self.kinds[1], 0]

    @property
    def reach_cm(self) -> np.ndarray:
        """The longest route on which each has a mode; negative if none conveys it."""
        return self._reaches.max(axis=1)[self.kinds[1]]

    @property
    def are_plain(self) -> bool:
        """Whether each takes one slot on every route within the network's reach."""
        reach_cm = self.transceivers.reach_cm.max()
        return bool(((self.options[1] == 1) & (self._reaches == reach_cm)).any(axis=1).all())

    def on(self, routes: Routes) -> tuple[np.ndarray, np.ndarray]:
        """Return each one's mode and width on its route: NOBODY and 0 if no mode reaches."""
        cm = self.transceivers.network.cm[routes.arcs >> 1]
        return self.over(np.bincount(routes.owners, cm, len(routes)))

    def over(self, cm: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """As `on`, for routes of these lengths."""
        (modes, widths), kinds = self.options, self.kinds[1]
        reaches = self._reaches[kinds] >= cm[:, None]
        first, found = reaches.argmax(axis=1), reaches.any(axis=1)
        return np.where(found, modes[kinds, first], NOBODY), widths[kinds, first] * found

    @cached_property
    def _reaches(self) -> np.ndarray:
        modes = self.options[0]
        return np.where(modes == NOBODY, -1, self.transceivers.reach_cm[modes])
