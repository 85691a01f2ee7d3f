"""The first candidate route that has a free wavelength."""

import numpy as np

from wdmsim.compiled.hot import inline
from wdmsim.sim.kernel.rules import UNBEATABLE
from wdmsim.sim.kernel.spectrum import Spectrum


@inline
def merit(spectrum: Spectrum, route: np.ndarray) -> int:
    return UNBEATABLE
