"""Arrivals and departures. Both gears run these functions, and differ only in how far."""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.hot import inline, lean
from wdmsim.compiled.jit import as_int64
from wdmsim.routing.table import Candidates, put_spare, route_at
from wdmsim.sim.kernel import departures as queue
from wdmsim.sim.kernel.choice import Rules, choose_route, choose_wavelength
from wdmsim.sim.kernel.circuits import REJECTED, Circuits, carry, close_connection, open_connection
from wdmsim.sim.kernel.departures import Departures
from wdmsim.sim.kernel.detours import Finder, find_detour
from wdmsim.sim.kernel.diagnosis import diagnose
from wdmsim.sim.kernel.protection import carry_pair
from wdmsim.sim.kernel.rearrange import Mover, make_room
from wdmsim.sim.kernel.spectrum import NOBODY, Spectrum, free_along
from wdmsim.sim.kernel.tally import CAPACITY, CONTINUITY, Tally, count_rejection

# Why a stride ended.
AT_TIME, AT_STOP, NEEDS_ROUTES, NEEDS_PAIR, NEEDS_ROWS = range(5)


class State(NamedTuple):
    spectrum: Spectrum
    circuits: Circuits
    departures: Departures
    tally: Tally
    table: Candidates
    pairs: Candidates
    rules: Rules


class Block(NamedTuple):
    """Requests in order of arrival."""

    time: np.ndarray
    holding: np.ndarray
    a: np.ndarray
    z: np.ndarray
    luck: np.ndarray  # for the wavelength rule
    protected: np.ndarray


@lean
def stride(
    state: State,
    finder: Finder | None,
    mover: Mover | None,
    protected: np.ndarray | None,
    block: Block,
    start: int,
    stop: int,
    until: float,
) -> tuple[int, int]:
    """Handle the requests from `start` to `stop` that arrive before `until`, and the departures
    among them. Return the next request and why the stride ended.

    With None for `finder`, `mover` or `protected` (the block's own), adaptive routing, rearranging
    or protection is not even compiled.
    """
    totals = state.tally.totals[0]
    for index in range(start, stop):
        now, a, z = block.time[index], block.a[index], block.z[index]
        depart(state, min(now, until))
        if now >= until:
            return index, AT_TIME
        entry = as_int64(state.table.entry[a, z])
        if entry == 0:
            return index, NEEDS_ROUTES
        if protected is not None:  # noqa: SIM102 (Numba prunes only a plain test for None)
            if protected[index] and state.pairs.entry[a, z] == 0:
                return index, NEEDS_PAIR
        if state.circuits.vacant_connections[0] == 0:
            return index, NEEDS_ROWS
        holding = block.holding[index]
        connection = open_connection(state.circuits, a, z, totals["offered"], now, holding)
        totals["offered"] += 1
        totals["latest"] = connection
        state.tally.by_pair[a, z, 0] += 1
        paired = False
        if protected is not None:
            paired = protected[index]
            state.circuits.connections[connection]["protected"] = paired
            if paired and not state.rules.waits:
                decide_pair(state, connection, block.luck[index], now)
        if not state.rules.waits:
            if not paired:
                _decide(state, finder, mover, connection, entry, block.luck[index], now)
            queue.schedule(state.departures, connection, now + holding)
    return stop, AT_STOP


@inline
def depart(state: State, until: float) -> None:
    """Handle every departure up to and including `until`, which is finite."""
    while queue.next_time(state.departures) <= until:
        now = queue.next_time(state.departures)
        close_connection(state.circuits, state.spectrum, queue.pop(state.departures), now)


@inline
def _decide(
    state: State,
    finder: Finder | None,
    mover: Mover | None,
    connection: int,
    entry: int,
    luck: float,
    now: float,
) -> None:
    place, has_room = find_route(state, finder, connection, entry)
    if place == NOBODY:
        place = route_by_moving(state, mover, entry, now)
    if place != NOBODY:
        route = route_at(state.table.store, place)
        wavelength = choose_wavelength(state.rules, state.spectrum, luck)
        carry(state.circuits, state.spectrum, connection, route, wavelength, now)
        book(state, connection)
    else:
        cause, bottleneck = explain(state, entry, has_room)
        reject(state, connection, cause, bottleneck, now)


@inline
def decide_pair(state: State, connection: int, luck: float, now: float) -> None:
    """Carry a protected request, whose pairs have been found, or reject it."""
    cause, bottleneck = try_pairs(state, connection, luck, now)
    if cause == NOBODY:
        book(state, connection)
    else:
        reject(state, connection, cause, bottleneck, now)


@inline
def try_pairs(state: State, connection: int, luck: float, now: float) -> tuple[int, int]:
    """As `carry_pair`, on the pairs of the connection's ends."""
    record = state.circuits.connections[connection]
    store, entry = state.pairs.store, as_int64(state.pairs.entry[record["a"], record["z"]])
    return carry_pair(
        state.rules, state.circuits, state.spectrum, store, entry, as_int64(connection), luck, now
    )


@inline
def book(state: State, connection: int) -> None:
    """Count the days of service that an admitted request is owed."""
    record = state.circuits.connections[connection]
    state.tally.booked_days[record["protected"]] += record["holding"]


@inline
def find_route(
    state: State, finder: Finder | None, connection: int, entry: int
) -> tuple[int, bool]:
    """The place of the routing policy's route, or NOBODY. Leaves its wavelengths in `rules.free`.

    Also return whether a search beyond the candidates met a route with room on every link.
    """
    store, has_room = state.table.store, False
    place = choose_route(state.rules, state.spectrum, store, entry)
    if finder is not None:  # noqa: SIM102 (Numba prunes only a plain test for None)
        if place == NOBODY and store[entry] > 0:
            record = state.circuits.connections[connection]
            a, z = as_int64(record["a"]), as_int64(record["z"])
            hops, has_room = find_detour(finder, state.spectrum, a, z)
            if hops:
                place = put_spare(store, finder.route[:hops])
                free_along(state.spectrum, route_at(store, place), state.rules.free)
    return place, has_room


@inline
def route_by_moving(state: State, mover: Mover | None, entry: int, now: float) -> int:
    """The place of a route freed by rearranging, or NOBODY. Also sets `rules.free`."""
    place = NOBODY
    if mover is not None:
        place, moves = make_room(mover, state.circuits, state.spectrum, state.table, entry, now)
        if place != NOBODY:
            state.tally.totals[0]["rearranged"] += moves
            free_along(state.spectrum, route_at(state.table.store, place), state.rules.free)
    return place


@inline
def explain(state: State, entry: int, has_room: bool) -> tuple[int, int]:
    """The cause and bottleneck of a failure to find a route."""
    cause, bottleneck = diagnose(state.rules, state.spectrum, state.table.store, entry)
    return CONTINUITY if has_room and cause == CAPACITY else cause, bottleneck


@inline
def reject(state: State, connection: int, cause: int, bottleneck: int, now: float) -> None:
    record = state.circuits.connections[connection]
    record["status"] = REJECTED
    count_rejection(
        state.tally, record["request"], record["a"], record["z"], cause, bottleneck, now
    )
