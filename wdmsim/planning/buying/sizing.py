"""How many pairs, and which bands and links, the circuits need: a plan for them and a bound.

An integer program chooses the lines subject to inequalities that hold for all routes, so its bound
does too. The routing program checks its choice, and yields the inequalities that the choice breaks
(Benders, 1962).
"""

from typing import NamedTuple

import numpy as np

from wdmsim.planning.buying.cuts import CutSets, Inequality
from wdmsim.planning.buying.inequalities import Inequalities
from wdmsim.planning.buying.market import Lines
from wdmsim.planning.buying.options import Outfitter
from wdmsim.planning.buying.routing import RoutingProgram, Spread
from wdmsim.planning.buying.trading import PairTrader
from wdmsim.planning.buying.ways import Ways
from wdmsim.planning.buying.workload import busiest_period

_NODES = 400  # of the integer program, in one round
_IDLE_ROUNDS = 4  # in which the bound does not rise, before the search gives up
_TRADES = 100  # steps of the trader, between two looks at the allowance
_STRICT = 100.0  # a markup at which the routing program buys only what it must
_GAPS = 0.12  # about the share of the slots that mixed widths leave unused
_DUST = 2e-6


class Sized(NamedTuple):
    """Lines on which the routing program carries the circuits."""

    cost: float
    lines: Lines


