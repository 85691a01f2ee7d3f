"""Routes on which a signal stays within its modes' budgets for length, dispersion and noise.

The shortest route nearly always does, if any does. The search here is for the rest: a quieter
detour, a partner for a protected lightpath, or a way past the few sites that may regenerate.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import count, islice

import numpy as np

from wdmsim.model.lightpaths import ANY, NOBODY
from wdmsim.model.routes import Route, Routes
from wdmsim.optics.reach import CM, Reach
from wdmsim.optics.signals import Signals
from wdmsim.routing.diverse import Diversity, Pair
from wdmsim.routing.graph import UNREACHED, Graph, costs_from

_LOST = 2**61  # as a sum: over every budget, and still safe to add to
_MOST_FIRST_LEGS = 24  # tried for one pair
_MOST_LABELS = 50_000  # in one search


@dataclass(frozen=True, eq=False)
class ModeLimits:
    """How far one signal goes in each of its modes, within the bands that it may use."""

    reach: Reach
    modes: np.ndarray  # the best first
    bands: slice
    stops: np.ndarray | None = None  # bool [site, entry of modes]: where it may be regenerated

    @staticmethod
    def of(signals: Signals, index: int, pin: int) -> "ModeLimits":
        reach, modes = signals.reach, signals.options[0][signals.kinds[1][index]]
        band = int(reach.band_of[min(pin, len(reach.band_of) - 1)])
        bands = slice(None) if pin == ANY else slice(band, band + 1)
        return ModeLimits(reach, modes[modes != NOBODY], bands)

    @property
    def at_start(self) -> np.ndarray:
        """The [mode, band, limit] sums of a signal that has gone nowhere."""
        return np.zeros((len(self.modes), *self.reach.lengths[0, self.bands].shape), np.int64)

    def after(self, sums: np.ndarray, arc: int, ahead: np.ndarray | int = 0) -> np.ndarray | None:
        """Return the sums past an arc, or None if no mode has at least `ahead` to spare there."""
        reach, sums = self.reach, sums + self.reach.lengths[arc >> 1, self.bands]
        lost = (sums + ahead > reach.budgets[self.modes, None]).any(axis=-1)
        if lost.all():
            return None
        sums[lost] = _LOST
        if self.stops is not None:
            sums[self.stops[reach.transceivers.network.heads[arc]] & ~lost.all(axis=1)] = 0
        return sums

    def covers(self, route: Route) -> bool:
        sums: np.ndarray | None = self.at_start
        for arc in route:
            sums = None if sums is None else self.after(sums, arc)
        return bool(route) and sums is not None

    def breaks(self, route: Route) -> tuple[int, list[int]]:
        """Return the first mode with the fewest regenerators, or NOBODY, and their hops."""
        assert self.stops is not None
        reach = replace(self.reach, lengths=self.reach.lengths[:, self.bands])
        routes, fewest, best = Routes.from_lists([route]), np.inf, (NOBODY, list[int]())
        within = cache(lambda stops: reach.regenerations(routes, np.frombuffer(stops, bool)))
        for mode, stops in zip(self.modes.tolist(), self.stops.T, strict=True) if route else ():
            counts, starts = within(stops.tobytes())
            if counts[0, mode] < fewest:
                fewest, best = counts[0, mode], (mode, np.flatnonzero(starts[:, mode]).tolist())
        return best


def least_sums(reach: Reach, graph: Graph, sites: list[int]) -> np.ndarray:
    """Return by [entry of sites, site, band, limit] the least sum that any route between has."""
    least = np.zeros((len(sites), len(graph.first) - 1, *reach.lengths.shape[1:]), dtype=np.int64)
    for band, limit in np.ndindex(reach.lengths.shape[1:]):
        if limit == CM or reach.quality:
            weights = np.ascontiguousarray(reach.lengths[:, band, limit])
            least[:, :, band, limit] = costs_from(graph._replace(weights=weights), sites)
    return least


class ReachSearch:
    """Finds the shortest routes of a graph that allowances cover.

    `searches` gives a search for diverse routes on the same links, within a length in cm.
    """

    def __init__(self, reach: Reach, graph: Graph, searches: Callable[[int], Diversity]) -> None:
        self._graph, self._searches = graph, cache(searches)
        self._least = cache(lambda z: least_sums(reach, graph, [z])[0])
        self._costs = cache(lambda z: costs_from(graph, [z])[0].tolist())

    def route(self, a: int, z: int, allowance: ModeLimits, partner: Route = ()) -> Route:
        """Return the shortest that is diverse from `partner`, or an empty one."""
        barred = self._searches(UNREACHED).barred_by(partner) if partner else frozenset()
        return next(self._routes(a, z, allowance, barred, 1), ())

    def pair(self, a: int, z: int, first: ModeLimits, second: ModeLimits) -> Pair:
        """Return two diverse routes, or two empty ones. Only likely pairs are tried."""
        near, far = sorted(map(_longest_cm, (first, second)))
        if not self._searches(far).pair(a, z):
            return (), ()
        for one, other in filter(None, (self._searches(cm).pair(a, z) for cm in (far, near))):
            for pair in (one, other), (other, one):
                if first.covers(pair[0]) and second.covers(pair[1]):
                    return pair
        routes = islice(self._routes(a, z, first, frozenset(), _MOST_FIRST_LEGS), _MOST_FIRST_LEGS)
        pairs = ((route, self.route(a, z, second, route)) for route in routes)
        return min(filter(all, pairs), key=self._weight, default=((), ()))

    def _weight(self, pair: Pair) -> int:
        return int(self._graph.weights[np.array(pair[0] + pair[1]) >> 1].sum())

    def _routes(
        self, a: int, z: int, allowance: ModeLimits, barred: frozenset[int], rivals: int
    ) -> Iterator[Route]:
        """Yield routes, shortest first. A way to a site ends if so many shorter ones add less."""
        graph, costs, order = self._graph, self._costs(z), count()
        least = self._least(z)[:, allowance.bands] * (allowance.stops is None)
        queue: list[tuple] = [(costs[a], next(order), (a,), Route(), allowance.at_start)]
        earlier: dict[int, list[np.ndarray]] = defaultdict(list)
        for _ in range(_MOST_LABELS):
            if not queue or queue[0][0] >= UNREACHED:
                return
            key, _, sites, route, sums = heapq.heappop(queue)
            if (site := sites[-1]) == z:
                yield route
            elif sum((other <= sums).all() for other in earlier[site]) < rivals:
                earlier[site].append(sums)
                for arc in graph.arcs[graph.first[site] : graph.first[site + 1]].tolist():
                    if (head := int(graph.heads[arc])) in sites or arc >> 1 in barred:
                        continue
                    if (onward := allowance.after(sums, arc, least[head])) is not None:
                        cost = key - costs[site] + int(graph.weights[arc >> 1]) + costs[head]
                        label = cost, next(order), (*sites, head), (*route, arc), onward
                        heapq.heappush(queue, label)


def _longest_cm(allowance: ModeLimits) -> int:
    longest = allowance.reach.budgets[allowance.modes, CM].max(initial=1)
    return int(longest) if allowance.stops is None else UNREACHED
