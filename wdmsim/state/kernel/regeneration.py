"""Carries a request that is beyond reach, as a chain of lightpaths with regenerators between."""

import numpy as np

from wdmsim.compiled.hot import inline, lean
from wdmsim.compiled.jit import as_int64
from wdmsim.model.lightpaths import ANY, Signal
from wdmsim.routing.table import route_at
from wdmsim.state.kernel.choice import Rules, choose_wavelength, offer_on
from wdmsim.state.kernel.flex import Flex
from wdmsim.state.kernel.pools import AS_THINGS_STAND, plan_breaks
from wdmsim.state.kernel.spectrum import Spectrum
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
    own = signal_on(tables, circuit, leg)
    for band in range(ANY, len(flex.bands) if len(flex.bands) > 1 else 0):
        mode, count = plan_breaks(flex, own, route, band, as_int64(AS_THINGS_STAND))
        signal = Signal(own.gbps, mode if count > 1 else own.mode)
        for turn in range(2 * count):  # first see that all are free, and then take each
            segment = route[flex.breaks[turn % count] : flex.breaks[turn % count + 1]]
            width = offer_on(rules, spectrum, signal, segment)
            if not width:
                break
            if turn >= count:
                first = choose_wavelength(rules, spectrum, width, luck)
                carry(tables, spectrum, circuit, leg, segment, first, signal.mode, now)
            if turn == 2 * count - 1:
                return True
    return False
