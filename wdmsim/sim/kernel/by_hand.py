"""The kernel's steps, one at a time, for decisions that Python makes."""

import numpy as np

from wdmsim.compiled.hot import lean
from wdmsim.compiled.jit import as_int64
from wdmsim.model.causes import DECLINED
from wdmsim.model.lightpaths import NOBODY, WORKING
from wdmsim.sim.kernel import departures as queue
from wdmsim.sim.kernel.stride import (
    Running,
    book,
    decide_pair,
    depart,
    explain,
    find_route,
    regenerate,
    reject,
    requested,
    route_by_moving,
)
from wdmsim.state.kernel.choice import choose_wavelength, offer_on
from wdmsim.state.kernel.detours import Detours
from wdmsim.state.kernel.rearrange import Mover
from wdmsim.state.kernel.spectrum import fits_at
from wdmsim.state.kernel.tables import carry, lay, lift, route_of


@lean
def depart_until(state: Running, until: float) -> None:
    depart(state, until)


@lean
def propose_route(
    state: Running, adaptive: Detours | None, mover: Mover | None, circuit: int, now: float
) -> int:
    """Return the place of the built-in routing policy's route, or NOBODY."""
    record = state.tables.circuits[circuit]
    entry = as_int64(state.candidates.entry[record["a"], record["z"]])
    place = find_route(state, adaptive, circuit, entry)[0]
    return route_by_moving(state, mover, circuit, entry, now)[0] if place == NOBODY else place


@lean
def propose_wavelength(state: Running, circuit: int, route: np.ndarray, luck: float) -> int:
    """Return the built-in wavelength policy's choice on a route, or NOBODY."""
    width = offer_on(state.rules, state.spectrum, requested(state, circuit), route)
    return choose_wavelength(state.rules, state.spectrum, width, luck) if width else NOBODY


@lean
def try_to_carry(
    state: Running, circuit: int, route: np.ndarray, wavelength: int, now: float
) -> bool:
    """Start a waiting circuit on these channels, if they are all free."""
    signal, leg = requested(state, circuit), as_int64(WORKING)
    if not fits_at(state.spectrum, signal, route, wavelength):
        return False
    carry(state.tables, state.spectrum, circuit, leg, route, wavelength, signal.mode, now)
    book(state, circuit)
    holding = state.tables.circuits[circuit]["holding"]
    queue.schedule(state.departures, circuit, now + holding)
    return True


@lean
def try_to_regenerate(state: Running, circuit: int, luck: float, now: float) -> bool:
    """Start a waiting circuit through regenerators, if one of its candidates allows it."""
    record = state.tables.circuits[circuit]
    entry = as_int64(state.candidates.entry[record["a"], record["z"]])
    if not regenerate(state, state.candidates.store, entry, circuit, luck, now):
        return False
    book(state, circuit)
    queue.schedule(state.departures, circuit, now + record["holding"])
    return True


@lean
def settle_protected(state: Running, circuit: int, luck: float, now: float) -> None:
    """Carry or reject a waiting circuit that asks for protection, by the built-in policies."""
    decide_pair(state, circuit, luck, now)
    holding = state.tables.circuits[circuit]["holding"]
    queue.schedule(state.departures, circuit, now + holding)


@lean
def turn_away(state: Running, adaptive: Detours | None, circuit: int, now: float) -> None:
    """Reject a waiting circuit. If it had a free route, it was declined."""
    record = state.tables.circuits[circuit]
    entry = as_int64(state.candidates.entry[record["a"], record["z"]])
    place = find_route(state, adaptive, circuit, entry)[0]
    cause, bottleneck = as_int64(DECLINED), as_int64(NOBODY)
    if place == NOBODY:
        cause, bottleneck = explain(state, adaptive, circuit, entry)
    reject(state, circuit, cause, bottleneck, now)
    queue.schedule(state.departures, circuit, now + record["holding"])


@lean
def recolour(state: Running, lightpaths: np.ndarray, wavelengths: np.ndarray, now: float) -> None:
    """Give these lightpaths new wavelengths, all at once. The result must be valid."""
    tables, spectrum = state.tables, state.spectrum
    for lightpath in lightpaths:
        lift(tables, spectrum, lightpath, now)
    for index, lightpath in enumerate(lightpaths):
        lay(tables, spectrum, lightpath, route_of(tables, lightpath), wavelengths[index], now)
