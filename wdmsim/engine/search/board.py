"""The search's state, and the one move that changes it.

The board never holds a clash. A lightpath is either placed or waits in the pool. A move takes one
from the pool, puts it on a wavelength and evicts whatever is in its way. Each lightpath has a
weight, which grows whenever it finds no free channel, so the awkward ones come to be left alone.

A *cell* is one wavelength of one resource. Its *toll* is what it costs to enter: nothing if a
fiber is free there, and otherwise the weight of its lightest lightpath. The low bits of a weight
are random. That breaks ties, and lets equal tolls on two hops in a row stand for one eviction.

Where lightpaths have widths, one fills a run of cells on each hop, and its wavelength is the first
of them. Equal tolls side by side then stand for one eviction too. A run is *aligned* if it starts
a whole number of its widths into its band. Any other pays a *skew toll*: aligned runs leave gaps
that their like can fill, and a weight that keeps growing outbids the toll where it has to.
"""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.jit import as_int64, inline, lean
from wdmsim.engine.runs import Runs, earliest_over, end_of, in_band, width_of

UNIT = 1 << 10  # of weight; the bits below it are random
HEAVIEST = 1 << 24
BLOCKED = 1 << 29  # the toll of a cell that nothing can leave; three of them fit an int32
NOBODY = -1


class LightpathArrays(NamedTuple):
    """Lightpath i runs over `arcs[starts[i]:starts[i] + hops[i]]`, with room up to the next."""

    starts: np.ndarray
    hops: np.ndarray
    arcs: np.ndarray
    wavelengths: np.ndarray  # NOBODY while in the pool
    weights: np.ndarray
    worths: np.ndarray  # the most that each may come to weigh, and that it may evict at no loss
    homes: np.ndarray  # the wavelength that each would rather have, or NOBODY


class RunTolls(NamedTuple):
    """For choosing routes: the toll of a whole run on one resource, for each possible width."""

    widths: np.ndarray
    tolls: np.ndarray  # [index into `widths`, resource, first slot]
    band_ends: np.ndarray


class Cells(NamedTuple):
    """Tables by [resource, wavelength]. The hops that start in one cell form a linked list."""

    room: np.ndarray  # free fibers
    tolls: np.ndarray
    first: np.ndarray
    chain: np.ndarray  # by hop: the NEXT and the PREVIOUS hop in its cell, and its OWNER
    arc_shift: int  # arc >> arc_shift is its resource
    runs: Runs | None
    run_tolls: RunTolls | None


NEXT, PREVIOUS, OWNER = range(3)


class Board(NamedTuple):
    lightpaths: LightpathArrays
    cells: Cells
    pressure: np.ndarray  # by resource: how often it was full where a lightpath wanted to go
    pool: np.ndarray
    state: np.ndarray  # how many are WAITING in the pool, and the RANDOM generator's word


WAITING, RANDOM = range(2)


class MoveRules(NamedTuple):
    """How moves are judged."""

    growth: int  # for each hop, of the weight of a lightpath that finds no free channel
    heat: float  # the mean amount by which a toll that is paid may exceed the payer's worth
    fare_price: int = 0  # where routes are chosen: the toll that one unit of fare is worth


@inline
def random_below(board: Board, limit: int) -> int:
    """A linear congruential generator with Knuth's constants, read at its high end."""
    word = np.uint64(board.state[RANDOM]) * np.uint64(6364136223846793005)
    word += np.uint64(1442695040888963407)
    board.state[RANDOM] = as_int64(word)
    return as_int64(word >> np.uint64(33)) * limit >> 31


@inline
def draw(board: Board) -> int:
    """Take a random lightpath out of the pool."""
    index = random_below(board, board.state[WAITING])
    lightpath = board.pool[index]
    board.state[WAITING] -= 1
    board.pool[index] = board.pool[board.state[WAITING]]
    return as_int64(lightpath)


