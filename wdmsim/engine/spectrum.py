"""How runs of slots fit into a fiber's spectrum, and how wide a signal is on each route.

A *stretch* is a longest row of usable slots within one band. Every run lies inside one.
"""

from typing import NamedTuple

import numpy as np

from wdmsim.model.lightpaths import NOBODY
from wdmsim.optics.signals import Signals


class Stretches(NamedTuple):
    rows: np.ndarray  # of the table in which they were found
    lengths: np.ndarray


class Rung(NamedTuple):
    """A width that a signal can have, and a mode that gives it."""

    width: int
    mode: int
    binds: bool  # whether some route could be over one of the mode's budgets


def stretches_in(usable: np.ndarray, bands: np.ndarray) -> Stretches:
    """Return the stretches of a Boolean [row, slot] table, given the band of each slot."""
    apart = ~(usable[:, 1:] & usable[:, :-1] & (bands[1:] == bands[:-1]))
    opening, closing = usable.copy(), usable.copy()
    opening[:, 1:] &= apart
    closing[:, :-1] &= apart
    firsts = np.flatnonzero(opening)
    return Stretches(firsts // len(bands), np.flatnonzero(closing) - firsts + 1)


def longest(stretches: Stretches, rows: int) -> np.ndarray:
    """Return the length of each row's longest stretch, or 0."""
    lengths = np.zeros(rows, dtype=np.int64)
    np.maximum.at(lengths, stretches.rows, stretches.lengths)
    return lengths


def fillable(lengths: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """Return how many slots of each stretch can be filled by any number of runs of each width."""
    distinct, which = np.unique(lengths, return_inverse=True)
    most, sums = int(lengths.max(initial=0)), 1  # bit n is set if some runs add up to n slots
    for width in np.unique(widths[widths > 0]).tolist():
        while width <= most:
            sums, width = (sums | sums << width) & (2 << most) - 1, 2 * width
    filled = [(sums & (2 << length) - 1).bit_length() - 1 for length in distinct.tolist()]
    return np.array(filled, dtype=np.int64)[which]


def band_ends(bands: np.ndarray) -> np.ndarray:
    """Return for each slot the first one past its band, given the band of each."""
    return bands.searchsorted(bands, "right")


def ladders(signals: Signals) -> list[list[Rung]]:
    """Return each kind of signal's rungs, narrowest first. None is outdone in every budget."""
    most = signals.reach.lengths.sum(axis=0).max(axis=0)
    budgets, found = np.minimum(signals.reach.budgets, most), []
    outdoes = np.asarray((budgets[:, None] >= budgets).all(axis=-1)).tolist()
    for modes, widths in zip(*(table.tolist() for table in signals.options), strict=True):
        rungs: list[Rung] = []
        for mode, width in zip(modes, widths, strict=True):
            if mode != NOBODY and not any(outdoes[rung.mode][mode] for rung in rungs):
                rungs = [r for r in rungs if r.width < width or not outdoes[mode][r.mode]]
                rungs.append(Rung(width, mode, bool((budgets[mode] < most).any())))
        found.append(rungs)
    return found
