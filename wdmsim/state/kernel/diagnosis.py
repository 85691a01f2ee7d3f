"""Why a request found no lightpath, and which link is most to blame."""

import numpy as np

from wdmsim.compiled.bits import count_bits
from wdmsim.compiled.hot import inline, lean
from wdmsim.compiled.jit import as_int64
from wdmsim.model.causes import (
    CAPACITY,
    CONTINUITY,
    CUT,
    FRAGMENTATION,
    NO_DIVERSE_PAIR,
    NO_REGENERATOR,
    NO_ROUTE,
    QUALITY,
    REACH,
)
from wdmsim.model.lightpaths import ANY, NOBODY, Signal
from wdmsim.routing.table import OUT_OF_REACH, route_at
from wdmsim.state.kernel.choice import Rules
from wdmsim.state.kernel.flex import Flex, is_flexible, mode_over, sums_along
from wdmsim.state.kernel.pools import ALL_FREE, AS_THINGS_STAND, NO_NOISE, plan_breaks
from wdmsim.state.kernel.spectrum import (
    Spectrum,
    common_along,
    free_along,
    fullest_on,
    spare,
    width_on,
)

# Besides a route table's own, these may stand in place of an entry's number of routes.
NO_PAIR = -2
CUT_OFF = -3  # less the cut resource

# Among obstacles, a higher number is a nearer miss. These give some their place in that order.
_POOR, _FREE_CHAIN, _FREE = REACH + 1, NO_REGENERATOR + 1, NO_REGENERATOR + 2


@inline
def why_no_route(code: int) -> tuple[int, int]:
    """Return the cause and the bottleneck that an empty entry stands for."""
    if code <= CUT_OFF:
        return as_int64(CUT), as_int64(CUT_OFF - code)
    cause = NO_DIVERSE_PAIR if code == NO_PAIR else REACH if code == OUT_OF_REACH else NO_ROUTE
    return as_int64(cause), as_int64(NOBODY)


@inline
def diagnose(
    rules: Rules, spectrum: Spectrum, signal: Signal, store: np.ndarray, entry: int
) -> tuple[int, int]:
    """Return the cause and the bottleneck, for an entry none of whose routes is free.

    The cause is that of the first route to come nearest to fitting, and the bottleneck is its
    fullest link. For capacity, it is the full link that lies on the most routes.
    """
    cause, bottleneck, place = as_int64(REACH), as_int64(NOBODY), entry + 1
    if store[entry] <= 0:
        return why_no_route(store[entry])
    for _ in range(store[entry]):
        own, fullest = _obstacle(rules, spectrum, signal, route_at(store, place))
        if own > cause:
            cause, bottleneck = own, fullest
        if cause >= _nearest(spectrum):
            break
        place += 1 + store[place]
    if cause == CAPACITY:
        for step in (1, -1):  # cast the votes, then read and clear them
            leader = _vote(rules.votes, spectrum, signal, store, entry, step)
            bottleneck = leader if step < 0 and leader != NOBODY else bottleneck
    return _as_cause(cause, bottleneck)


