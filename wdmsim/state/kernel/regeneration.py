"""Carries a request that is beyond reach, as a chain of lightpaths with regenerators between."""

import numpy as np

from wdmsim.compiled.bits import ALL, ZERO, bit_of
from wdmsim.compiled.hot import inline, lean
from wdmsim.compiled.jit import as_int64
from wdmsim.model.lightpaths import ANY, Signal
from wdmsim.routing.table import route_at
from wdmsim.state.kernel.choice import Rules, choose_wavelength, offer_on
from wdmsim.state.kernel.flex import Flex, bears, narrowest, sums_along
from wdmsim.state.kernel.pools import AS_THINGS_STAND, plan_breaks
from wdmsim.state.kernel.spectrum import Spectrum, fullest_on, spare
from wdmsim.state.kernel.tables import Tables, carry, give_up_lightpaths, signal_on


@inline
def carry_regenerated(
    flex: Flex | None,
    rules: Rules,
    tables: Tables,
    spectrum: Spectrum,
    store: np.ndarray,
    entry: int,
    circuit: int,
    luck: float,
    now: float,
) -> bool:
    """Carry a circuit on the first of an entry's routes or pairs that fits. Return if one did."""
    if flex is None:
        return False
    return flex.regenerates and _carry(rules, tables, spectrum, store, entry, circuit, luck, now)


@lean
def _carry(
    rules: Rules,
    tables: Tables,
    spectrum: Spectrum,
    store: np.ndarray,
    entry: int,
    circuit: int,
    luck: float,
    now: float,
) -> bool:
    record, place = tables.circuits[circuit], entry + 1
    legs, status = 1 + record["protected"], record["status"]
    for _ in range(store[entry] // legs):
        fits = True
        for leg in range(legs):
            route = route_at(store, place)
            fits = fits and _carry_leg(rules, tables, spectrum, circuit, leg, route, luck, now)
            place += 1 + len(route)
        if fits:
            return True
        give_up_lightpaths(tables, spectrum, circuit, now)
        record["status"] = status
    return False


@inline
def _carry_leg(
    rules: Rules,
    tables: Tables,
    spectrum: Spectrum,
    circuit: int,
    leg: int,
    route: np.ndarray,
    luck: float,
    now: float,
) -> bool:
    """Try the fewest regenerators that any bands allow, and then those that each band needs."""
    flex: Flex = spectrum.flex  # type: ignore[assignment]
    own, tried = signal_on(tables, circuit, leg), ZERO
    if spare(spectrum, fullest_on(spectrum, route)) < narrowest(flex, own):
        return False
    for band in range(ANY, len(flex.bands) if len(flex.bands) > 1 else 0):
        if band != ANY and tried & bit_of(band):
            continue
        mode, count = plan_breaks(flex, own, route, band, as_int64(AS_THINGS_STAND))
        signal = Signal(own.gbps, mode if count > 1 else own.mode)
        for turn in range(1 - count, count):  # see that the later ones are free, then take each
            segment = route[flex.breaks[abs(turn)] : flex.breaks[abs(turn) + 1]]
            width = offer_on(rules, spectrum, signal, segment)
            if not width:
                break
            if turn >= 0:
                first = choose_wavelength(rules, spectrum, width, luck)
                carry(tables, spectrum, circuit, leg, segment, first, signal.mode, now)
            if turn == count - 1:
                return True
        if band == ANY and len(flex.bands) > 1:
            tried = _bands_that_suit(flex, mode, route, count)
    return False


@inline
def _bands_that_suit(flex: Flex, mode: int, route: np.ndarray, count: int) -> np.uint64:
    """Return the bands in which all the planned segments work, and which need no other plan."""
    suit = ALL
    for band in range(len(flex.bands)):
        for index in range(count):
            segment = route[flex.breaks[index] : flex.breaks[index + 1]]
            if not bears(flex.modes[mode], sums_along(flex, segment, band)):
                suit &= ~bit_of(band)
    return suit
