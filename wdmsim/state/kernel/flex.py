"""The rule of `model.transceivers` as compiled code applies it.

A function that takes `flex` is given None on a fixed grid with one rate. Numba then drops all that
follows its test for None, and a width of 1 is a constant.
"""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.bits import bit_of, pack
from wdmsim.compiled.hot import inline, pick
from wdmsim.compiled.jit import as_int64
from wdmsim.model.lightpaths import ANY, NOBODY, Signal
from wdmsim.model.transceivers import ALMOST, Transceivers
from wdmsim.routing.graph import UNREACHED

# A mode's rank packs its width, its cost and its index into one number, so that the least is best.
_INDEX_BITS, _COST_BITS, _WIDTH_BITS = 7, 29, 13
_WIDTH_SHIFT = _INDEX_BITS + _COST_BITS + _WIDTH_BITS
_TOO_WIDE = 2**_WIDTH_BITS - 1

MODE = np.dtype(
    [
        ("carriers_per_gbps", np.float64),
        ("cost", np.int64),  # scaled to fit `_COST_BITS`
        ("reach_cm", np.int64),
        ("slots", np.int64),
    ]
)


class Flex(NamedTuple):
    """What a network needs for lightpaths of several widths."""

    modes: np.ndarray  # MODE records
    cm: np.ndarray  # by link
    guard: int
    counts_use: bool  # whether a wavelength rule reads how much each slot is used
    starts: np.ndarray  # [width, word]: where a run may start without leaving its band
    usable: np.ndarray  # [resource, word]: the slots that are lit and not reserved
    free_runs: np.ndarray  # working memory, [resource, word]: where runs of one width start
    usable_runs: np.ndarray  # likewise, on a fiber that is empty
    has_parallel_fibers: bool = False  # on any resource


def new_flex(transceivers: Transceivers, usable: np.ndarray, counts_use: bool) -> Flex:
    network, modes = transceivers.network, np.empty(len(transceivers.modes), dtype=MODE)
    modes["carriers_per_gbps"], costs = ALMOST / transceivers.gbps, transceivers.costs
    modes["cost"] = np.ldexp(costs, _COST_BITS - np.frexp(costs.max())[1])
    modes["reach_cm"] = np.minimum(transceivers.reach_cm, UNREACHED)
    modes["slots"] = transceivers.slots
    bands = network.band_of()
    ahead = bands.searchsorted(bands, "right") - np.arange(len(bands))
    starts = pack(ahead >= np.arange(transceivers.widest + 1)[:, None])
    rules = modes, network.cm, network.guard_slots, counts_use, starts
    return Flex(*rules, usable, usable.copy(), usable.copy())


@inline
def is_flexible(flex: Flex | None) -> bool:
    return flex is not None


@inline
def counts_use(flex: Flex | None) -> bool:
    if flex is None:
        return True
    return flex.counts_use


@inline
def may_start(flex: Flex | None, first: int, width: int) -> bool:
    """Return whether a run lies within one band."""
    if flex is None:
        return True
    return bool(flex.starts[width, first >> 6] & bit_of(first))


@inline
def mode_on(flex: Flex | None, signal: Signal, route: np.ndarray) -> tuple[int, int]:
    """Return a signal's mode and width on a route: NOBODY and 0 if no mode reaches."""
    if flex is None:
        return as_int64(0), as_int64(1)
    cm = 0
    for arc in route:
        cm += flex.cm[arc >> 1]
    return _mode_over(flex, signal, cm)


@inline
def narrowest(flex: Flex | None, signal: Signal) -> int:
    """Return the fewest slots that a signal takes on any route."""
    if flex is None:
        return as_int64(1)
    return _mode_over(flex, signal, as_int64(0))[1]


@inline
def next_option(flex: Flex | None, signal: Signal, past_cm: int, limit_cm: int) -> tuple[int, int]:
    """Return the width and the reach of the best mode that goes past a length; else a width of 0.

    To list a signal's options, start from -1. `limit_cm` is the network's own reach.
    """
    if flex is None:
        return as_int64(past_cm < 0), limit_cm
    mode, width = _mode_over(flex, signal, past_cm + 1)
    return width, flex.modes[max(mode, 0)]["reach_cm"]


@inline
def _mode_over(flex: Flex, signal: Signal, cm: int) -> tuple[int, int]:
    best = nothing = as_int64(len(flex.starts)) << _WIDTH_SHIFT
    for index in range(len(flex.modes)):
        mode = flex.modes[index]
        needed = np.ceil(signal.gbps * mode["carriers_per_gbps"])
        carriers = as_int64(max(min(needed, _TOO_WIDE), 1.0))
        width = min(carriers * mode["slots"] + flex.guard, _TOO_WIDE)
        rank = width << _WIDTH_SHIFT | carriers * mode["cost"] << _INDEX_BITS | index
        allowed = (cm <= mode["reach_cm"]) & ((signal.mode == ANY) | (signal.mode == index))
        best = pick(allowed & (rank < best), rank, best)
    if best == nothing:
        return as_int64(NOBODY), as_int64(0)
    return best & (2**_INDEX_BITS - 1), best >> _WIDTH_SHIFT
