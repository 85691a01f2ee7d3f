"""The kernel's steps, one at a time, for decisions that Python makes."""

import numpy as np

from wdmsim.compiled.hot import lean
from wdmsim.compiled.jit import as_int64
from wdmsim.sim.kernel import departures as queue
from wdmsim.sim.kernel.choice import choose_wavelength
from wdmsim.sim.kernel.circuits import carry, lay, lift, route_of
from wdmsim.sim.kernel.detours import Finder
from wdmsim.sim.kernel.rearrange import Mover
from wdmsim.sim.kernel.spectrum import NOBODY, free_along, is_free
from wdmsim.sim.kernel.stride import (
    State,
    book,
    decide_pair,
    depart,
    explain,
    find_route,
    reject,
    route_by_moving,
)
from wdmsim.sim.kernel.tally import DECLINED


@lean
def depart_until(state: State, until: float) -> None:
    depart(state, until)


@lean
def propose_route(
    state: State, finder: Finder | None, mover: Mover | None, connection: int, now: float
) -> int:
    """The place of the built-in routing policy's route, or NOBODY."""
    record = state.circuits.connections[connection]
    entry = as_int64(state.table.entry[record["a"], record["z"]])
    place, _ = find_route(state, finder, connection, entry)
    return route_by_moving(state, mover, entry, now) if place == NOBODY else place


@lean
def propose_wavelength(state: State, route: np.ndarray, luck: float) -> int:
    """The built-in wavelength policy's choice on a route, or NOBODY."""
    if not free_along(state.spectrum, route, state.rules.free):
        return NOBODY
    return choose_wavelength(state.rules, state.spectrum, luck)


@lean
def try_to_carry(
    state: State, connection: int, route: np.ndarray, wavelength: int, now: float
) -> bool:
    """Start a waiting connection on these channels, if they are all free."""
    for arc in route:
        if not is_free(state.spectrum, arc >> state.spectrum.shift, wavelength):
            return False
    carry(state.circuits, state.spectrum, connection, route, wavelength, now)
    book(state, connection)
    holding = state.circuits.connections[connection]["holding"]
    queue.schedule(state.departures, connection, now + holding)
    return True


@lean
def settle_protected(state: State, connection: int, luck: float, now: float) -> None:
    """Carry or reject a waiting connection that asks for protection, by the built-in policies."""
    decide_pair(state, connection, luck, now)
    holding = state.circuits.connections[connection]["holding"]
    queue.schedule(state.departures, connection, now + holding)


@lean
def turn_away(state: State, finder: Finder | None, connection: int, now: float) -> None:
    """Reject a waiting connection. If it had a free route, it was declined."""
    record = state.circuits.connections[connection]
    entry = as_int64(state.table.entry[record["a"], record["z"]])
    place, has_room = find_route(state, finder, connection, entry)
    cause, bottleneck = as_int64(DECLINED), as_int64(NOBODY)
    if place == NOBODY:
        cause, bottleneck = explain(state, entry, has_room)
    reject(state, connection, cause, bottleneck, now)
    queue.schedule(state.departures, connection, now + record["holding"])


@lean
def recolour(state: State, lightpaths: np.ndarray, wavelengths: np.ndarray, now: float) -> None:
    """Give these lightpaths new wavelengths, all at once. The result must be valid."""
    circuits, spectrum = state.circuits, state.spectrum
    for lightpath in lightpaths:
        lift(circuits, spectrum, lightpath, now)
    for index, lightpath in enumerate(lightpaths):
        lay(circuits, spectrum, lightpath, route_of(circuits, lightpath), wavelengths[index], now)
