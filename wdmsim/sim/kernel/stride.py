"""Arrivals and departures. Both drivers run these functions, and differ only in how far."""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.hot import inline, lean
from wdmsim.compiled.jit import as_int64
from wdmsim.model.causes import CAPACITY, CONTINUITY
from wdmsim.model.lightpaths import NOBODY, WORKING, Signal
from wdmsim.routing.table import Candidates, put_spare, route_at
from wdmsim.sim.kernel import departures as queue
from wdmsim.sim.kernel.departures import Departures
from wdmsim.sim.kernel.tally import Tally, count_rejection
from wdmsim.state.kernel.chains import make_room_by_chain
from wdmsim.state.kernel.choice import Rules, choose_route, choose_wavelength, offer_on
from wdmsim.state.kernel.detours import Detours, find_detour, has_room
from wdmsim.state.kernel.diagnosis import diagnose, diagnose_pairs
from wdmsim.state.kernel.flex import is_flexible, regenerates
from wdmsim.state.kernel.prices import Prices, note_load
from wdmsim.state.kernel.protection import carry_pair
from wdmsim.state.kernel.rearrange import Mover, make_room
from wdmsim.state.kernel.regeneration import carry_regenerated
from wdmsim.state.kernel.spectrum import Spectrum
from wdmsim.state.kernel.tables import (
    REJECTED,
    Tables,
    carry,
    close_circuit,
    open_circuit,
    signal_on,
    signals_on,
)

# Why a stride ended.
AT_TIME, AT_STOP, NEEDS_ROUTES, NEEDS_PAIR, NEEDS_ROWS = range(5)


class Running(NamedTuple):
    """A network state's `Core`, and what a simulation adds to it."""

    spectrum: Spectrum
    tables: Tables
    candidates: Candidates
    pairs: Candidates
    rules: Rules
    departures: Departures
    tally: Tally


class Block(NamedTuple):
    """Requests in order of arrival."""

    time: np.ndarray
    holding: np.ndarray
    a: np.ndarray
    z: np.ndarray
    luck: np.ndarray  # for the wavelength rule
    protected: np.ndarray
    rate: np.ndarray  # an index into the tally's rates


@lean
def stride(
    state: Running,
    adaptive: Detours | None,
    mover: Mover | None,
    protected: np.ndarray | None,
    block: Block,
    start: int,
    stop: int,
    until: float,
) -> tuple[int, int]:
    """Handle the requests from `start` to `stop` that arrive before `until`, and the departures
    among them. Return the next request and why the stride ended.

    With None for `adaptive`, `mover` or `protected` (the block's own), adaptive routing,
    rearranging or protection is not even compiled.
    """
    totals = state.tally.totals[0]
    most_rows = 2 * state.tables.arcs.shape[1] if regenerates(state.spectrum.flex) else 2
    for index in range(start, stop):
        now, a, z = block.time[index], block.a[index], block.z[index]
        depart(state, min(now, until))
        if now >= until:
            return index, AT_TIME
        entry = as_int64(state.candidates.entry[a, z])
        if entry == 0:
            return index, NEEDS_ROUTES
        if protected is not None:  # noqa: SIM102 (Numba prunes only a plain test for None)
            if protected[index] and state.pairs.entry[a, z] == 0:
                return index, NEEDS_PAIR
        if state.tables.vacant_circuits[0] == 0 or state.tables.vacant_lightpaths[0] < most_rows:
            return index, NEEDS_ROWS
        lightpaths = len(state.tables.lightpaths) - state.tables.vacant_lightpaths[0]
        note_load(state.rules.prices, state.spectrum, totals["offered"], lightpaths)
        holding = block.holding[index]
        rate = block.rate[index] if is_flexible(state.spectrum.flex) else 0
        gbps = state.tally.gbps[rate]
        circuit = open_circuit(state.tables, a, z, gbps, totals["offered"], now, holding)
        if is_flexible(state.spectrum.flex):
            state.tally.by_rate[rate, 0] += 1
        totals["offered"] += 1
        totals["latest"] = circuit
        state.tally.by_pair[a, z, 0] += 1
        paired = False
        if protected is not None:
            paired = protected[index]
            state.tables.circuits[circuit]["protected"] = paired
            if paired and not state.rules.waits:
                decide_pair(state, circuit, block.luck[index], now)
        if not state.rules.waits:
            if not paired:
                _decide(state, adaptive, mover, circuit, entry, block.luck[index], now)
            queue.schedule(state.departures, circuit, now + holding)
    return stop, AT_STOP


@inline
def depart(state: Running, until: float) -> None:
    """Handle every departure up to and including `until`, which is finite."""
    while queue.next_time(state.departures) <= until:
        now = queue.next_time(state.departures)
        close_circuit(state.tables, state.spectrum, queue.pop(state.departures), now)


@inline
def _decide(
    state: Running,
    adaptive: Detours | None,
    mover: Mover | None,
    circuit: int,
    entry: int,
    luck: float,
    now: float,
) -> None:
    store, signal = state.candidates.store, requested(state, circuit)
    place, width = choose_route(state.rules, state.spectrum, signal, store, entry)
    if place == NOBODY:
        if regenerate(state, store, entry, circuit, luck, now):
            book(state, circuit)
            return
        place, width = _by_detour(state, adaptive, circuit, entry)
    if place == NOBODY:
        place, width = route_by_moving(state, mover, circuit, entry, now)
    if place != NOBODY:
        route, leg = route_at(store, place), as_int64(WORKING)
        wavelength = choose_wavelength(state.rules, state.spectrum, width, luck)
        carry(state.tables, state.spectrum, circuit, leg, route, wavelength, signal.mode, now)
        book(state, circuit)
    else:
        cause, bottleneck = explain(state, adaptive, circuit, entry)
        reject(state, circuit, cause, bottleneck, now)


