"""1+1 protection: a circuit gets two diverse legs, or neither.

A pair's entry has the form of a candidates' entry, with each working route before its partner.
"""

import numpy as np

from wdmsim.compiled.hot import inline, lean
from wdmsim.compiled.jit import as_int64
from wdmsim.model.lightpaths import NOBODY, Signal
from wdmsim.routing.table import route_at
from wdmsim.state.kernel.choice import Rules, choose_wavelength, merit_of, offer_on
from wdmsim.state.kernel.prices import UNAFFORDABLE, Prices, cost_on, update_prices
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
    one, other = signals = signals_on(tables, circuit)
    chosen = _choose_pair(rules.prices, rules, spectrum, signals, store, entry)
    if chosen == NOBODY:
        return False
    for leg in range(2):
        route = route_at(store, chosen)
        signal = other if leg else one
        width = offer_on(rules, spectrum, signal, route)
        wavelength = choose_wavelength(rules, spectrum, width, luck)
        carry(tables, spectrum, circuit, leg, route, wavelength, signal.mode, now)
        chosen += 1 + len(route)
    return True


@inline
def _choose_pair(
    prices: Prices | None,
    rules: Rules,
    spectrum: Spectrum,
    signals: tuple[Signal, Signal],
    store: np.ndarray,
    entry: int,
) -> int:
    """Return the place of a pair whose legs are both free, or NOBODY."""
    if prices is not None:
        return _cheapest_pair(prices, spectrum, signals, store, entry, rules.free)
    chosen, most_merit, place, (one, other) = as_int64(NOBODY), 0, entry + 1, signals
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
    return chosen


@inline
def _cheapest_pair(
    prices: Prices,
    spectrum: Spectrum,
    signals: tuple[Signal, Signal],
    store: np.ndarray,
    entry: int,
    starts: np.ndarray,
) -> int:
    update_prices(prices, spectrum)
    chosen, least, place = as_int64(NOBODY), as_int64(UNAFFORDABLE), entry + 1
    for _ in range(store[entry] // 2):
        pair, total = place, 0
        for signal in signals:
            route = route_at(store, place)
            width = free_along(spectrum, signal, route, starts) if total < least else 0
            if width:
                total += cost_on(prices, spectrum, route, width, starts, least - total)[0]
            else:
                total = least
            place += 1 + len(route)
        if total < least:
            chosen, least = pair, total
    return chosen
