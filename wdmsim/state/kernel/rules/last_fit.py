"""The highest free wavelength."""

import numpy as np

from wdmsim.compiled.bits import leading_zeros
from wdmsim.compiled.hot import inline


@inline
def choose(free: np.ndarray, use: np.ndarray, width: int, luck: float) -> int:
    word = len(free) - 1
    while not free[word]:
        word -= 1
    return 64 * word + 63 - leading_zeros(free[word])
