"""The rule of `model.transceivers` as compiled code applies it.

A function that takes `flex` is given None on a fixed grid with one rate. Numba then drops all that
follows its test for None, and a width of 1 is a constant.
"""

import math
from typing import NamedTuple

import numpy as np

from wdmsim.compiled.bits import bit_of, pack
from wdmsim.compiled.hot import inline
from wdmsim.compiled.jit import as_int64
from wdmsim.model.lightpaths import ANY, NOBODY, Signal
from wdmsim.model.transceivers import ALMOST, Transceivers
from wdmsim.routing.graph import UNREACHED

MODE = np.dtype(
    [
        ("carriers_per_gbps", np.float64),
        ("cost", np.float64),
        ("reach_cm", np.int64),
        ("slots", np.int64),
    ]
)


class Flex(NamedTuple):
    """What a network needs for lightpaths of several widths."""

    modes: np.ndarray  # MODE records
    cm: np.ndarray  # by link
    guard: int
    starts: np.ndarray  # [width, word]: where a run may start without leaving its band
    usable: np.ndarray  # [resource, word]: the slots that are lit and not reserved
    free_runs: np.ndarray  # working memory, [resource, word]: where runs of one width start
    usable_runs: np.ndarray  # likewise, on a fiber that is empty


def new_flex(transceivers: Transceivers, usable: np.ndarray) -> Flex:
    network, modes = transceivers.network, np.empty(len(transceivers.modes), dtype=MODE)
    modes["carriers_per_gbps"], modes["cost"] = ALMOST / transceivers.gbps, transceivers.costs
    modes["reach_cm"] = np.minimum(transceivers.reach_cm, UNREACHED)
    modes["slots"] = transceivers.slots
    bands = network.band_of()
    ahead = bands.searchsorted(bands, "right") - np.arange(len(bands))
    starts = pack(ahead >= np.arange(transceivers.widest + 1)[:, None])
    return Flex(modes, network.cm, network.guard_slots, starts, usable, *np.array([usable] * 2))


@inline
def is_flexible(flex: Flex | None) -> bool:
    return flex is not None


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
    chosen, least, cheapest = as_int64(NOBODY), as_int64(len(flex.starts)), -1.0
    for index in range(len(flex.modes)):
        mode = flex.modes[index]
        carriers = max(math.ceil(min(signal.gbps * mode["carriers_per_gbps"], 1e6)), 1)
        width, cost = carriers * mode["slots"] + flex.guard, carriers * mode["cost"]
        allowed = (cm <= mode["reach_cm"]) & ((signal.mode == ANY) | (signal.mode == index))
        if allowed & ((width < least) | ((width == least) & (cost < cheapest))):
            chosen, least, cheapest = index, width, cost
    return chosen, 0 if chosen == NOBODY else least
