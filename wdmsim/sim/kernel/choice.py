"""The built-in policies: which of a pair's candidate routes, and which wavelength on it."""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.bits import ONE, count_bits, leading_zeros, lowest_bit
from wdmsim.compiled.hot import inline
from wdmsim.routing.table import route_at
from wdmsim.sim.kernel.spectrum import NOBODY, Spectrum, free_along, spare

ROUTING_RULES = ("first-available", "least-loaded", "adaptive")
FIRST_AVAILABLE, LEAST_LOADED, ADAPTIVE = range(len(ROUTING_RULES))
WAVELENGTH_RULES = ("first-fit", "last-fit", "random", "most-used", "least-used")
FIRST_FIT, LAST_FIT, RANDOM, MOST_USED, LEAST_USED = range(len(WAVELENGTH_RULES))


class Rules(NamedTuple):
    routing: int
    wavelength: int
    waits: bool  # requests wait for the engine
    free: np.ndarray  # working memory: the wavelengths free on the chosen route
    votes: np.ndarray  # working memory, by resource: all 0 between uses


@inline
def choose_route(rules: Rules, spectrum: Spectrum, store: np.ndarray, entry: int) -> int:
    """The place of a route with a free wavelength, or NOBODY. Leaves those in `rules.free`."""
    chosen, most_room, place = NOBODY, 0, entry + 1
    for _ in range(store[entry]):
        route = route_at(store, place)
        if free_along(spectrum, route, rules.free):
            if rules.routing != LEAST_LOADED:
                return place
            room = spare(spectrum, fullest_on(spectrum, route))
            if room > most_room:
                chosen, most_room = place, room
        place += 1 + len(route)
    if chosen != NOBODY:
        free_along(spectrum, route_at(store, chosen), rules.free)
    return chosen


@inline
def fullest_on(spectrum: Spectrum, route: np.ndarray) -> int:
    """The route's resource with the least room."""
    fullest = route[0] >> spectrum.shift
    for arc in route:
        if spare(spectrum, arc >> spectrum.shift) < spare(spectrum, fullest):
            fullest = arc >> spectrum.shift
    return fullest


@inline
def choose_wavelength(rules: Rules, spectrum: Spectrum, luck: float) -> int:
    """One of `rules.free`, which is not empty. `luck` is the request's own number in [0, 1)."""
    if rules.wavelength == FIRST_FIT:
        return lowest(rules.free)
    if rules.wavelength == LAST_FIT:
        return _highest(rules.free)
    if rules.wavelength == RANDOM:
        return _at_random(rules.free, luck)
    return _by_use(rules.free, spectrum.use, 1 if rules.wavelength == MOST_USED else -1)


@inline
def lowest(free: np.ndarray) -> int:
    word = 0
    while not free[word]:
        word += 1
    return 64 * word + lowest_bit(free[word])


@inline
def _highest(free: np.ndarray) -> int:
    word = len(free) - 1
    while not free[word]:
        word -= 1
    return 64 * word + 63 - leading_zeros(free[word])


@inline
def _at_random(free: np.ndarray, luck: float) -> int:
    choices = 0
    for bits in free:
        choices += count_bits(bits)
    skipped, word = int(luck * choices), 0
    while skipped >= count_bits(free[word]):
        skipped -= count_bits(free[word])
        word += 1
    bits = free[word]
    for _ in range(skipped):
        bits &= bits - ONE
    return 64 * word + lowest_bit(bits)


@inline
def _by_use(free: np.ndarray, use: np.ndarray, sign: int) -> int:
    best = lowest(free)
    for word in range(len(free)):
        bits = free[word]
        while bits:
            wavelength = 64 * word + lowest_bit(bits)
            if sign * use[wavelength] > sign * use[best]:
                best = wavelength
            bits &= bits - ONE
    return best
