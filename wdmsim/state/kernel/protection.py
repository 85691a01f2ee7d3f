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
from wdmsim.state.kernel.tables import Tables, carry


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
    for _ in range(store[entry] // 2):
        working, partner = route_at(store, place), route_at(store, place + 1 + store[place])
        if free_along(spectrum, working, rules.free) and free_along(spectrum, partner, rules.free):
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
        free_along(spectrum, route, rules.free)
        carry(tables, spectrum, circuit, leg, route, choose_wavelength(rules, spectrum, luck), now)
        chosen += 1 + len(route)
    return True
