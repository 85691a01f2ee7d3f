"""Widths, as the engine's compiled code reads them.

That code takes `Runs` or None. Numba compiles it apart for None, with every width a constant 1,
so a fixed grid pays nothing for the loops over slots.
"""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.jit import as_int64, inline
from wdmsim.engine.problem import Problem
from wdmsim.engine.spectrum import band_ends


class Runs(NamedTuple):
    widths: np.ndarray  # [lightpath, band], on its present route; 0 if no mode reaches
    widest: int  # that any can become
    bands: np.ndarray  # by slot: its column of `widths`
    band_ends: np.ndarray  # by slot
    scratch: np.ndarray  # two rows by slot
    skew_toll: int  # what the search charges for a run that is not aligned


def runs_of(problem: Problem, widths: np.ndarray, slots: int, skew_toll: int = 0) -> Runs | None:
    """Return these widths for a table of so many slots, or None if the problem has no widths."""
    if problem.signals is None:
        return None
    ends = band_ends(problem.network.band_of(slots))
    bands, scratch = problem.bands_of(np.arange(slots)), np.zeros((2, slots), dtype=np.int32)
    return Runs(widths.copy(), problem.widest, bands, ends, scratch, skew_toll)


@inline
def width_of(runs: Runs | None, lightpath: int, first: int) -> int:
    if runs is None:
        return as_int64(1)
    return runs.widths[lightpath, runs.bands[first]]


@inline
def end_of(runs: Runs | None, lightpath: int, first: int) -> int:
    """Return the slot after the lightpath's run from `first`, cut short at the end of the band."""
    if runs is None:
        return first + 1
    return min(first + width_of(runs, lightpath, first), runs.band_ends[first])


@inline
def in_band(runs: Runs | None, lightpath: int, first: int) -> bool:
    """Return whether the lightpath has a mode, and its run from `first` stays in one band."""
    if runs is None:
        return True
    return 0 < width_of(runs, lightpath, first) <= runs.band_ends[first] - first


@inline
def earliest_over(runs: Runs | None, slot: int) -> int:
    """Return the lowest first slot of a run that can cover this slot."""
    if runs is None:
        return slot
    return max(0, slot - runs.widest + 1)
