"""The search's inner loop when routes are fixed: only the wavelength is to choose."""

import numpy as np

from wdmsim.compiled.jit import as_int64, inline, lean
from wdmsim.engine.runs import Runs, width_of
from wdmsim.engine.search.board import BLOCKED, UNIT, WAITING, Board, MoveRules, draw, move

_PULL_OF_HOME = 2 * UNIT


@lean
def place_on_routes(board: Board, sums: np.ndarray, rules: MoveRules, steps: int) -> int:
    """Make moves until the pool is empty or the steps run out. Return how many were made."""
    for step in range(steps):
        if board.state[WAITING] == 0:
            return step
        lightpath = draw(board)
        add_up_tolls(board, board.cells.runs, lightpath, sums)
        wavelength = cheapest(sums, board.lightpaths.homes[lightpath])
        move(board, lightpath, wavelength, as_int64(sums[wavelength]), rules)
    return steps


@inline
def add_up_tolls(board: Board, runs: Runs | None, lightpath: int, sums: np.ndarray) -> None:
    """Fill `sums` with the toll of the lightpath's present route on each wavelength."""
    if runs is not None:
        _add_up_runs(board, runs, lightpath, sums)
        return
    paths, tolls, shift = board.lightpaths, board.cells.tolls, board.cells.arc_shift
    start = paths.starts[lightpath]
    behind = tolls[paths.arcs[start] >> shift]
    for wavelength in range(len(sums)):
        sums[wavelength] = behind[wavelength]
    for hop in range(start + 1, start + paths.hops[lightpath]):
        here = tolls[paths.arcs[hop] >> shift]
        for wavelength in range(len(sums)):
            toll = here[wavelength] if here[wavelength] != behind[wavelength] else np.int32(0)
            sums[wavelength] = min(np.int32(sums[wavelength] + toll), np.int32(BLOCKED))
        behind = here


@inline
def _add_up_runs(board: Board, runs: Runs, lightpath: int, sums: np.ndarray) -> None:
    """A run pays for its first slot, and for each further one at which the toll changes."""
    paths, tolls, shift = board.lightpaths, board.cells.tolls, board.cells.arc_shift
    behind, changes, slots = runs.scratch[0], runs.scratch[1], len(sums)  # the first stays 0
    for slot in range(slots):
        sums[slot] = changes[slot] = 0
    for hop in range(paths.starts[lightpath], paths.starts[lightpath] + paths.hops[lightpath]):
        here = tolls[paths.arcs[hop] >> shift]
        for slot in range(slots):
            toll = here[slot] if here[slot] != behind[slot] else np.int32(0)
            sums[slot] = min(np.int32(sums[slot] + toll), np.int32(BLOCKED))
        for slot in range(slots - 1):  # `changes` is by the slot below
            above = here[slot + 1]
            toll = above if (above != behind[slot + 1]) & (above != here[slot]) else np.int32(0)
            changes[slot] = min(np.int32(changes[slot] + toll), np.int32(BLOCKED))
        behind = here
    start = as_int64(0)
    while start < slots:
        width, end = width_of(runs, lightpath, start), runs.band_ends[start]
        unfit, further = max(start, end - width + 1) if width else start, as_int64(0)
        for slot in range(start, min(start + width, end) - 1):
            further += changes[slot]
        aligned = start
        for first in range(start, unfit):
            skew = runs.skew_toll if first != aligned else 0
            sums[first] = min(sums[first] + further + skew, BLOCKED)
            further += changes[first + width - 1] - changes[first]
            aligned += width if first == aligned else 0
        for first in range(unfit, end):
            sums[first] = BLOCKED
        start = end


@inline
def charge_skew(runs: Runs | None, width: int, costs: np.ndarray) -> None:
    """Add the skew toll to each first slot that is no whole number of widths into its band."""
    if runs is None:
        return
    aligned = as_int64(0)
    for first in range(len(costs)):
        if first == aligned:
            aligned = min(first + width, runs.band_ends[first])
        else:
            costs[first] = min(costs[first] + runs.skew_toll, BLOCKED)


@inline
def cheapest(sums: np.ndarray, home: int) -> int:
    """The lowest wavelength with the least toll, or `home` where that is nearly as cheap."""
    least = np.int32(BLOCKED)
    for wavelength in range(len(sums)):
        least = min(least, sums[wavelength])
    if 0 <= home < len(sums) and sums[home] <= (least + _PULL_OF_HOME if least else 0):
        return as_int64(home)
    wavelength = 0
    while sums[wavelength] != least:
        wavelength += 1
    return wavelength
