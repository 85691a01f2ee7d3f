"""Seeks cheaper lines near some that suffice, by trading a pair on one link for one on another.

An inequality gains weight for as long as it is broken, which leads the search out of dead ends
(after Morris, 1993). It finds lines far sooner than an integer program does, but proves nothing.
"""

import numpy as np

from wdmsim.planning.buying.inequalities import Inequalities
from wdmsim.planning.buying.market import Lines

_REST = 2  # steps for which a link that has changed does not change back
_BROKEN = 0.3  # what a broken inequality counts, besides the pairs that it lacks
_WORK_A_STEP, _WORK_A_TERM = 8e-5, 6e-9


class PairTrader:
    """Changes the pairs of some lines. Their bands and their candidate links stay as they are."""

    def __init__(self, known: Inequalities, counts: np.ndarray, lines: Lines, seed: int) -> None:
        market = known.market
        self._known, self._counts, self._bands = known, counts, lines.bands
        self._pairs, self._random = lines.pairs.copy(), np.random.default_rng(seed)
        self._least = np.maximum(market.free[-1], (market.build_costs > 0) & (lines.pairs > 0))
        self._most = np.where((market.build_costs > 0) & (lines.pairs == 0), 0, market.limits)
        more = lines.bands.sum(axis=1) - market.lit.sum(axis=1)
        self._prices = market.pair_prices + more * market.scenario.band_costs
        self._fixed = market.final_cost(lines) - self._prices @ lines.pairs
        self._weights, self._step = np.ones(0), 0
        self._changed = np.full(len(lines.pairs), -_REST - 1)

    def within(self, most: float, steps: int) -> Lines | None:
        """Return lines that break no known inequality, and with equipment cost at most this."""
        factors, needs, with_equipment = self._known.on_pairs(self._counts, self._bands)
        factors = factors - with_equipment[:, None] * self._prices
        needs = needs - with_equipment * (most - self._fixed)
        scale = np.abs(factors).max(axis=1).clip(1e-9)
        factors, needs = factors / scale[:, None], needs / scale
        weights = self._weights = np.append(self._weights, np.ones(len(needs) - len(self._weights)))
        pairs, allowance = self._pairs, self._known.allowance
        for _ in range(steps):
            self._step += 1
            while (lack := needs - factors @ pairs)[0] > 1e-9:  # the first is the cost's own
                if not self._change(-1, factors, lack, pairs > self._least):
                    return None
            if not (broken := lack > 1e-7).any():
                return Lines(pairs.copy(), self._bands)
            weights += broken
            helps = factors[self._random.choice(np.flatnonzero(broken))] > 0
            if not self._change(1, factors, lack, helps & (pairs < self._most)):
                self._change(-1, factors, lack, pairs > self._least)
            if allowance.past():
                break
        return None

    def _change(self, sign: int, factors: np.ndarray, lack: np.ndarray, able: np.ndarray) -> bool:
        """Add or remove the pair that does best for its price. Return whether any link could."""
        rested = able & (self._step - self._changed > _REST)
        if len(links := np.flatnonzero(rested if rested.any() else able)) == 0:
            return False
        rows = np.flatnonzero(lack[1:] > (0 if sign > 0 else -1)) + 1
        own, weights = lack[rows, None], self._weights[rows]
        harm = weights @ (_penalty(own - sign * factors[np.ix_(rows, links)]) - _penalty(own))
        link = links[np.lexsort((self._changed[links], harm / self._prices[links]))[0]]
        self._pairs[link] += sign
        self._changed[link] = self._step
        self._known.allowance.charge(_WORK_A_STEP + _WORK_A_TERM * len(rows) * len(links))
        return True


def _penalty(lack: np.ndarray) -> np.ndarray:
    return np.where(lack > 1e-7, lack + _BROKEN, 0)
