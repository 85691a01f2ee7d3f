"""Makes room for a lightpath by moving the few that are in its way to free channels."""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.bits import bit_of, lowest
from wdmsim.compiled.hot import inline, lean
from wdmsim.compiled.jit import as_int64
from wdmsim.model.lightpaths import ANY, MOVABLE, NOBODY, PINNED, Signal
from wdmsim.model.network import Network
from wdmsim.routing.table import Candidates, route_at
from wdmsim.state.kernel.flex import is_flexible, may_start, narrowest
from wdmsim.state.kernel.prices import UNAFFORDABLE, Prices, cost_on, least_cost, update_prices
from wdmsim.state.kernel.runs import remove_run
from wdmsim.state.kernel.spectrum import (
    Spectrum,
    free_along,
    is_run_free,
    spare,
    width_from,
    width_on,
)
from wdmsim.state.kernel.tables import (
    Tables,
    ends_of,
    lay_again,
    lift,
    may_take,
    mobility_of,
    move,
    route_of,
    signal_of,
)

_OWN_ROUTE = 0  # as a place

Slots = tuple[int, int]  # a run: its first slot and its width


class Mover(NamedTuple):
    """How to move, and working memory: the lightpaths in the way, and where each one was.

    A policy must be quick, and moves each lightpath to its least crowded route, or by `prices` to
    its cheapest place. Moves that are `planned` for an operator choose with more care whom to
    move, and keep its route if they can.
    """

    planned: bool
    only: int  # the wavelength to free, or ANY
    blockers: np.ndarray  # as long as the most that may move
    old_wavelengths: np.ndarray
    old_hops: np.ndarray
    old_arcs: np.ndarray  # [blocker, hop]
    old_fibers: np.ndarray
    wanted: np.ndarray  # by resource: whether the new lightpath's route uses it
    free: np.ndarray
    prices: Prices | None


