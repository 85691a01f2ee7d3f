"""Routes and sizes a network that is too large for the routing program.

Time and again, a few circuits take their cheapest routes, at prices that rise as a link fills
(traffic assignment). Only slots are counted, and only pairs are bought.
"""

from typing import NamedTuple

import numpy as np

from wdmsim.model.routes import Routes
from wdmsim.planning.buying.allowance import WorkAllowance
from wdmsim.planning.buying.options import Outfitter
from wdmsim.planning.buying.ways import Ways
from wdmsim.planning.buying.workload import busiest_period

_GROUPS = 10  # of sources; the prices follow the loads after each
_PRICING_ROUNDS, _SPREADING_ROUNDS, _ROUNDING_ROUNDS = 40, 15, 60
_FLOOR = 0.1  # the share of its price that a slot costs where there is room, to keep routes short
_NO_MORE = 10.0  # the markup on a link that has no dark pair left
_WORK_AN_ARC, _WORK_A_GROUP, _WORK_A_KIND = 2e-8, 2e-3, 3e-5


class Balanced(NamedTuple):
    """Whole pairs, and routes that fit them."""

    pairs: np.ndarray  # by link
    prices: np.ndarray  # by row
    routes: list[Routes]  # by new circuit, or empty: those that fit, and some from earlier rounds


