"""The lowest free wavelength."""

import numpy as np

from wdmsim.compiled.bits import lowest
from wdmsim.compiled.hot import inline


@inline
def choose(free: np.ndarray, use: np.ndarray, width: int, luck: float) -> int:
    return lowest(free)