def new_mover(
    network: Network,
    most: int,
    planned: bool = False,
    only: int = ANY,
    prices: Prices | None = None,
) -> Mover:
    blockers, wavelengths, hops = np.zeros((3, most), dtype=np.int64)
    arcs, fibers = np.zeros((2, most, len(network.sites)), dtype=np.int32)
    wanted = np.zeros(network.resource_count, dtype=np.bool_)
    free = np.zeros(-(-network.wavelengths // 64), dtype=np.uint64)
    return Mover(planned, only, blockers, wavelengths, hops, arcs, fibers, wanted, free, prices)


@lean
def make_room(
    mover: Mover,
    tables: Tables,
    spectrum: Spectrum,
    candidates: Candidates,
    signal: Signal,
    store: np.ndarray,
    entry: int,
    limits: tuple[int, int],
    now: float,
) -> tuple[int, int, int]:
    """Free a wavelength on one of an entry's routes, trying those with the fewest in the way first.

    `limits` are the most moves, and the most routes to try. Return the route's place, the
    wavelength and the number of moves, which is 0 if it fails.
    """
    for count in range(1, limits[0] + 1):
        place = entry + 1
        for _ in range(min(store[entry], limits[1])):
            route = route_at(store, place)
            _mark(mover, spectrum, route, True)
            width = as_int64(-1)
            for wavelength in range(len(spectrum.use) if width_on(spectrum, signal, route) else 0):
                width = width_from(spectrum, signal, route, wavelength, width)
                allowed = width > 0 and mover.only in (ANY, wavelength)
                if not (allowed and may_start(spectrum.flex, wavelength, width)):
                    continue
                run = wavelength, width
                listed = list_blockers(mover, tables, spectrum, candidates, route, run, count)
                if listed == count and _clear(mover, tables, spectrum, candidates, run, count, now):
                    _mark(mover, spectrum, route, False)
                    return place, wavelength, count
            _mark(mover, spectrum, route, False)
            place += 1 + len(route)
    return as_int64(NOBODY), as_int64(NOBODY), as_int64(0)


@lean
def take_back(mover: Mover, tables: Tables, spectrum: Spectrum, moves: int, now: float) -> None:
    """Undo the first `moves` moves.

    On a fixed grid, unplanned ones return to the first free fiber. A run must return to the very
    fiber that it left: on another it could overlap the only place of one that is still to return.
    """
    exact = mover.planned or is_flexible(spectrum.flex)
    for undone in range(moves - 1, -1, -1):
        lightpath = mover.blockers[undone]
        lift(tables, spectrum, lightpath, now)
        row = tables.lightpaths[lightpath]
        row["wavelength"], row["hops"] = mover.old_wavelengths[undone], mover.old_hops[undone]
        for hop in range(row["hops"]):
            tables.arcs[lightpath, hop] = mover.old_arcs[undone, hop]
            tables.fibers[lightpath, hop] = mover.old_fibers[undone, hop] if exact else ANY
        lay_again(tables, spectrum, lightpath, now)


@inline
def _mark(mover: Mover, spectrum: Spectrum, route: np.ndarray, wanted: bool) -> None:
    for arc in route:
        mover.wanted[arc >> spectrum.shift] = wanted


@inline
def list_blockers(
    mover: Mover,
    tables: Tables,
    spectrum: Spectrum,
    candidates: Candidates,
    route: np.ndarray,
    run: Slots,
    most: int,
) -> int:
    """List lightpaths whose moving would free the run. NOBODY if `most` will not do.

    On each hop it takes the fiber with the fewest more in the way, and then the least trouble.
    """
    count = as_int64(0)
    for arc in route:
        resource = as_int64(arc >> spectrum.shift)
        if is_run_free(spectrum, resource, run[0], run[1]):
            continue
        record = spectrum.resources[resource]
        first, fibers = record["first_fiber"], record["fibers"] if record["up"] else 0
        chosen, fewest, least = as_int64(NOBODY), most + 1, 0
        for fiber in range(first, first + fibers):
            end, trouble = _add_holders(mover, tables, spectrum, fiber, run, count, most), 0
            for holder in mover.blockers[count : end if end <= most and fibers > 1 else count]:
                if mover.planned:
                    trouble += _trouble(mover, tables, spectrum, candidates, holder, run)
                else:  # a short lightpath finds free channels more easily
                    trouble += tables.lightpaths[holder]["hops"]
            if end < fewest or (end == fewest and end <= most and trouble < least):
                chosen, fewest, least = fiber, end, trouble
        if chosen == NOBODY:
            return as_int64(NOBODY)
        if chosen != first + fibers - 1:
            _add_holders(mover, tables, spectrum, chosen, run, count, most)
        count = fewest
    return count


@inline
def _add_holders(
    mover: Mover, tables: Tables, spectrum: Spectrum, fiber: int, run: Slots, count: int, most: int
) -> int:
    """List a run's holders on one fiber after the first `count` blockers, and return the total.

    That is more than `most` if they are too many, or if part of the run cannot be freed.
    """
    for slot in range(run[0], run[0] + run[1]):
        if spectrum.fiber_free[fiber, slot >> 6] & bit_of(slot):
            continue
        holder, listed = as_int64(spectrum.holder[fiber, slot]), False
        for earlier in range(count):
            listed |= mover.blockers[earlier] == holder
        if not listed:
            if holder == NOBODY or count == most or mobility_of(tables, holder) == PINNED:
                return most + 1
            mover.blockers[count] = holder
            count += 1
    return count


@inline
def _trouble(
    mover: Mover,
    tables: Tables,
    spectrum: Spectrum,
    candidates: Candidates,
    lightpath: int,
    wanted: Slots,
) -> int:
    """Return 0 for a lightpath with nowhere to go, and otherwise less the more hops it frees."""
    trouble = 0
    if _refuge(mover.prices, mover, tables, spectrum, candidates, lightpath, wanted)[1] != NOBODY:
        for arc in route_of(tables, lightpath):
            trouble -= mover.wanted[arc >> spectrum.shift]
    return trouble


@inline
def _clear(
    mover: Mover,
    tables: Tables,
    spectrum: Spectrum,
    candidates: Candidates,
    wanted: Slots,
    count: int,
    now: float,
) -> bool:
    """Move all the listed lightpaths off the marked route's run, or else none."""
    for blocker in range(count):
        lightpath = mover.blockers[blocker]
        place, wavelength = _refuge(
            mover.prices, mover, tables, spectrum, candidates, lightpath, wanted
        )
        if wavelength == NOBODY:
            take_back(mover, tables, spectrum, blocker, now)
            return False
        route = route_of(tables, lightpath)
        mover.old_wavelengths[blocker] = tables.lightpaths[lightpath]["wavelength"]
        mover.old_hops[blocker] = len(route)
        for hop in range(len(route)):
            mover.old_arcs[blocker, hop] = route[hop]
            mover.old_fibers[blocker, hop] = tables.fibers[lightpath, hop]
        if place != _OWN_ROUTE:
            route = route_at(candidates.store, place)
        move(tables, spectrum, lightpath, route, wavelength, now)
    return True


@lean
def _refuge(
    prices: Prices | None,
    mover: Mover,
    tables: Tables,
    spectrum: Spectrum,
    candidates: Candidates,
    lightpath: int,
    wanted: Slots,
) -> tuple[int, int]:
    """Return the place of the route to which a lightpath can move, and the wavelength or NOBODY."""
    if prices is not None:
        return _cheapest_refuge(prices, mover, tables, spectrum, candidates, lightpath, wanted)
    best, chosen = route_of(tables, lightpath), as_int64(_OWN_ROUTE)
    signal = signal_of(tables, lightpath)
    wavelength = as_int64(_first_fit_aside(mover, spectrum, signal, best, wanted))
    entry = as_int64(candidates.entry[ends_of(tables, lightpath)])
    place = entry + 1
    for _ in range(candidates.store[entry] if mobility_of(tables, lightpath) == MOVABLE else 0):
        route = route_at(candidates.store, place)
        if wavelength == NOBODY or (
            not mover.planned
            and _crowding(spectrum, signal, route) < _crowding(spectrum, signal, best)
        ):
            fitting = _first_fit_aside(mover, spectrum, signal, route, wanted)
            if fitting != NOBODY and may_take(tables, lightpath, route):
                best, chosen, wavelength = route, place, fitting
        place += 1 + len(route)
    return chosen, wavelength


@inline
def _cheapest_refuge(
    prices: Prices,
    mover: Mover,
    tables: Tables,
    spectrum: Spectrum,
    candidates: Candidates,
    lightpath: int,
    wanted: Slots,
) -> tuple[int, int]:
    update_prices(prices, spectrum)
    signal, entry = signal_of(tables, lightpath), candidates.entry[ends_of(tables, lightpath)]
    others = candidates.store[entry] if mobility_of(tables, lightpath) == MOVABLE else 0
    route, place, following = route_of(tables, lightpath), as_int64(_OWN_ROUTE), entry + 1
    chosen, least = (place, as_int64(NOBODY)), as_int64(UNAFFORDABLE)
    fewest = narrowest(spectrum.flex, signal)
    for turn in range(max(others, 0) + 1):
        if turn:
            route, place = route_at(candidates.store, following), as_int64(following)
            following += 1 + len(route)
        if least_cost(prices, spectrum, route) * fewest < least:
            width = _free_aside(mover, spectrum, signal, route, wanted)
            if width and (turn == 0 or may_take(tables, lightpath, route)):
                cost, first = cost_on(prices, spectrum, route, width, mover.free, least)
                if cost < least:
                    chosen, least = (place, first), cost
    return chosen


@inline
def _crowding(spectrum: Spectrum, signal: Signal, route: np.ndarray) -> float:
    total = 0.0
    for arc in route:
        total += 1 / (1 + spare(spectrum, arc >> spectrum.shift))
    return total * width_on(spectrum, signal, route)


@inline
def _first_fit_aside(
    mover: Mover, spectrum: Spectrum, signal: Signal, route: np.ndarray, wanted: Slots
) -> int:
    """Return the route's lowest free wavelength that takes no wanted slot, or NOBODY."""
    return lowest(mover.free) if _free_aside(mover, spectrum, signal, route, wanted) else NOBODY


@inline
def _free_aside(
    mover: Mover, spectrum: Spectrum, signal: Signal, route: np.ndarray, wanted: Slots
) -> int:
    """As `free_along` into `mover.free`, for the runs that take no wanted slot."""
    width = free_along(spectrum, signal, route, mover.free)
    if width == 0:
        return width
    first = max(wanted[0] - width + 1, 0)
    for arc in route:
        if mover.wanted[arc >> spectrum.shift]:
            remove_run(mover.free, first, wanted[0] + wanted[1] - first)
    for bits in mover.free:
        if bits:
            return width
    return as_int64(0)