class Sizing:
    """Sizes the links for the busiest period."""

    def __init__(self, outfitter: Outfitter, ways: Ways, known: Inequalities, seed: int) -> None:
        self._seed, self._has_margin = seed, False
        self.outfitter, self.allowance, self.market = outfitter, known.allowance, outfitter.market
        self.known, self._cut_sets = known, CutSets(outfitter)
        self.routing = RoutingProgram(outfitter, ways, self.allowance)
        self.prices = self.market.slot_prices  # by row, where parts of pairs can be bought
        self.counts = outfitter.workload.counts() * np.isfinite(self.known.floors) * 1.0
        self.carried = self.counts  # by [period, kind]: those for which there is room at all
        self.busiest = busiest_period(self.counts)
        self.found: list[Sized] = []  # the cheapest first
        self.bound = 0.0  # on their cost
        # Many runs of several widths leave gaps, so lines without a margin are of no use.
        widths = {
            s.width for own in self.routing.options for o in own for chain in o for s in chain
        }
        self.first_margin = _GAPS * (len(widths) > 1 and len(outfitter.workload.new) > 100)

    def search(self, until: float, margin: float = 0.0) -> None:
        """Fill `found`, until its cost meets the bound or the allowance's mark.

        With a `margin`, the lines have room for so much more traffic, and `bound` stays as it is.
        """
        market, period, allowance = self.market, self.busiest, self.allowance
        earlier = [sized.lines for sized in self.found[:1] if sized.cost < np.inf]
        self.counts, self.found = self.carried * (1 + margin), []
        *_, unserved, _, prices, _ = self.relax(period)
        if unserved.any():
            most = np.floor(self.counts[period] - unserved + _DUST)
            self.counts = np.where(unserved > 0, np.minimum(self.counts, most), self.counts)
        self.prices = np.minimum(prices, 20 * market.slot_prices.max())
        self.carried = self.carried if margin else self.counts
        self.routing.forget_roundings()
        today = Lines(market.free[-1], market.lit)
        if self.first_margin and not margin:
            self.found = [Sized(np.inf, today)]
            self.bound = self._chosen(until)
            return
        self._complete(earlier[0] if earlier and self._has_margin else today, until)
        self._has_margin = margin > 0
        if margin:
            self._trade(0.0, until)
            return
        began = allowance.used
        self.bound = self._chosen(began + 0.3 * (until - began))
        for share in 0.65, 0.9:
            if self._trade(self.bound, began + share * (until - began)):
                self.bound = max(self.bound, self.known.cheapest(self.counts, _NODES, until)[0])

    def _chosen(self, until: float) -> float:
        """Check and complete what the integer program chooses, in rounds. Return its bound."""
        only_bounds, tried, idle, bound = self.found[0].cost == np.inf, set(), 0, 0.0
        while idle < _IDLE_ROUNDS and not (self.allowance.past(until) and bound):
            least, chosen = self.known.cheapest(
                self.counts, _NODES, max(until, self.allowance.mark(0.02))
            )
            idle = 0 if least > bound * (1 + 1e-4) else idle + 1
            bound = max(bound, least)
            if chosen is None or bound >= self.found[0].cost * (1 - 1e-6):
                break
            key = chosen.pairs.tobytes() + chosen.bands.tobytes()
            broken = self._separate(chosen.pairs[:, None] * chosen.bands, self.busiest, 0)
            if key in tried or (self.first_margin and idle > 1):
                break
            if only_bounds:
                self.found = [Sized(np.inf, chosen)]
                self.route(chosen, 3.0)
            elif (broken <= 3 or idle) and not self.allowance.past(until):
                tried.add(key)
                self._complete(chosen, until)
        return bound

    def _trade(self, bound: float, until: float) -> bool:
        """Trade pairs of the best lines, down to the bound. Return whether anything was learnt."""
        best, idle, tried = self.found[0], 0, set()
        trader = PairTrader(self.known, self.counts, best.lines, self._seed + len(self.found))
        most_idle = 1 + len(self.market.limits) // 2
        while idle < most_idle and bound < (most := best.cost * (1 - 1e-4)):
            if self.allowance.past(until):
                break
            lines, idle = trader.within(most, _TRADES), idle + 1
            if lines is None or lines.pairs.tobytes() in tried:
                continue
            tried.add(lines.pairs.tobytes())
            idle = 0
            if not self._separate(lines.pairs[:, None] * lines.bands, self.busiest, 0):
                spread = self.route(lines)
                cost = self._cost(lines, spread.equipment)
                if spread.fits and not spread.unserved.any() and cost < best.cost:
                    self.found.insert(0, best := Sized(cost, lines))
        return bool(tried)

    def relax(self, period: int) -> Spread:
        """Learn what holds in a period, where parts of pairs can be bought."""
        lines = Lines(self.market.free[period], self.market.lit)
        spread = self.route(lines, 1.0, period)
        carrying = (lines.pairs + spread.pairs)[:, None] * lines.bands + spread.bands
        self._separate(carrying, period, self.market.slots.max())
        return spread

    def route(self, lines: Lines, markup: float = _STRICT, period: int | None = None) -> Spread:
        """Solve the routing program, and keep the inequality that its prices give."""
        period, share = self.busiest if period is None else period, self.routing.share
        spread = self.routing.solve(self.counts[period], period, lines, markup)
        if spread.floors is not None and (share or not spread.fits or spread.unserved.any()):
            self.known.add(Inequality(spread.prices, spread.floors, share > 0))
        return spread

    def _separate(self, carrying: np.ndarray, period: int, slack: float) -> int:
        found = self._cut_sets.tight(carrying, self.counts[period], period, slack, len(carrying))
        self.allowance.charge(2e-3 + 4e-8 * len(self.market.network.sites) ** 3)
        for inequality in found:
            self.known.add(inequality)
        return len(found)

    def _complete(self, lines: Lines, until: float) -> None:
        """Add to these lines what they lack, and then drop what can go."""
        market, best = self.market, self._rounded(lines.copy(), until)
        for link in np.argsort(-market.pair_prices, kind="stable").tolist():
            for band in [
                *np.flatnonzero(best.lines.bands[link] & ~market.lit[link]).tolist(),
                None,
            ]:
                fewer = best.lines.copy()
                if band is None:
                    fewer.pairs[link] -= 1
                else:
                    fewer.bands[link, band] = False
                if fewer.pairs[link] < market.free[-1, link] or self.allowance.past(until):
                    continue
                equipment = best.cost - self._cost(fewer, 0)
                if self.known.admit(fewer, equipment, self.counts):
                    spread = self.route(fewer)
                    if spread.fits and not spread.unserved.any() and spread.equipment < equipment:
                        best = Sized(self._cost(fewer, spread.equipment), fewer)
        self.found = sorted([*self.found, best], key=lambda sized: sized.cost)

    def _rounded(self, lines: Lines, until: float) -> Sized:
        """Fix a few links at a time at a whole number of pairs, and route anew each time."""
        (pairs, bands), spread = lines, self.route(lines, 1.0)
        fixed, steps = np.zeros(len(pairs), dtype=bool), 4 * len(pairs)
        while not (spread := self._with_cuts(lines, fixed, spread, until)).fits:
            pairs += np.floor(spread.pairs + _DUST).astype(np.int64)
            shares = spread.bands / np.maximum(pairs, 1)[:, None]
            parts = np.column_stack([(spread.pairs + _DUST) % 1 - _DUST, shares])
            hurried, down = self.allowance.past(until), np.zeros(parts.shape, dtype=bool)
            down[:, 0] = (parts[:, 0] < 0.4) & ((steps := steps - 1) > 0) & (not hurried)
            nearness = np.where(parts > _DUST / 4, np.where(down, 0.9 - parts, parts), -1).ravel()
            ranked = np.argsort(-nearness, kind="stable")[: (nearness > 0).sum()]
            chosen = ranked if hurried else ranked[: 1 + len(ranked) // 12]
            lowered = []
            for link, column in zip(*np.unravel_index(chosen, parts.shape), strict=True):
                if column:
                    bands[link, column - 1] = True
                elif down[link, 0]:
                    lowered.append(link)
                else:
                    pairs[link] += 1
            fixed[lowered] = True
            terms = self.counts[self.busiest], self.busiest, lines, 1.0
            after = self.routing.solve(*terms, rounds=0, fixed=fixed)
            if after.unserved.sum() > spread.unserved.sum() + _DUST:
                pairs[lowered] += 1
                after = self._again(lines, fixed, spread)
            spread = after
            if not len(chosen):
                break
        return Sized(self._cost(lines, spread.equipment), lines)

    def _with_cuts(self, lines: Lines, fixed: np.ndarray, spread: Spread, until: float) -> Spread:
        """Return a solution that also meets the rounded inequalities which this one breaks."""
        for _ in range(1 if fixed.any() else 4):
            if spread.fits or self.allowance.past(until):
                break
            carrying = (lines.pairs + spread.pairs)[:, None] * lines.bands + spread.bands
            self._separate(carrying, self.busiest, self.market.slots.max() / 2)
            if not (cuts := self.known.rounded_cuts(self.counts, carrying)):
                break
            for cut in cuts:
                self.routing.round_up(*cut)
            spread = self._again(lines, fixed, spread)
        return spread

    def _again(self, lines: Lines, fixed: np.ndarray, before: Spread) -> Spread:
        """Solve with no new options. If the fixed links then leave more out, set them all free."""
        terms = self.counts[self.busiest], self.busiest, lines, 1.0
        spread = self.routing.solve(*terms, rounds=0, fixed=fixed)
        if spread.unserved.sum() > before.unserved.sum() + _DUST:
            fixed[:] = False
            spread = self.routing.solve(*terms, rounds=0)
        return spread

    def _cost(self, lines: Lines, equipment: float) -> float:
        return self.market.final_cost(lines) + equipment