@inline
def move(board: Board, lightpath: int, wavelength: int, toll: int, rules: MoveRules) -> None:
    """Place a lightpath that was drawn, unless the toll is too high: then it goes back."""
    paths, cells = board.lightpaths, board.cells
    if toll > 0:
        worth = paths.worths[lightpath]
        weight = min(worth, paths.weights[lightpath] + rules.growth * paths.hops[lightpath])
        # A weight of 0 would make its full cells look free.
        paths.weights[lightpath] = max(weight & -UNIT | random_below(board, as_int64(UNIT)), 1)
        refused = toll >= BLOCKED or too_dear(board, toll - worth, rules.heat)
        start = paths.starts[lightpath]
        for hop in range(start, start + paths.hops[lightpath]):
            resource, full = paths.arcs[hop] >> cells.arc_shift, False
            for slot in range(wavelength, end_of(cells.runs, lightpath, wavelength)):
                if cells.room[resource, slot] <= 0:
                    full = True
                    if not refused:
                        evict(board, _lightest(paths, cells, resource, slot))
            board.pressure[resource] += full
        if refused:
            _wait(board, lightpath)
            return
    _place(paths, cells, lightpath, wavelength)


@lean
def lay_out(board: Board, order: np.ndarray) -> None:
    """On empty cells, place each lightpath on the wavelength that it names, or else in the pool."""
    paths, cells = board.lightpaths, board.cells
    for resource in range(cells.room.shape[0]):
        _update_run_tolls(cells.run_tolls, cells, resource, as_int64(0), cells.room.shape[1])
    for lightpath in order:
        wavelength = as_int64(paths.wavelengths[lightpath])
        fits = 0 <= wavelength < cells.room.shape[1] and in_band(cells.runs, lightpath, wavelength)
        start = paths.starts[lightpath]
        end = end_of(cells.runs, lightpath, wavelength) if fits else wavelength
        for hop in range(start, start + paths.hops[lightpath]):
            for slot in range(wavelength, end):
                fits = fits and cells.room[paths.arcs[hop] >> cells.arc_shift, slot] > 0
        if fits:
            _place(paths, cells, lightpath, wavelength)
        else:
            _wait(board, lightpath)


@lean
def add_fibers(board: Board, resource: int, change: int) -> None:
    """Give a resource one fiber more, or one fewer, which evicts what no longer fits."""
    paths, cells = board.lightpaths, board.cells
    for wavelength in range(cells.room.shape[1]):
        cells.room[resource, wavelength] += change
        if cells.room[resource, wavelength] < 0:
            lightest = _lightest(paths, cells, resource, wavelength)
            if lightest != NOBODY:
                evict(board, lightest)
        _set_toll(paths, cells, resource, wavelength)
    _update_run_tolls(cells.run_tolls, cells, resource, as_int64(0), cells.room.shape[1])


@lean
def refresh_tolls(board: Board) -> None:
    """Bring the tolls up to date after the weights of placed lightpaths have changed."""
    cells = board.cells
    for resource in range(cells.room.shape[0]):
        for wavelength in range(cells.room.shape[1]):
            _set_toll(board.lightpaths, cells, resource, wavelength)
        _update_run_tolls(cells.run_tolls, cells, resource, as_int64(0), cells.room.shape[1])


@inline
def too_dear(board: Board, loss: int, heat: float) -> bool:
    """The Metropolis rule."""
    if loss <= 0 or heat == np.inf:
        return False
    return random_below(board, as_int64(HEAVIEST)) >= HEAVIEST * np.exp(-loss / heat)


@inline
def _wait(board: Board, lightpath: int) -> None:
    board.lightpaths.wavelengths[lightpath] = NOBODY
    board.pool[board.state[WAITING]] = lightpath
    board.state[WAITING] += 1


