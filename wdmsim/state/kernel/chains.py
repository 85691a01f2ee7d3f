"""Makes room by a chain of moves, where the one lightpath in the way has nowhere to go.

Others are moved to make room for that one. Every move still goes straight to free slots.
"""

import numpy as np

from wdmsim.compiled.bits import bit_of
from wdmsim.compiled.hot import inline, lean
from wdmsim.compiled.jit import as_int64
from wdmsim.model.lightpaths import MOVABLE, NOBODY, PINNED, Signal
from wdmsim.routing.table import Candidates, route_at
from wdmsim.state.kernel.flex import may_start
from wdmsim.state.kernel.rearrange import Mover, Slots, list_blockers, make_room, take_back
from wdmsim.state.kernel.runs import has_run
from wdmsim.state.kernel.spectrum import Spectrum, give_back, holder_of, take, width_from, width_on
from wdmsim.state.kernel.tables import Tables, ends_of, may_take, mobility_of, move, signal_of

_ROUTES, _TRIES = 8, 24  # a request that cannot be helped must not take long


@lean
def make_room_by_chain(
    mover: Mover,
    tables: Tables,
    spectrum: Spectrum,
    candidates: Candidates,
    signal: Signal,
    entry: int,
    now: float,
) -> tuple[int, int]:
    """Free a run on one of the candidates. Return its route's place or NOBODY, and the moves."""
    store, place, tried = candidates.store, entry + 1, as_int64(NOBODY)
    tries = _TRIES if len(mover.blockers) > 1 else 0
    for _ in range(min(store[entry], _ROUTES)):
        route = route_at(store, place)
        width = as_int64(-1)
        for first in range(len(spectrum.use) if width_on(spectrum, signal, route) else 0):
            width = width_from(spectrum, signal, route, first, width)
            run = first, width
            if not (tries and width and may_start(spectrum.flex, first, width)):
                continue
            count = list_blockers(mover, tables, spectrum, candidates, route, run, as_int64(1))
            if count == 1 and mover.blockers[0] != tried:
                tried, tries = mover.blockers[0], tries - 1
                fibers = mover.old_fibers[len(mover.blockers) - 1]  # the others need one row less
                _fence_off(spectrum, route, run, tried, fibers, now)
                moves = _displace(mover, tables, spectrum, candidates, tried, now)
                _open_again(spectrum, route, run, fibers, now)
                if moves:
                    return place, moves
        place += 1 + len(route)
    return as_int64(NOBODY), as_int64(0)


@inline
def _displace(
    mover: Mover,
    tables: Tables,
    spectrum: Spectrum,
    candidates: Candidates,
    lightpath: int,
    now: float,
) -> int:
    """Move a lightpath to a place that moving others frees. Return all the moves, or else 0."""
    owner, store = tables.circuits[tables.lightpaths[lightpath]["circuit"]], candidates.store
    if mobility_of(tables, lightpath) != MOVABLE:
        return as_int64(0)
    signal, entry = signal_of(tables, lightpath), candidates.entry[ends_of(tables, lightpath)]
    limits = len(mover.blockers) - 1, as_int64(_ROUTES)
    owner["mobility"] = PINNED  # so that it is not among the others
    place, first, moves = make_room(
        mover, tables, spectrum, candidates, signal, store, as_int64(entry), limits, now
    )
    owner["mobility"] = MOVABLE
    if moves and may_take(tables, lightpath, route_at(store, place)):
        move(tables, spectrum, lightpath, route_at(store, place), first, now)
        return moves + 1
    take_back(mover, tables, spectrum, moves, now)
    return as_int64(0)


@inline
def _fence_off(
    spectrum: Spectrum, route: np.ndarray, run: Slots, blocker: int, fibers: np.ndarray, now: float
) -> None:
    """Have nobody hold the free part of a run, so that no move takes it. Note each hop's fiber."""
    for hop in range(len(route)):
        resource = as_int64(route[hop] >> spectrum.shift)
        lowest, count = spectrum.resources[resource]["first_fiber"], 0
        while not _is_clear_but_for(spectrum, lowest + count, run, blocker):
            count += 1
        fibers[hop] = count
        for slot in range(run[0], run[0] + run[1]):
            if has_run(spectrum.fiber_free[lowest + count], slot, as_int64(1)):
                take(spectrum, resource, count, (slot, as_int64(1)), as_int64(NOBODY), now)


@inline
def _is_clear_but_for(spectrum: Spectrum, fiber: int, run: Slots, blocker: int) -> bool:
    clear = True
    for slot in range(run[0], run[0] + run[1]):
        is_free = bool(spectrum.fiber_free[fiber, slot >> 6] & bit_of(slot))
        clear &= is_free or holder_of(spectrum, fiber, slot) == blocker
    return clear


@inline
def _open_again(
    spectrum: Spectrum, route: np.ndarray, run: Slots, fibers: np.ndarray, now: float
) -> None:
    for hop in range(len(route)):
        resource, fiber = as_int64(route[hop] >> spectrum.shift), as_int64(fibers[hop])
        row = spectrum.resources[resource]["first_fiber"] + fiber
        for slot in range(run[0], run[0] + run[1]):
            is_held = not spectrum.fiber_free[row, slot >> 6] & bit_of(slot)
            if is_held and spectrum.holder[row, slot] == NOBODY:
                give_back(spectrum, resource, fiber, (slot, as_int64(1)), now)
