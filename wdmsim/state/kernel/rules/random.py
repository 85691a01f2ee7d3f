"""Any free wavelength, with equal chance."""

import numpy as np

from wdmsim.compiled.bits import ONE, count_bits, lowest_bit
from wdmsim.compiled.hot import inline


@inline
def choose(free: np.ndarray, use: np.ndarray, width: int, luck: float) -> int:
    choices = 0
    for bits in free:
        choices += count_bits(bits)
    skipped, word = int(luck * choices), 0
    while skipped >= count_bits(free[word]):
        skipped -= count_bits(free[word])
        word += 1
    bits = free[word]
    for _ in range(skipped):
        bits &= bits - ONE
    return 64 * word + lowest_bit(bits)
