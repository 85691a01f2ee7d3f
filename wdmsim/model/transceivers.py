"""Which mode a lightpath takes on a route, and how many slots it then fills.

At a rate, a mode takes as many carriers side by side as that needs, and the guard slots. Of the
modes that reach, a lightpath takes the narrowest, then the cheapest, then the first listed.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wdmsim.model.grid import USUAL_CHANNEL_GHZ
from wdmsim.model.lightpaths import ANY, NOBODY
from wdmsim.model.modes import Mode
from wdmsim.model.network import CM_PER_KM, Network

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

    def options(self, gbps: np.ndarray, held_to: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return [rate, option] modes and widths, the best first. NOBODY and 0 end a row."""
        gbps, stated, every = gbps[:, None], held_to[:, None], np.arange(len(self.modes))
        widths, costs = self.widths(gbps, every), self.carriers(gbps, every) * self.costs
        barred = (widths > self.widest) | ((stated != ANY) & (stated != every))
        order = np.lexsort((costs, widths, barred))
        barred, widths = (np.take_along_axis(table, order, 1) for table in (barred, widths))
        return np.where(barred, NOBODY, order), np.where(barred, 0, widths)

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
