"""First routes for signals whose own modes fall short of the network's longest reach."""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from wdmsim.model.routes import Route, Routes
from wdmsim.optics.signals import Signals
from wdmsim.routing.diverse import Diversity, Pair

Searches = Callable[[int], Diversity]  # by reach


def within_reach(
    signals: Signals,
    stated: Routes,
    routes: Routes,
    ends: list[tuple[int, int]],
    pairs: np.ndarray,
    searches: Searches,
) -> Routes:
    """Return these routes, with each unstated one that is too long replaced, or else emptied."""
    reaches, network = signals.reach_cm.clip(1).tolist(), signals.transceivers.network
    short = (signals.on(routes)[1] == 0) & (stated.hops == 0) & (routes.hops > 0)
    found, given = routes.as_tuples(), stated.as_tuples()

    @cache
    def alone(a: int, z: int, reach: int) -> Route:
        return searches(reach).avoiding(a, z, frozenset())

    @cache
    def pair(a: int, z: int, *limits: int) -> Pair:
        for legs in _pairs_to_try(searches, a, z, *limits):
            lengths = (network.cm[np.array(leg, dtype=int) >> 1].sum() for leg in legs)
            if all(0 < cm <= limit for cm, limit in zip(lengths, limits, strict=True)):
                return legs
        return (), ()

    for lightpath in np.setdiff1d(np.flatnonzero(short), pairs).tolist():
        found[lightpath] = alone(*ends[lightpath], reaches[lightpath])
    for one, other in pairs[short[pairs].any(axis=1)].tolist():
        if given[one]:
            found[other] = searches(reaches[other]).partner(given[one])
        else:
            found[one], found[other] = pair(*ends[one], reaches[one], reaches[other])
    return Routes.from_lists(found)


def _pairs_to_try(searches: Searches, a: int, z: int, first: int, second: int) -> Iterator[Pair]:
    """Yield diverse pairs that may suit two legs with these reaches, the likeliest first."""
    for reach in dict.fromkeys((max(first, second), min(first, second))):
        if pair := searches(reach).pair(a, z):
            yield from (pair, (pair[1], pair[0]))
    if first != second:
        near, far = searches(min(first, second)), searches(max(first, second))
        shortest = near.avoiding(a, z, frozenset())
        detours = (near.avoiding(a, z, frozenset([arc >> 1])) for arc in shortest)
        for route in filter(None, (shortest, *detours)):
            yield (route, far.partner(route)) if first < second else (far.partner(route), route)