@inline
def decide_pair(state: Running, circuit: int, luck: float, now: float) -> None:
    """Carry a protected request, whose pairs have been found, or reject it."""
    record = state.tables.circuits[circuit]
    store, entry = state.pairs.store, as_int64(state.pairs.entry[record["a"], record["z"]])
    rules, spectrum = state.rules, state.spectrum
    carried = carry_pair(rules, state.tables, spectrum, store, entry, as_int64(circuit), luck, now)
    if carried or regenerate(state, store, entry, circuit, luck, now):
        book(state, circuit)
    else:
        signals = signals_on(state.tables, circuit)
        cause, bottleneck = diagnose_pairs(rules, spectrum, signals, store, entry)
        reject(state, circuit, cause, bottleneck, now)


@inline
def regenerate(
    state: Running, store: np.ndarray, entry: int, circuit: int, luck: float, now: float
) -> bool:
    """Carry a request through regenerators, on an entry's routes or pairs. Return if it was."""
    rules, spectrum, row = state.rules, state.spectrum, as_int64(circuit)
    return carry_regenerated(
        spectrum.flex, rules, state.tables, spectrum, store, entry, row, luck, now
    )


@inline
def book(state: Running, circuit: int) -> None:
    """Count the days of service that an admitted request is owed."""
    record = state.tables.circuits[circuit]
    state.tally.booked_days[record["protected"]] += record["holding"]


@inline
def requested(state: Running, circuit: int) -> Signal:
    return signal_on(state.tables, circuit, as_int64(WORKING))


@inline
def find_route(
    state: Running, adaptive: Detours | None, circuit: int, entry: int
) -> tuple[int, int]:
    """Return the place of the policy's route or NOBODY, and the width. Also sets `rules.free`."""
    store, signal = state.candidates.store, requested(state, circuit)
    place, width = choose_route(state.rules, state.spectrum, signal, store, entry)
    return _by_detour(state, adaptive, circuit, entry) if place == NOBODY else (place, width)


@inline
def _by_detour(
    state: Running, adaptive: Detours | None, circuit: int, entry: int
) -> tuple[int, int]:
    place, width, store = as_int64(NOBODY), as_int64(0), state.candidates.store
    if adaptive is not None:  # noqa: SIM102 (Numba prunes only a plain test for None)
        if store[entry] > 0:
            record, signal = state.tables.circuits[circuit], requested(state, circuit)
            a, z = as_int64(record["a"]), as_int64(record["z"])
            hops = find_detour(adaptive, state.spectrum, signal, a, z)
            if hops:
                place = put_spare(store, adaptive.finder.route[:hops])
                width = offer_on(state.rules, state.spectrum, signal, route_at(store, place))
    return place, width


@inline
def route_by_moving(
    state: Running, mover: Mover | None, circuit: int, entry: int, now: float
) -> tuple[int, int]:
    """As `find_route`, for a route that is freed by rearranging."""
    place, width, store = as_int64(NOBODY), as_int64(0), state.candidates.store
    if mover is not None:
        spectrum, signal = state.spectrum, requested(state, circuit)
        limits = len(mover.blockers), len(store)
        place, _, moves = make_room(
            mover, state.tables, spectrum, state.candidates, signal, store, entry, limits, now
        )
        if place == NOBODY:
            place, moves = _by_chain(mover.prices, mover, state, signal, entry, now)
        if place != NOBODY:
            state.tally.totals[0]["rearranged"] += moves
            width = offer_on(state.rules, spectrum, signal, route_at(store, place))
    return place, width


@inline
def _by_chain(
    prices: Prices | None, mover: Mover, state: Running, signal: Signal, entry: int, now: float
) -> tuple[int, int]:
    """Only `priced` goes on to chains of moves."""
    if prices is None:
        return as_int64(NOBODY), as_int64(0)
    tables, spectrum = state.tables, state.spectrum
    return make_room_by_chain(mover, tables, spectrum, state.candidates, signal, entry, now)


@inline
def explain(state: Running, adaptive: Detours | None, circuit: int, entry: int) -> tuple[int, int]:
    """Return the cause and bottleneck of a failure to find a route."""
    spectrum, signal = state.spectrum, requested(state, circuit)
    cause, bottleneck = diagnose(state.rules, spectrum, signal, state.candidates.store, entry)
    if adaptive is not None:
        record = state.tables.circuits[circuit]
        a, z = as_int64(record["a"]), as_int64(record["z"])
        if cause == CAPACITY and has_room(adaptive, spectrum, signal, a, z):
            cause = CONTINUITY
    return cause, bottleneck


@inline
def reject(state: Running, circuit: int, cause: int, bottleneck: int, now: float) -> None:
    record = state.tables.circuits[circuit]
    record["status"] = REJECTED
    count_rejection(state.tally, record, cause, bottleneck, now)