@inline
def diagnose_pairs(
    rules: Rules, spectrum: Spectrum, signals: tuple[Signal, Signal], store: np.ndarray, entry: int
) -> tuple[int, int]:
    """As `diagnose`, for an entry of diverse pairs. A pair has the worse cause of its routes."""
    cause, bottleneck, place = as_int64(REACH), as_int64(NOBODY), entry + 1
    if store[entry] <= 0:
        return why_no_route(store[entry])
    for _ in range(store[entry] // 2):
        working, partner = route_at(store, place), route_at(store, place + 1 + store[place])
        own, fullest = _obstacle(rules, spectrum, signals[0], working)
        other, rival = _obstacle(rules, spectrum, signals[1], partner)
        if own == _FREE_CHAIN and other == _FREE_CHAIN:  # both count on the same regenerators
            own = as_int64(NO_REGENERATOR)
        if other < own or (other == own and spare(spectrum, rival) < spare(spectrum, fullest)):
            own, fullest = other, rival
        if own > cause:
            cause, bottleneck = own, fullest
        if cause >= _nearest(spectrum):
            break
        place += 2 + len(working) + len(partner)
    return _as_cause(cause, bottleneck)


@inline
def _as_cause(obstacle: int, bottleneck: int) -> tuple[int, int]:
    if obstacle in (_POOR, NO_REGENERATOR):
        return as_int64(QUALITY if obstacle == _POOR else NO_REGENERATOR), as_int64(NOBODY)
    return min(obstacle, FRAGMENTATION), bottleneck


@inline
def _nearest(spectrum: Spectrum) -> int:
    return FRAGMENTATION if is_flexible(spectrum.flex) else CONTINUITY


@inline
def _obstacle(
    rules: Rules, spectrum: Spectrum, signal: Signal, route: np.ndarray
) -> tuple[int, int]:
    """Return why a route may not be free, and its fullest link."""
    return _obstacle_on(spectrum.flex, rules, spectrum, signal, route)


@inline
def _obstacle_on(
    flex: Flex | None, rules: Rules, spectrum: Spectrum, signal: Signal, route: np.ndarray
) -> tuple[int, int]:
    if flex is None:
        return _lack_of_slots(rules.free, spectrum, as_int64(1), route)
    if flex.regenerates:
        return _worst_segment(rules.free, spectrum, signal, route)
    sums = sums_along(flex, route, as_int64(0))
    width = mode_over(flex, signal, sums)[1]
    if len(flex.bands) > 1:
        width = width_on(spectrum, signal, route)
    if width:
        return _lack_of_slots(rules.free, spectrum, width, route)
    is_near = mode_over(flex, signal, (sums[0], as_int64(0), as_int64(0)))[1] > 0
    return as_int64(_POOR if is_near else REACH), as_int64(0)


@lean
def _worst_segment(
    free: np.ndarray, spectrum: Spectrum, signal: Signal, route: np.ndarray
) -> tuple[int, int]:
    flex: Flex = spectrum.flex  # type: ignore[assignment]
    granted, count, mode = as_int64(AS_THINGS_STAND), as_int64(1), signal.mode
    flex.breaks[0], flex.breaks[1] = 0, len(route)
    if not width_on(spectrum, signal, route):
        for granted in range(AS_THINGS_STAND, NO_NOISE + 1):
            mode, count = plan_breaks(flex, signal, route, as_int64(ANY), granted)
            if count:
                break
    if granted == NO_NOISE:
        return as_int64(_POOR if count else REACH), fullest_on(spectrum, route)
    lack = NO_REGENERATOR if granted == ALL_FREE else _FREE_CHAIN if count > 1 else _FREE
    worst = as_int64(lack), fullest_on(spectrum, route)
    for index in range(count):
        segment, held = (
            route[flex.breaks[index] : flex.breaks[index + 1]],
            Signal(signal.gbps, mode),
        )
        if not free_along(spectrum, held, segment, free):
            own = _lack_of_slots(free, spectrum, width_on(spectrum, held, segment), segment)
            worst = own if own[0] < worst[0] else worst
    return worst


@inline
def _lack_of_slots(
    free: np.ndarray, spectrum: Spectrum, width: int, route: np.ndarray
) -> tuple[int, int]:
    fullest = fullest_on(spectrum, route)
    if spare(spectrum, fullest) < width:
        return as_int64(CAPACITY), fullest
    common = 0
    if is_flexible(spectrum.flex) and common_along(spectrum, route, free):
        for bits in free:
            common += count_bits(bits)
    return as_int64(CONTINUITY if common < width else FRAGMENTATION), fullest


@inline
def _vote(
    votes: np.ndarray, spectrum: Spectrum, signal: Signal, store: np.ndarray, entry: int, step: int
) -> int:
    """Add `step` for each route on a full resource. Return the first seen with the most votes."""
    leader, most, place = NOBODY, 0, entry + 1
    for _ in range(store[entry]):
        width = width_on(spectrum, signal, route_at(store, place))
        for arc in route_at(store, place):
            resource = arc >> spectrum.shift
            if spare(spectrum, resource) < width:
                if votes[resource] > most:
                    leader, most = resource, votes[resource]
                votes[resource] += step
        place += 1 + store[place]
    return leader