class LoadBalancer:
    """Holds a route for each new circuit of the busiest period. Its arrays go by resource.

    A circuit that is protected, or has a route or limits, stays on its first way.
    """

    def __init__(
        self, outfitter: Outfitter, ways: Ways, allowance: WorkAllowance, seed: int
    ) -> None:
        workload, market = outfitter.workload, outfitter.market
        self._outfitter, self._market, self._allowance = outfitter, market, allowance
        self._random, new, counts = np.random.default_rng(seed), workload.new, workload.counts()
        period = busiest_period(counts)
        loads, widths = workload.held[period].copy(), np.zeros(len(ways.kinds))
        terrain = outfitter.terrain(market.slot_prices)
        for index, (kind, known) in enumerate(zip(ways.kinds, ways.known, strict=True)):
            option = outfitter.cheapest(kind, next(iter(known)), terrain)[1] if known else ()
            if len(option) == 1 and not (ways.is_fixed(index) or kind.limits):
                widths[index] = option[0][0].width
                continue
            for row, amount in outfitter.rows(option):
                loads[row] += amount * counts[period, index]
        allowance.charge(_WORK_A_KIND * len(widths))
        self.steers_all, kinds = bool(widths.all()), workload.kind_of[new]
        self._a, self._z = np.array([kind[:2] for kind in ways.kinds]).T[:, kinds]
        live = (workload.firsts[new] <= period) & (period < workload.ends[new])
        self._widths = widths[kinds] * live
        self._loads = loads[: market.slots.size].reshape(market.slots.shape).sum(axis=1)
        self._slots = (market.slots * market.lit[market.link_of]).sum(axis=1).clip(1)  # of a pair
        prices = (market.pair_prices + market.build_costs / 2) / market.network.resources_per_link
        self._costs = prices[market.link_of] / self._slots
        self._is_open = (market.limits > 0)[market.link_of] & market.usable.any(axis=1)
        self._free, sources = market.free[period], np.unique(self._a[self._widths > 0])
        self._groups = [
            np.flatnonzero(np.isin(self._a, sources[first::_GROUPS]) & (self._widths > 0))
            for first in range(min(_GROUPS, len(sources)))
        ]
        self._arcs = np.full((len(new), 1), -1, np.int32)  # from z back to a, and then -1
        self._shift(1.0, 0.3 * self._costs, self._free, 1.0, 1.0)

    def marginal_prices(self) -> np.ndarray:
        """Return by row about what a slot is worth, where parts of pairs can be bought."""
        mean = np.zeros(len(self._costs))
        for turn, late in enumerate(np.linspace(0, 1, _PRICING_ROUNDS).tolist()):
            softness, floor = 0.6 * 0.15**late, _FLOOR * 0.01**late * self._costs
            self._shift(0.4 * 0.075**late, floor, self._free, 1.0, softness)
            mean += (self._prices(self._free, 1.0, softness) - mean) * (0.2 if turn else 1)
        return self._by_row(mean)

    def sized(self, fill: float) -> Balanced:
        """Return pairs that the circuits fill to this share at most, or a few slots more.

        The links that overflow most get a pair first, which then draws circuits from the others.
        """
        floor, limits, earlier = _FLOOR * self._costs, self._market.limits, []
        for late in np.linspace(0, 1, _SPREADING_ROUNDS).tolist():
            self._shift(0.4 * 0.25**late, floor, self._free, fill, 0.6 / 6**late)
        pairs = np.floor(self._needs(fill)).clip(self._free, limits).astype(np.int64)
        for turn, late in enumerate(np.linspace(0, 1, _ROUNDING_ROUNDS).tolist()):
            over, chosen = self._needs(fill) - pairs, self._random.random(len(pairs)) < 0.5
            pairs += chosen & (over > 0.79 - 0.75 * late) & (pairs < limits)
            pairs -= (over + 1 < 0.5 * (1 - late)) & (pairs > self._free)
            self._shift(0.05 - 0.035 * late, floor, pairs, fill, 0.15 - 0.09 * late, 3**late)
            earlier += [self._routes()] * (turn % 20 == 10)
        pairs = np.maximum(pairs, np.ceil(self._needs(1.0)).clip(max=limits).astype(np.int64))
        prices = self._by_row(2 * floor + self._prices(pairs, fill, 0.2))
        return Balanced(pairs, prices, [self._routes(), *earlier])

    def _needs(self, fill: float) -> np.ndarray:
        """Return by link the pairs, whole or not, that its load fills to this share."""
        needs = self._loads / (fill * self._slots)
        return np.asarray(needs.reshape(len(self._free), -1).max(axis=1))

    def _by_row(self, prices: np.ndarray) -> np.ndarray:
        rows = np.zeros(self._market.row_count)
        rows[: self._market.slots.size] = prices.repeat(self._market.band_count)
        return rows

    def _routes(self) -> Routes:
        arcs = self._arcs[:, ::-1]
        return Routes.from_hops((arcs >= 0).sum(axis=1), arcs[arcs >= 0])

    def _prices(self, pairs: np.ndarray, fill: float, softness: float) -> np.ndarray:
        """Return prices that rise to those of new slots, over `softness` of a pair's slots."""
        from scipy.special import expit

        links, needs = self._market.link_of, self._loads / self._slots
        past_pairs, past_dark = (
            expit((needs - fill * own[links]) / softness) for own in (pairs, self._market.limits)
        )
        return np.asarray(self._costs * (past_pairs + _NO_MORE * past_dark**2))

    def _shift(
        self,
        share: float,
        floor: np.ndarray,
        pairs: np.ndarray,
        fill: float,
        softness: float,
        markup: float = 1.0,
    ) -> None:
        """Give this share of the circuits their cheapest routes."""
        for group in self._groups:
            moved = group[self._random.random(len(group)) < share]
            if len(moved) == 0 or self._allowance.past():
                continue
            found = self._cheapest(moved, floor + markup * self._prices(pairs, fill, softness))
            if (lack := found.shape[1] - self._arcs.shape[1]) > 0:
                self._arcs = np.pad(self._arcs, ((0, 0), (0, lack)), constant_values=-1)
            self._count(moved, -1)
            self._arcs[moved], self._arcs[moved, : found.shape[1]] = -1, found
            self._count(moved, 1)

    def _count(self, circuits: np.ndarray, sign: int) -> None:
        rows, columns = np.nonzero((arcs := self._arcs[circuits]) >= 0)
        resources, widths = self._outfitter.resources[arcs[rows, columns]], self._widths[circuits]
        self._loads += sign * np.bincount(resources, widths[rows], len(self._loads))

    def _cheapest(self, circuits: np.ndarray, prices: np.ndarray) -> np.ndarray:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        network, resources = self._outfitter.network, self._outfitter.resources
        sites, arcs = len(network.sites), np.flatnonzero(self._is_open[resources])
        arcs = arcs[np.argsort(prices[resources[arcs]], kind="stable")]
        ends = network.tails[arcs].astype(np.int64) * sites + network.heads[arcs]
        arcs = arcs[np.unique(ends, return_index=True)[1]]  # the cheapest between two sites
        between = np.full((sites, sites), -1, np.int32)
        between[edges := (network.tails[arcs], network.heads[arcs])] = arcs
        graph = csr_array((prices[resources[arcs]], edges), (sites, sites))
        sources, rows = np.unique(self._a[circuits], return_inverse=True)
        before = dijkstra(graph, indices=sources, return_predecessors=True)[1]
        self._allowance.charge(_WORK_A_GROUP + _WORK_AN_ARC * len(arcs) * len(sources))
        here, steps = self._z[circuits], [np.zeros((len(circuits), 0), np.int32)]
        while ((there := before[rows, here]) >= 0).any():
            steps.append(np.where(there >= 0, between[there.clip(0), here], -1)[:, None])
            here = np.where(there >= 0, there, here)
        return np.hstack(steps)
