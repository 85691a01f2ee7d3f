"""Why a request found no lightpath, and which link is most to blame."""

import numpy as np

from wdmsim.compiled.hot import inline
from wdmsim.compiled.jit import as_int64
from wdmsim.model.causes import CAPACITY, CONTINUITY, CUT, NO_DIVERSE_PAIR, NO_ROUTE, REACH
from wdmsim.model.lightpaths import NOBODY
from wdmsim.routing.table import OUT_OF_REACH, route_at
from wdmsim.state.kernel.choice import Rules
from wdmsim.state.kernel.spectrum import Spectrum, fullest_on, spare

# Besides a route table's own, these may stand in place of an entry's number of routes.
NO_PAIR = -2
CUT_OFF = -3  # less the cut resource


@inline
def why_no_route(code: int) -> tuple[int, int]:
    """Return the cause and the bottleneck that an empty entry stands for."""
    if code <= CUT_OFF:
        return as_int64(CUT), as_int64(CUT_OFF - code)
    cause = NO_DIVERSE_PAIR if code == NO_PAIR else REACH if code == OUT_OF_REACH else NO_ROUTE
    return as_int64(cause), as_int64(NOBODY)


@inline
def diagnose(rules: Rules, spectrum: Spectrum, store: np.ndarray, entry: int) -> tuple[int, int]:
    """Return the cause and the bottleneck, for an entry none of whose routes is free.

    For continuity, the bottleneck is the fullest link of the first route that has room. For
    capacity, it is the full link that lies on the most routes.
    """
    cause, bottleneck, place = CAPACITY, NOBODY, entry + 1
    if store[entry] <= 0:
        cause, bottleneck = why_no_route(store[entry])
    for _ in range(store[entry]):
        fullest = fullest_on(spectrum, route_at(store, place))
        if spare(spectrum, fullest) > 0:
            cause, bottleneck = CONTINUITY, fullest
            break
        place += 1 + store[place]
    if cause == CAPACITY:
        for step in (1, -1):  # cast the votes, then read and clear them
            bottleneck = _vote(rules.votes, spectrum, store, entry, step)
    return cause, bottleneck


@inline
def diagnose_pairs(spectrum: Spectrum, store: np.ndarray, entry: int) -> tuple[int, int]:
    """As `diagnose`, for an entry of diverse pairs, none of which has a wavelength on each route.

    The bottleneck is the fullest link of the first pair that has room, or else of the first pair.
    """
    cause, bottleneck, place = as_int64(CAPACITY), as_int64(NOBODY), entry + 1
    if store[entry] <= 0:
        cause, bottleneck = why_no_route(store[entry])
    for _ in range(store[entry] // 2):
        working, partner = route_at(store, place), route_at(store, place + 1 + store[place])
        fullest, rival = fullest_on(spectrum, working), fullest_on(spectrum, partner)
        if spare(spectrum, rival) < spare(spectrum, fullest):
            fullest = rival
        if spare(spectrum, fullest) > 0:
            return as_int64(CONTINUITY), fullest
        if bottleneck == NOBODY:
            bottleneck = fullest
        place += 2 + len(working) + len(partner)
    return cause, bottleneck


@inline
def _vote(votes: np.ndarray, spectrum: Spectrum, store: np.ndarray, entry: int, step: int) -> int:
    """Add `step` for each route on a full resource. Return the first seen with the most votes."""
    leader, most, place = NOBODY, 0, entry + 1
    for _ in range(store[entry]):
        for arc in route_at(store, place):
            resource = arc >> spectrum.shift
            if spare(spectrum, resource) == 0:
                if votes[resource] > most:
                    leader, most = resource, votes[resource]
                votes[resource] += step
        place += 1 + store[place]
    return leader
