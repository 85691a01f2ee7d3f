"""1+1 protection: a circuit gets two diverse legs, or neither.

A pair's entry has the form of a candidates' entry, with each working route before its partner.
"""

import numpy as np

from wdmsim.compiled.hot import lean
from wdmsim.model.lightpaths import NOBODY
from wdmsim.routing.table import route_at
from wdmsim.state.kernel.choice import Rules, choose_wavelength, merit_of
from wdmsim.state.kernel.rules import UNBEATABLE
from wdmsim.state.kernel.spectrum import Spectrum, free_along
from wdmsim.state.kernel.tables import Tables, carry, signals_on


@lean
def carry_pair(
    rules: Rules,
    tables: Tables,
    spectrum: Spectrum,
    store: np.ndarray,
    entry: int,
    circuit: int,
    luck: float,
    now: float,
) -> bool:
    """Carry a circuit on the policy's choice among its pairs. Return whether one was free."""
    chosen, most_merit, place = NOBODY, 0, entry + 1
    one, other = signals_on(tables, circuit)
    for _ in range(store[entry] // 2):
        working, partner = route_at(store, place), route_at(store, place + 1 + store[place])
        free = rules.free
        if free_along(spectrum, one, working, free) and free_along(spectrum, other, partner, free):
            merit = min(merit_of(rules, spectrum, working), merit_of(rules, spectrum, partner))
            if merit > most_merit:
                chosen, most_merit = place, merit
            if merit == UNBEATABLE:
                break
        place += 2 + len(working) + len(partner)
    if chosen == NOBODY:
        return False
    for leg in range(2):
        route = route_at(store, chosen)
        width = free_along(spectrum, other if leg else one, route, rules.free)
        wavelength = choose_wavelength(rules, spectrum, width, luck)
        carry(tables, spectrum, circuit, leg, route, wavelength, now)
        chosen += 1 + len(route)
    return True
