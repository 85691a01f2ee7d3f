"""Runs of slots that lie side by side, in a bit set."""

import numpy as np

from wdmsim.compiled.bits import ALL, ONE, ZERO, leading_zeros, lowest_bit
from wdmsim.compiled.hot import inline


def whole_runs(table: np.ndarray, width: int) -> np.ndarray:
    """Return where in a Boolean [row, slot] table a run of this width starts."""
    before = np.pad(table, ((0, 0), (1, width - 1))).cumsum(axis=1)
    return before[:, width:] - before[:, :-width] == width


@inline
def run_bits(word: int, first: int, width: int) -> np.uint64:
    """Return the part of a run that lies in one word, which it must touch."""
    low, high = max(first - 64 * word, 0), min(first + width - 64 * word, 64)
    return ALL >> np.uint64(64 - high + low) << np.uint64(low)


@inline
def words_of(first: int, width: int) -> tuple[int, int]:
    """Return the range of the words that a run touches."""
    return first >> 6, ((first + width - 1) >> 6) + 1


@inline
def has_run(members: np.ndarray, first: int, width: int) -> bool:
    """Return whether a whole run is in a set."""
    missing, (low, high) = ZERO, words_of(first, width)
    for word in range(low, high):
        missing |= run_bits(word, first, width) & ~members[word]
    return missing == ZERO


@inline
def remove_run(members: np.ndarray, first: int, width: int) -> None:
    low, high = words_of(first, width)
    for word in range(low, high):
        members[word] &= ~run_bits(word, first, width)


@inline
def starts_in(members: np.ndarray, word: int, width: int) -> np.uint64:
    """Return the slots of one word at which a run of this width starts in a set."""
    starts = ALL
    while word < len(members):  # 64 slots at a time
        low, high = members[word], members[word + 1] if word + 1 < len(members) else ZERO
        # Each step doubles the length that a set bit vouches for. A spare step does no harm, and
        # costs less than a loop whose end cannot be foreseen.
        low, high = _doubled(low, high, 1, width)
        low, high = _doubled(low, high, 2, width)
        low, high = _doubled(low, high, 4, width)
        low, high = _doubled(low, high, 8, width)
        if width <= 16:
            return starts & low
        low, high = _doubled(low, high, 16, width)
        starts &= _doubled(low, high, 32, width)[0]
        if width <= 64:
            return starts
        word, width = word + 1, width - 64
    return ZERO


@inline
def _doubled(
    low: np.uint64, high: np.uint64, known: int, width: int
) -> tuple[np.uint64, np.uint64]:
    """From the starts of runs of `known` slots in two words, get those of up to twice as many."""
    step = np.uint64(max(min(known, width - known), 0))
    return low & (low >> step | high << ONE << (np.uint64(63) - step)), high & high >> step


@inline
def stretch_above(members: np.ndarray, first: int) -> int:
    """Return how many slots in a row are in a set from this one up, counting at most 64."""
    word, bit = first >> 6, np.uint64(first & 63)
    low = members[word] if word < len(members) else ZERO
    high = members[word + 1] if word + 1 < len(members) else ZERO
    return lowest_bit(~(low >> bit | high << ONE << (np.uint64(63) - bit)))


@inline
def stretch_below(members: np.ndarray, first: int) -> int:
    """Return how many slots in a row are in a set just below this one, counting at most 64."""
    word, bit = first >> 6, np.uint64(first & 63)
    low = members[word - 1] if word else ZERO
    return leading_zeros(~(low >> bit | members[word] << ONE << (np.uint64(63) - bit)))


@inline
def heaviest(starts: np.ndarray, weights: np.ndarray, width: int, sign: int) -> int:
    """Return the first of some starts whose run has the most `sign * weights`."""
    best, most = -1, 0
    for word in range(len(starts)):
        bits = starts[word]
        while bits:
            first, weight = 64 * word + lowest_bit(bits), 0
            for slot in range(first, first + width):
                weight += sign * weights[slot]
            if best < 0 or weight > most:
                best, most = first, weight
            bits &= bits - ONE
    return best
