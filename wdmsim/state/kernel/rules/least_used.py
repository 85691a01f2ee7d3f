"""The free wavelength that is held on the fewest hops, and of those the lowest."""

import numpy as np

from wdmsim.compiled.bits import heaviest
from wdmsim.compiled.hot import inline


@inline
def choose(free: np.ndarray, use: np.ndarray, luck: float) -> int:
    return heaviest(free, use, -1)
