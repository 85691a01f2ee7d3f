"""The free wavelength that is held on the fewest hops, and of those the lowest."""

import numpy as np

from wdmsim.compiled.hot import inline
from wdmsim.state.kernel.runs import heaviest


@inline
def choose(free: np.ndarray, use: np.ndarray, width: int, luck: float) -> int:
    return heaviest(free, use, width, -1)
