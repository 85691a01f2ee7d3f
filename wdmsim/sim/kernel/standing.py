"""Places standing services, one lightpath after another."""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.hot import inline, lean
from wdmsim.compiled.jit import as_int64
from wdmsim.routing.table import put_spare, route_at
from wdmsim.sim.kernel.choice import choose_wavelength
from wdmsim.sim.kernel.circuits import PINNED, REJECTED, carry, open_connection
from wdmsim.sim.kernel.detours import Finder
from wdmsim.sim.kernel.spectrum import NOBODY, Spectrum, free_along, fullest_on, is_free, spare
from wdmsim.sim.kernel.stride import State, explain, find_route, try_pairs
from wdmsim.sim.kernel.tally import CAPACITY, CONTINUITY

UNIT = np.dtype(
    [
        ("service", np.int32),
        ("a", np.int32),
        ("z", np.int32),
        ("wavelength", np.int32),  # or NOBODY
        ("mobility", np.int32),
        ("protected", np.int32),
        ("connection", np.int32),  # once it has been entered
        ("cause", np.int32),  # NOBODY unless it cannot be placed
        ("bottleneck", np.int32),
        ("luck", np.float64),
    ],
    align=True,
)


class GivenRoutes(NamedTuple):
    """Each service's own route, which may be empty."""

    starts: np.ndarray
    arcs: np.ndarray


@lean
def place_units(state: State, finder: Finder | None, units: np.ndarray, given: GivenRoutes) -> None:
    """Enter each unit as a connection that never departs. Note the cause where it has no room.

    A protected unit with a route of its own gets only its working lightpath here.
    """
    for unit in units:
        connection = open_connection(state.circuits, unit["a"], unit["z"], -1, -np.inf, np.inf)
        record = state.circuits.connections[connection]
        record["service"], record["mobility"] = unit["service"], unit["mobility"]
        record["status"], record["protected"] = REJECTED, unit["protected"]
        unit["connection"] = connection
        if unit["cause"] != NOBODY:
            continue
        own = given.arcs[given.starts[unit["service"]] : given.starts[unit["service"] + 1]]
        if unit["protected"] and len(own) == 0:
            unit["cause"], unit["bottleneck"] = try_pairs(state, connection, unit["luck"], 0.0)
            continue
        entry = as_int64(state.table.entry[unit["a"], unit["z"]])
        wavelength = as_int64(unit["wavelength"])
        place, has_room = _with_wavelength(state, own, entry, wavelength), False
        if place == NOBODY and (wavelength == NOBODY or unit["mobility"] != PINNED):
            if len(own) == 0:
                place, has_room = find_route(state, finder, connection, entry)
            elif free_along(state.spectrum, own, state.rules.free):
                place = put_spare(state.table.store, own)
            if place != NOBODY:
                wavelength = choose_wavelength(state.rules, state.spectrum, unit["luck"])
        if place != NOBODY:
            route = route_at(state.table.store, place)
            carry(state.circuits, state.spectrum, connection, route, wavelength, 0.0)
        elif len(own):
            unit["bottleneck"] = fullest_on(state.spectrum, own)
            unit["cause"] = CONTINUITY if spare(state.spectrum, unit["bottleneck"]) else CAPACITY
        else:
            unit["cause"], unit["bottleneck"] = explain(state, entry, has_room)


@inline
def _with_wavelength(state: State, own: np.ndarray, entry: int, wavelength: int) -> int:
    """The place of the service's own route, or else of a candidate, with this wavelength free."""
    store = state.table.store
    if wavelength == NOBODY:
        return NOBODY
    if len(own):
        return put_spare(store, own) if _all_free(state.spectrum, own, wavelength) else NOBODY
    place = entry + 1
    for _ in range(store[entry]):
        if _all_free(state.spectrum, route_at(store, place), wavelength):
            return place
        place += 1 + store[place]
    return NOBODY


@inline
def _all_free(spectrum: Spectrum, route: np.ndarray, wavelength: int) -> bool:
    free = True
    for arc in route:
        free &= is_free(spectrum, arc >> spectrum.shift, wavelength)
    return free
