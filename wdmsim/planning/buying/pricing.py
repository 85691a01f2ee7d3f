"""The least that each kind of circuit costs over all routes, when capacity has prices.

These least prices bound every plan (Lagrangian relaxation), and their routes are the ones that a
linear program lacks (column generation).
"""

from functools import cached_property

import numpy as np

from wdmsim.model.lightpaths import ANY
from wdmsim.model.routes import Route
from wdmsim.planning.buying.chains import RouteLabels, Terrain, cheapest_segments
from wdmsim.planning.buying.options import Outfitter, Way
from wdmsim.planning.buying.ways import Ways
from wdmsim.planning.buying.workload import CircuitKind
from wdmsim.routing.graph import build_graph
from wdmsim.routing.limited import LimitedRoutes

_LABELS_A_SITE = 100  # past this, a search forgets about reach, which only lowers its prices
_WORK_A_LABEL, _WORK_A_CALL, _WORK_A_PAIR = 3e-7, 4e-5, 3e-4


class LeastPrices:
    """Each kind's least price, with this `share` of its equipment's, and a way that may have it."""

    def __init__(self, outfitter: Outfitter, ways: Ways, prices: np.ndarray, share: float) -> None:
        self._outfitter, self._ways, self._share = outfitter, ways, share
        self.terrain, self.work = outfitter.terrain(prices), 0.0
        self._sites = len(outfitter.network.sites)
        self._trees: dict[int, tuple[np.ndarray, list[tuple]]] = {}
        self._legs: dict[tuple[float, int], tuple] = {}
        self._pairs: dict[int, Way] = {}
        self.floors = np.array([self._floor(index) for index in range(len(ways.kinds))])

    def ways(self, index: int) -> list[Way]:
        """Return the ways among which a kind's cheapest is likely to be."""
        kind, found = self._ways.kinds[index], []
        if self._ways.is_fixed(index):
            return list(self._ways.known[index])
        if len(kind.legs) == 2:
            found += [self._pairs[index]] if index in self._pairs else []
            if self._ways.network.ducts or kind.limits or kind.legs[0] != kind.legs[1]:
                found += self._ways.pairs(kind, self._searches[1].within(kind.limits), False)
                self.work += _WORK_A_PAIR
        elif route := self._route(kind):
            found.append((route,))
        found = [way for way in found if self._ways.allows(kind, way)]
        unsure = not found or (len(kind.legs) == 2 and self._outfitter.network.has_reach)
        return [*found, *self._ways.known[index]] if unsure else found

    def _floor(self, index: int) -> float:
        kind, outfitter = self._ways.kinds[index], self._outfitter
        if self._ways.is_fixed(index):
            self.work += _WORK_A_CALL
            priced = (
                outfitter.cheapest(kind, w, self.terrain, self._share) for w in self.ways(index)
            )
            return min((price for price, _ in priced), default=np.inf)
        floor = 0.0
        for leg in kind.legs:
            if leg.route:
                alone = kind._replace(legs=(leg,))
                floor += outfitter.cheapest(alone, (leg.route,), self.terrain, self._share)[0]
            else:
                rows, prices, *_ = self._leg_prices(kind.gbps, leg.mode)
                floor += prices[rows[kind.a], kind.z]
        if len(kind.legs) == 2 and floor < np.inf and not any(leg.route for leg in kind.legs):
            return max(floor, self._pair_floor(index))
        return floor

    def _pair_floor(self, index: int) -> float:
        """Return the price of two routes that share no link, in the narrowest and cheapest mode."""
        kind, (search, _, unit) = self._ways.kinds[index], self._searches
        self.work += _WORK_A_PAIR
        if (pair := search.pair(kind.a, kind.z)) is None:
            return np.inf
        self._pairs[index] = pair
        tariffs = [self._outfitter.tariff(kind.gbps, g.mode, ANY, self._share) for g in kind.legs]
        width = min(tariff.widths[tariff.widths > 0].min() for tariff in tariffs)
        ends = sum(tariff.costs[tariff.widths.any(axis=1)].min() for tariff in tariffs)
        return float(ends + width * unit * search.network.km[np.array(sum(pair, ())) >> 1].sum())

    @cached_property
    def _searches(self) -> tuple[LimitedRoutes, LimitedRoutes, float]:
        """Searches by price, without ducts and with them, and the price of their km."""
        ways = self._ways
        prices = self.terrain.slot_prices.reshape(len(ways.network.links), -1).min(axis=1)
        closed = ways.closed | frozenset(np.flatnonzero(np.isinf(prices)).tolist())
        rules = "km", ways.market.scenario.policy.site_disjoint, 1, closed
        (bare, unit), (whole, _) = ways.priced(prices, ducts=False), ways.priced(prices)
        vias = any(kind.limits.via for kind in ways.kinds)  # which both legs may pass
        apart = rules[1] and not vias
        return LimitedRoutes(bare, "km", apart, 1, closed), LimitedRoutes(whole, *rules), unit

    def _tree(self, site: int) -> tuple[np.ndarray, list[tuple]]:
        """Return the price of a slot from a site to each [site, mode, band], and the labels."""
        if site not in self._trees:
            terrain, (modes, bands) = self.terrain, self._outfitter.tariff(0.0, ANY).widths.shape
            prices, trees = np.empty((self._sites, modes, bands)), []
            for band in range(bands):
                best, labels = np.empty((self._sites, modes), np.int64), self._labels
                search = *self._graph, site, band, labels, best
                if (count := cheapest_segments(terrain, *search)) < 0:
                    count = cheapest_segments(_without_reach(terrain), *search)
                prices[..., band] = np.where(best < 0, np.inf, labels.prices[best])
                trees.append((best, labels.arcs[:count].copy(), labels.parents[:count].copy()))
                self.work += _WORK_A_CALL + _WORK_A_LABEL * count
            self._trees[site] = prices, trees
        return self._trees[site]

    @cached_property
    def _labels(self) -> RouteLabels:
        most = (_LABELS_A_SITE + len(self.terrain.heads) // 10) * self._sites
        whole = np.zeros((2, most), np.int64)
        return RouteLabels(whole[0], whole[1], np.zeros(most), np.zeros((most, 3), np.int64))

    @cached_property
    def _graph(self) -> tuple[np.ndarray, np.ndarray]:
        return build_graph(self._ways.network, "hops", self._ways.closed)[:2]

    def _segment_prices(self, gbps: float, mode: int, site: int, regenerated: bool) -> np.ndarray:
        """Return by [site, mode and band] the price of a segment from this site."""
        tariff, slots = self._outfitter.tariff(gbps, mode, ANY, self._share), self._tree(site)[0]
        ends = tariff.costs
        if regenerated:
            fits = tariff.carriers <= self.terrain.site_room[site]
            ends = np.where(fits, ends + tariff.carriers * self.terrain.site_prices[site], np.inf)
        ends = np.where(tariff.widths > 0, ends[:, None], np.inf)
        self.work += _WORK_A_CALL
        return (ends + np.maximum(tariff.widths, 1) * slots).reshape(self._sites, -1)

    def _leg_prices(self, gbps: float, mode: int) -> tuple:
        """Return each source's row, and by [row, site] a leg's price and its last regenerator."""
        if (gbps, mode) not in self._legs:
            from scipy.sparse import csr_array
            from scipy.sparse.csgraph import dijkstra

            kinds, sites = self._ways.kinds, self._sites
            sources = sorted({kind.a for kind in kinds if kind.gbps == gbps})
            prices = np.array([self._segment_prices(gbps, mode, s, False).min(1) for s in sources])
            before = np.full(prices.shape, sites)
            if len(stops := np.flatnonzero(np.isfinite(self.terrain.site_prices))):
                steps = np.full((sites + len(sources),) * 2, np.inf)
                steps[sites:, :sites] = prices
                for stop in stops.tolist():
                    steps[stop, :sites] = self._segment_prices(gbps, mode, stop, True).min(axis=1)
                edges = np.nonzero(np.isfinite(steps))
                graph = csr_array((steps[edges], edges), steps.shape)
                starts = sites + np.arange(len(sources))
                prices, before = dijkstra(graph, indices=starts, return_predecessors=True)
                self.work += 5e-9 * len(sources) * len(edges[0])
            self._legs[gbps, mode] = {s: row for row, s in enumerate(sources)}, prices, before
        return self._legs[gbps, mode]

    def _route(self, kind: CircuitKind) -> Route:
        """Return the route of the cheapest chain, or none if that visits some site twice."""
        signal = kind.gbps, kind.legs[0].mode
        rows, prices, before = self._leg_prices(*signal)
        if prices[row := rows[kind.a], kind.z] == np.inf:
            return ()
        arcs, end, regenerated = list[int](), kind.z, True
        while regenerated:
            regenerated = before[row, end] < self._sites
            start = int(before[row, end]) if regenerated else kind.a
            trees, cheapest = self._tree(start)[1], 0
            if self._tree(start)[0][end].size > 1:
                cheapest = int(self._segment_prices(*signal, start, regenerated)[end].argmin())
            mode, band = divmod(cheapest, len(trees))
            best, last, parents = trees[band]
            label, end = best[end, mode], start
            while label:
                arcs.append(int(last[label]))
                label = parents[label]
        sites = {kind.a, *self.terrain.heads[arcs].tolist()}
        return tuple(arcs[::-1]) if len(sites) > len(arcs) else ()


def _without_reach(terrain: Terrain) -> Terrain:
    return terrain._replace(lengths=np.zeros_like(terrain.lengths))
