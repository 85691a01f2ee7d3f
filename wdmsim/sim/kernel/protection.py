"""1+1 protection: a connection gets two diverse lightpaths, or neither.

A pair's entry has the form of a candidates' entry, with each working route before its partner.
"""

import numpy as np

from wdmsim.compiled.hot import inline, lean
from wdmsim.compiled.jit import as_int64
from wdmsim.routing.table import route_at
from wdmsim.sim.kernel.choice import Rules, choose_wavelength, merit_of
from wdmsim.sim.kernel.circuits import Circuits, carry
from wdmsim.sim.kernel.diagnosis import why_no_route
from wdmsim.sim.kernel.rules import UNBEATABLE
from wdmsim.sim.kernel.spectrum import NOBODY, Spectrum, free_along, fullest_on, spare
from wdmsim.sim.kernel.tally import CAPACITY, CONTINUITY


@lean
def carry_pair(
    rules: Rules,
    circuits: Circuits,
    spectrum: Spectrum,
    store: np.ndarray,
    entry: int,
    connection: int,
    luck: float,
    now: float,
) -> tuple[int, int]:
    """Carry a connection on one of its pairs. Return NOBODY twice, or the cause and bottleneck."""
    if store[entry] <= 0:
        return why_no_route(store[entry])
    chosen, most_merit, place = NOBODY, 0, entry + 1
    cause, bottleneck = as_int64(CAPACITY), as_int64(NOBODY)
    for _ in range(store[entry] // 2):
        working, partner = route_at(store, place), route_at(store, place + 1 + store[place])
        fullest = _fuller(spectrum, fullest_on(spectrum, working), fullest_on(spectrum, partner))
        room = spare(spectrum, fullest)
        if free_along(spectrum, working, rules.free) and free_along(spectrum, partner, rules.free):
            merit = min(merit_of(rules, spectrum, working), merit_of(rules, spectrum, partner))
            if merit > most_merit:
                chosen, most_merit = place, merit
            if merit == UNBEATABLE:
                break
        elif bottleneck == NOBODY or (room > 0 and cause == CAPACITY):
            cause, bottleneck = CONTINUITY if room > 0 else CAPACITY, fullest
        place += 2 + len(working) + len(partner)
    if chosen == NOBODY:
        return cause, bottleneck
    for _ in range(2):
        route = route_at(store, chosen)
        free_along(spectrum, route, rules.free)
        carry(circuits, spectrum, connection, route, choose_wavelength(rules, spectrum, luck), now)
        chosen += 1 + len(route)
    return as_int64(NOBODY), as_int64(NOBODY)


@inline
def _fuller(spectrum: Spectrum, resource: int, rival: int) -> int:
    return rival if spare(spectrum, rival) < spare(spectrum, resource) else resource
