"""Fills a timetable: buys what its circuits lack, and gives up what they can do without."""

from collections import Counter
from collections.abc import Callable
from functools import cache, partial
from itertools import cycle

import numpy as np

from wdmsim.planning.buying.market import Lines
from wdmsim.planning.buying.timetable import Timetable, Wish

_SOONER = 0.1  # the share of its price at which a purchase counts that is only brought forward
_OVERDUE = 1e4  # times its price: any other way in is better
_WISHES = 12  # the circuits that are asked before one purchase
_PERSISTENCE = 30  # rounds that gain nothing, times the circuits that wait

THRIFTS = 0.3, 1.0, 0.3, 6.0, 1.0  # in turn, these lead a search out of a dead end


class Repairer:
    """The steps of a search on one timetable. Each leaves it valid."""

    def __init__(self, table: Timetable) -> None:
        self.table, self.market, self.allowance = table, table.market, table.allowance
        self.allowed = table.layout.outfitter.allowed
        menu = table.menu
        first_options = np.minimum(menu.options[table.kinds], max(len(menu.costs) - 1, 0))
        sizes = np.append(np.cumsum(np.diff(menu.hops) * menu.widths)[::-1], 0)[::-1][menu.runs]
        sizes = np.append(np.diff(sizes), 0)[first_options]
        worth = table.workload.values[table.workload.new]
        self.order = np.lexsort((-sizes, -worth, table.firsts))  # earliest, then the largest
        self.barred = np.zeros(len(self.market.limits), dtype=bool)

    def grow(self, circuits: np.ndarray, period: int | None = None) -> None:
        """Place circuits in turn, each buying what it lacks: as it starts, or in this period."""
        table, circuits = self.table, self.table.waiting(circuits)
        tolls = partial(self.tolls, is_dated=period is None)
        while (turn := table.fit(circuits, stops=True)) < len(circuits):
            own, circuits = circuits[turn : turn + 1], circuits[turn + 1 :]
            start = int(table.wanted.starts[own[0]])
            # A pair that is only brought forward may be full already.
            while len(table.waiting(own)) and (wish := table.wish(own[0], tolls(start))):
                self.grant(wish, own, start if period is None else period)
                table.fit(own)
                if not wish.needs:
                    break

    def persist(self, patience: int, until: float) -> None:
        """Go on ejecting, now sparing capacity and now not, while few wait or they get fewer."""
        table, idle, left = self.table, 0, len(self.table.waiting(self.order))
        for thrift in cycle(THRIFTS):
            if left == 0 or idle * left > _PERSISTENCE or idle > 9 or self.allowance.past(until):
                return
            before, left = left, len(table.eject(self.order, patience, until, thrift))
            idle = 0 if left < 0.85 * before else idle + 1

    def settle(
        self,
        circuits: np.ndarray,
        period: int | None,
        patience: int,
        until: float,
        enough: Callable[[], bool] = bool,
    ) -> None:
        """Place circuits by ejection, buying whenever that stalls, until `enough`.

        It buys for a period, or else for the start of the circuit in need. The nearer the
        allowance's mark comes, the sooner it buys.
        """
        table, allowance = self.table, self.allowance
        table.fit(table.waiting(circuits))
        waiting = table.waiting(circuits)
        while len(waiting) and not allowance.past(until):
            table.cells.blame[:] = 0
            waiting = table.eject(circuits, patience, allowance.used + (until - allowance.used) / 6)
            most = max(len(waiting) // 2 if len(waiting) > 4 * _WISHES else len(waiting), 1)
            while len(waiting) >= most:
                if not self.buy_for(waiting, period) or enough():
                    return
                waiting, before = table.waiting(waiting), len(waiting)
                most = before + 1 if len(waiting) == before else most

    def buy_for(self, waiting: np.ndarray, period: int | None) -> bool:
        """Grant the wish that does most for its price. Return whether that changed anything."""
        table, wishes = self.table, dict[int, Wish]()
        blame = self.blame()[:, None]
        ease, starts = 1.2 / (0.2 + blame / (blame.max() or 1)), table.wanted.starts
        tolls = cache(lambda start: self.tolls(start, period is None) * ease)
        waiting = waiting[np.argsort(-starts[waiting], kind="stable")]  # late purchases cost less
        for circuit in waiting[
            np.sort(np.unique(table.kinds[waiting], return_index=True)[1])
        ].tolist():
            if wish := table.wish(
                circuit, tolls(int(starts[circuit]) if period is None else period)
            ):
                wishes[circuit] = wish
            if len(wishes) == _WISHES:
                break
        votes = Counter(wish.needs for wish in wishes.values() if wish.needs)
        for circuit in sorted(
            wishes, key=lambda c: wishes[c].price / max(votes[wishes[c].needs], 1)
        ):
            self.grant(wishes[circuit], circuit, int(starts[circuit]) if period is None else period)
            table.fit(np.append(circuit, waiting[waiting != circuit]))
            return bool(wishes[circuit].needs or table.placed[waiting].any())
        return False

    def tolls(self, period: int, is_dated: bool = False) -> np.ndarray:
        """Return by [link, band] the price of one more pair with that band, from a period on.

        If the purchase `is_dated`, the first that would be overdue in its period costs far more.
        """
        market, lines = self.market, self.table.lines
        pairs, bands = lines.pairs[period], lines.bands[period]
        more, band_costs = bands.sum(axis=1) - market.lit.sum(axis=1), market.scenario.band_costs
        pair = market.pair_prices + more * band_costs + market.build_costs * (pairs == 0)
        coming = lines.pairs[-1] - market.free[-1] > pairs - market.free[period]
        pair = np.where(pairs < market.limits, pair * np.where(coming, _SOONER, 1), np.inf)
        band = np.maximum(band_costs * np.maximum(pairs, 1), 1e-6 * market.pair_prices)[:, None]
        band = band * np.where(lines.bands[-1], _SOONER, 1)
        tolls = np.where(bands, pair[:, None], band + np.where(pairs, 0, pair)[:, None])
        is_clear = (pairs == market.free[period]).all() and (bands == market.lit).all()
        if is_dated and is_clear and period < market.ready:
            tolls = tolls * _OVERDUE
        return np.where(self.allowed & ~self.barred[:, None], tolls, np.inf)

    def grant(self, wish: Wish, circuits: np.ndarray | int, period: int) -> None:
        """Buy what a wish needs by a period. What was to come later is brought forward."""
        pairs, bands = self.table.lines
        for link in {k for k, band in wish.needs if bands[period, k, band] or not pairs[period, k]}:
            free = self.market.free[period:, link]
            more = np.minimum(pairs[period, link] + 1 + free - free[0], self.market.limits[link])
            pairs[period:, link] = np.maximum(pairs[period:, link], more)
        for link, band in wish.needs:
            bands[period:, link, band] = True
        self.table.light(self.table.lines)
        self.table.allow(circuits, wish.option)

    def tighten(self, at_once: bool = False) -> None:
        """Buy only what is used, and when it first is or else all `at_once`."""
        pairs, bands = self.table.used_lines()
        if at_once:
            bought = (pairs - self.market.free).max(axis=0)
            pairs, bands[:] = np.minimum(self.market.free + bought, self.market.limits), bands[-1]
        self.table.light(Lines(pairs, bands))

    def withdraw(self, lines: Lines) -> None:
        """Have these lines, and take off the circuits that they leave without a fiber."""
        table = self.table
        changed = (lines.pairs != table.lines.pairs) | (lines.bands != table.lines.bands).any(
            axis=2
        )
        affected = np.flatnonzero(changed.any(axis=1)[table.wanted.starts])
        circuits, links, bands, fibers = table.hops(affected)
        starts = table.wanted.starts[circuits]
        lost = (fibers >= lines.pairs[starts, links]) | ~lines.bands[starts, links, bands]
        table.remove(np.unique(circuits[lost]))
        table.light(lines)

    def trim(self, patience: int, until: float) -> bool:
        """Try to do without each purchase, the dearest for its use first. Return whether any went.

        Others may be made in place of one.
        """
        table, market, gained = self.table, self.market, False
        _, links, *_ = table.hops(self.order)
        pairs, bands = (own[-1] for own in table.lines)
        use = np.bincount(links, minlength=len(pairs)) / np.maximum(pairs, 1) + 1
        for link in np.argsort(use / market.pair_prices, kind="stable").tolist():
            for band in [*np.flatnonzero(bands[link] & ~market.lit[link]).tolist(), None]:
                lines = table.lines.copy()
                if band is not None:
                    lines.bands[:, link, band] = False
                elif lines.pairs[-1, link] > market.free[-1, link]:
                    most = lines.pairs[-1, link] - 1 - market.free[-1, link] + market.free[:, link]
                    lines.pairs[:, link] = np.minimum(lines.pairs[:, link], most)
                else:
                    continue
                if self.allowance.past(until):
                    return gained
                self.barred[link] = True
                gained |= self._try(lines, patience, until)
                self.barred[link] = False
        return gained

    def cheapen(self, patience: int, until: float) -> None:
        """Try to give each circuit cheaper equipment, on the same lines."""
        table = self.table
        placed = np.flatnonzero(table.placed)
        extra = table.menu.costs[table.places.options[placed]] - table.least_costs[placed]
        for circuit in placed[np.argsort(-extra, kind="stable")][: (extra > 0).sum()].tolist():
            if self.allowance.past(until):
                return
            before, cost = table.memento(), table.menu.costs[table.places.options[placed]]
            table.wanted.caps[placed] = cost * (1 + 1e-9)
            table.wanted.caps[circuit] *= 1 - 1e-6
            table.remove(np.array([circuit]))
            if len(table.eject(placed, patience, until)):
                table.restore(before)

    def blame(self) -> np.ndarray:
        """Return how often a circuit was ejected on each link, since that was last set to 0."""
        blame = self.table.cells.blame[: len(self.market.link_of)]
        return np.asarray(blame.reshape(len(self.barred), -1).sum(axis=1))

    def _try(self, lines: Lines, patience: int, until: float) -> bool:
        """Have other lines and settle what that displaces. Keep them if the score is better."""
        table = self.table
        before, score, carried = table.memento(), table.score(), np.flatnonzero(table.placed)
        self.withdraw(lines)

        def enough() -> bool:
            caps = table.wanted.caps[waiting := table.waiting(carried)]
            ahead = (
                np.minimum(caps, table.least_costs[waiting])
                @ self.market.weights[table.firsts[waiting]]
            )
            return table.score()[2] + ahead >= score[2] or self.allowance.past()

        self.settle(carried, None, patience, until, enough)
        if not len(table.waiting(carried)) and table.score()[1:] < score[1:]:
            return True
        table.restore(before)
        return False
