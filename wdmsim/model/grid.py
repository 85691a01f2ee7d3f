"""Fixed grids of channels and bands of slots, and their frequencies (ITU-T G.694.1)."""

from dataclasses import dataclass

import numpy as np

_C_BAND_GHZ = 4_800
SLOT_GHZ = 12.5
USUAL_CHANNEL_GHZ = 50.0  # what a lightpath takes of a band, where no modes are stated

# The lower edge, in THz, of each band that a scenario can give by its name alone.
NAMED_BANDS = {"C": 191.325, "L": 186.05}


@dataclass(frozen=True, slots=True)
class Band:
    """Slots that lie side by side, from a lower edge upwards."""

    name: str
    first_thz: float
    slots: int

    @staticmethod
    def named(name: str, slot_ghz: float) -> "Band":
        """Return one of `NAMED_BANDS`, with the slots that fit into its 4.8 THz."""
        return Band(name, NAMED_BANDS[name], int(_C_BAND_GHZ / slot_ghz + 1e-9))

    def grid(self, slot_ghz: float) -> "Grid":
        """Return the grid of its slots' centres."""
        return Grid(self.first_thz + slot_ghz / 2000, slot_ghz)


@dataclass(frozen=True)
class Grid:
    """Evenly spaced channels, from channel 1 upwards."""

    first_thz: float
    spacing_ghz: float

    @staticmethod
    def usual(wavelengths: int) -> "Grid":
        """Return the common C-band plan for this many channels, on the widest spacing that fits."""
        if wavelengths <= 40:
            return Grid(192.1, 100.0)
        if wavelengths <= 48:
            return Grid(191.4, 100.0)
        if wavelengths <= 64:
            return Grid(191.375, 75.0)
        fitting = (ghz for ghz in (50.0, 25.0, 12.5) if wavelengths * ghz <= _C_BAND_GHZ)
        return Grid(191.35, next(fitting, 6.25))

    def frequencies_thz(self, wavelengths: int) -> np.ndarray:
        """Return the centre frequency of each of the first `wavelengths` channels."""
        return np.round(self.first_thz + np.arange(wavelengths) * self.spacing_ghz / 1000, 6)