@inline
def _place(paths: LightpathArrays, cells: Cells, lightpath: int, wavelength: int) -> None:
    paths.wavelengths[lightpath] = wavelength
    start, end = paths.starts[lightpath], wavelength + width_of(cells.runs, lightpath, wavelength)
    for hop in range(start, start + paths.hops[lightpath]):
        resource = paths.arcs[hop] >> cells.arc_shift
        following = cells.first[resource, wavelength]
        cells.chain[hop, NEXT] = following
        cells.chain[hop, PREVIOUS] = NOBODY
        cells.chain[hop, OWNER] = lightpath
        if following != NOBODY:
            cells.chain[following, PREVIOUS] = hop
        cells.first[resource, wavelength] = hop
        full = False
        for slot in range(wavelength, end):
            cells.room[resource, slot] -= 1
            _set_toll(paths, cells, resource, slot)
            full |= cells.room[resource, slot] <= 0
        if full:
            _update_run_tolls(cells.run_tolls, cells, resource, wavelength, end)


@inline
def evict(board: Board, lightpath: int) -> None:
    paths, cells = board.lightpaths, board.cells
    start, wavelength = paths.starts[lightpath], as_int64(paths.wavelengths[lightpath])
    end = wavelength + width_of(cells.runs, lightpath, wavelength)
    for hop in range(start, start + paths.hops[lightpath]):
        resource = paths.arcs[hop] >> cells.arc_shift
        following, previous = cells.chain[hop, NEXT], cells.chain[hop, PREVIOUS]
        if following != NOBODY:
            cells.chain[following, PREVIOUS] = previous
        if previous != NOBODY:
            cells.chain[previous, NEXT] = following
        else:
            cells.first[resource, wavelength] = following
        full = False
        for slot in range(wavelength, end):
            full |= cells.room[resource, slot] <= 0
            cells.room[resource, slot] += 1
            cells.tolls[resource, slot] = 0
        if full:
            _update_run_tolls(cells.run_tolls, cells, resource, wavelength, end)
    _wait(board, lightpath)


@inline
def _set_toll(paths: LightpathArrays, cells: Cells, resource: int, wavelength: int) -> None:
    toll = 0
    if cells.room[resource, wavelength] <= 0:
        lightest = _lightest(paths, cells, resource, wavelength)
        toll = BLOCKED if lightest == NOBODY else paths.weights[lightest]
    cells.tolls[resource, wavelength] = toll


@inline
def _lightest(paths: LightpathArrays, cells: Cells, resource: int, wavelength: int) -> int:
    """The cell's lightest lightpath that can move, or NOBODY."""
    lightest, least = as_int64(NOBODY), as_int64(BLOCKED)
    for first in range(earliest_over(cells.runs, wavelength), wavelength + 1):
        hop = cells.first[resource, first]
        while hop != NOBODY:
            owner = as_int64(cells.chain[hop, OWNER])
            covers = first + width_of(cells.runs, owner, first) > wavelength
            if paths.weights[owner] < least and covers:
                lightest, least = owner, as_int64(paths.weights[owner])
            hop = cells.chain[hop, NEXT]
    return lightest


@inline
def _update_run_tolls(
    table: RunTolls | None, cells: Cells, resource: int, start: int, end: int
) -> None:
    """Work out again the toll of each run that overlaps the slots from `start` up to `end`."""
    if table is None:
        return
    row = cells.tolls[resource]
    for index in range(len(table.widths)):
        width = table.widths[index]
        lowest, further = max(0, start - width + 1), as_int64(0)
        for slot in range(lowest + 1, lowest + width):
            further += _new_toll(row, slot)
        for first in range(lowest, end):
            toll = row[first] + further if first + width <= table.band_ends[first] else BLOCKED
            table.tolls[index, resource, first] = min(toll, BLOCKED)
            further += _new_toll(row, first + width) - _new_toll(row, first + 1)


@inline
def _new_toll(row: np.ndarray, slot: int) -> int:
    """Return a slot's toll, unless the slot below has the same or the row has ended."""
    return as_int64(row[slot] if slot < len(row) and row[slot] != row[slot - 1] else 0)
