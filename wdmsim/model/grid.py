"""The channel grid: which frequency each wavelength has (ITU-T G.694.1)."""

from dataclasses import dataclass

import numpy as np

_C_BAND_GHZ = 4_800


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
        return np.round(self.first_thz + np.arange(wavelengths) * self.spacing_ghz / 1000, 5)
