"""Makes room for a request by moving the few lightpaths in its way to free channels."""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.bits import bit_of, lowest
from wdmsim.compiled.hot import inline, lean
from wdmsim.compiled.jit import as_int64
from wdmsim.model.network import Network
from wdmsim.routing.table import Candidates, route_at
from wdmsim.sim.kernel.circuits import MOVABLE, PINNED, Circuits, may_take, move, route_of
from wdmsim.sim.kernel.spectrum import NOBODY, Spectrum, free_along, is_free, spare


class Mover(NamedTuple):
    """Working memory. The lightpaths in the way, and where each was, in case it must go back."""

    blockers: np.ndarray  # as long as the most that may move
    old_wavelengths: np.ndarray
    old_hops: np.ndarray
    old_arcs: np.ndarray  # [blocker, hop]
    wanted: np.ndarray  # by resource: whether the request's route uses it
    free: np.ndarray


def new_mover(network: Network, most: int) -> Mover:
    blockers, wavelengths, hops = np.zeros((3, most), dtype=np.int64)
    return Mover(
        blockers,
        wavelengths,
        hops,
        old_arcs=np.zeros((most, len(network.sites)), dtype=np.int32),
        wanted=np.zeros(network.resource_count, dtype=np.bool_),
        free=np.zeros(-(-network.wavelengths // 64), dtype=np.uint64),
    )


@lean
def make_room(
    mover: Mover, circuits: Circuits, spectrum: Spectrum, table: Candidates, entry: int, now: float
) -> tuple[int, int]:
    """Free a wavelength on one of a pair's routes, trying those with the fewest in the way first.

    Return the route's place and the number of moves, or NOBODY and 0 with nothing moved.
    """
    store = table.store
    for count in range(1, len(mover.blockers) + 1):
        place = entry + 1
        for _ in range(store[entry]):
            route = route_at(store, place)
            for wavelength in range(len(spectrum.use)):
                in_the_way = _list_blockers(mover, circuits, spectrum, route, wavelength, count)
                if in_the_way == count and _clear(
                    mover, circuits, spectrum, table, route, wavelength, count, now
                ):
                    return place, count
            place += 1 + len(route)
    return as_int64(NOBODY), as_int64(0)


@inline
def _list_blockers(
    mover: Mover,
    circuits: Circuits,
    spectrum: Spectrum,
    route: np.ndarray,
    wavelength: int,
    most: int,
) -> int:
    """List lightpaths whose moving would free the wavelength. NOBODY if `most` will not do."""
    count = 0
    for arc in route:
        resource = arc >> spectrum.shift
        if is_free(spectrum, resource, wavelength):
            continue
        record = spectrum.resources[resource]
        chosen, listed = NOBODY, False
        for fiber in range(record["first_fiber"], record["first_fiber"] + record["fibers"]):
            holder = spectrum.holder[fiber, wavelength]
            for earlier in range(count):
                listed |= mover.blockers[earlier] == holder
            if holder != NOBODY and _better_to_move(circuits, holder, chosen):
                chosen = holder
        if not listed:
            if chosen == NOBODY or count == most:
                return NOBODY
            mover.blockers[count] = chosen
            count += 1
    return count


@inline
def _better_to_move(circuits: Circuits, lightpath: int, rival: int) -> bool:
    """A short lightpath finds free channels more easily."""
    record = circuits.lightpaths[lightpath]
    if circuits.connections[record["connection"]]["mobility"] == PINNED:
        return False
    return rival == NOBODY or record["hops"] < circuits.lightpaths[rival]["hops"]


@inline
def _clear(
    mover: Mover,
    circuits: Circuits,
    spectrum: Spectrum,
    table: Candidates,
    route: np.ndarray,
    wavelength: int,
    count: int,
    now: float,
) -> bool:
    """Move all the listed lightpaths off the route's wavelength, or else none."""
    for arc in route:
        mover.wanted[arc >> spectrum.shift] = True
    moved = 0
    while moved < count and _evict(mover, circuits, spectrum, table, moved, wavelength, now):
        moved += 1
    for arc in route:
        mover.wanted[arc >> spectrum.shift] = False
    if moved == count:
        return True
    for undone in range(moved - 1, -1, -1):
        old = mover.old_arcs[undone, : mover.old_hops[undone]]
        move(circuits, spectrum, mover.blockers[undone], old, mover.old_wavelengths[undone], now)
    return False


@inline
def _evict(
    mover: Mover,
    circuits: Circuits,
    spectrum: Spectrum,
    table: Candidates,
    blocker: int,
    wanted_wavelength: int,
    now: float,
) -> bool:
    """Move one listed lightpath to the least crowded of its free routes, its own included."""
    lightpath = mover.blockers[blocker]
    best = route_of(circuits, lightpath)
    mover.old_wavelengths[blocker] = circuits.lightpaths[lightpath]["wavelength"]
    mover.old_hops[blocker] = len(best)
    for hop in range(len(best)):
        mover.old_arcs[blocker, hop] = best[hop]
    wavelength = _first_fit_aside(mover, spectrum, best, wanted_wavelength)
    owner = circuits.connections[circuits.lightpaths[lightpath]["connection"]]
    entry = table.entry[owner["a"], owner["z"]]
    place = entry + 1
    for _ in range(table.store[entry] if owner["mobility"] == MOVABLE else 0):
        route = route_at(table.store, place)
        if wavelength == NOBODY or _crowding(spectrum, route) < _crowding(spectrum, best):
            fitting = _first_fit_aside(mover, spectrum, route, wanted_wavelength)
            if fitting != NOBODY and may_take(circuits, lightpath, route):
                best, wavelength = route, fitting
        place += 1 + len(route)
    if wavelength != NOBODY:
        move(circuits, spectrum, lightpath, best, as_int64(wavelength), now)
    return wavelength != NOBODY


@inline
def _crowding(spectrum: Spectrum, route: np.ndarray) -> float:
    total = 0.0
    for arc in route:
        total += 1 / (1 + spare(spectrum, arc >> spectrum.shift))
    return total


@inline
def _first_fit_aside(mover: Mover, spectrum: Spectrum, route: np.ndarray, wanted: int) -> int:
    """The route's lowest free wavelength that takes no channel from the request, or NOBODY."""
    free_along(spectrum, route, mover.free)
    for arc in route:
        if mover.wanted[arc >> spectrum.shift]:
            mover.free[wanted >> 6] &= ~bit_of(wanted)
    for bits in mover.free:
        if bits:
            return lowest(mover.free)
    return NOBODY
