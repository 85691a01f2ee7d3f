"""Sets of colours as the bits of an integer."""

from collections.abc import Iterator

import numpy as np


def lowest(colours: int) -> int:
    """The lowest colour in a set that is not empty."""
    return (colours & -colours).bit_length() - 1


def lowest_free(taken: int) -> int:
    """The lowest colour that is not in `taken`."""
    return (taken ^ (taken + 1)).bit_length() - 1


def members(colours: int) -> Iterator[int]:
    """The colours of a set, lowest first."""
    while colours:
        yield lowest(colours)
        colours &= colours - 1


def set_of(colours: np.ndarray) -> int:
    """The set of an array's colours. Negative entries stand for none."""
    present = np.bincount(colours[colours >= 0]) > 0
    return int.from_bytes(np.packbits(present, bitorder="little").tobytes(), "little")
