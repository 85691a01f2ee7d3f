"""The first candidate route that has a free wavelength."""

import numpy as np

from wdmsim.compiled.hot import inline
from wdmsim.state.kernel.rules import UNBEATABLE
from wdmsim.state.kernel.spectrum import Spectrum


@inline
def merit(spectrum: Spectrum, route: np.ndarray) -> int:
    return UNBEATABLE
