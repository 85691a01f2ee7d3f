"""Fills a timetable: buys what its circuits lack, and gives up what they can do without."""

from collections import Counter
from collections.abc import Callable, Iterable

import numpy as np

from wdmsim.planning.buying.market import Lines
from wdmsim.planning.buying.timetable import Timetable, Wish

_PLANNED = 1e-3  # the share of its price at which a purchase counts that is planned anyway
_WISHES = 12  # the circuits that are asked before one purchase
_SETTLED = 1e7  # a circuit that is carried already outweighs any new one


class Repairer:
    """The steps of a search on one timetable. Each leaves it valid."""

    def __init__(self, table: Timetable, planned: Lines | None = None) -> None:
        """`planned` is the state that the links are meant to reach."""
        self.table, self.market, self.allowance = table, table.market, table.allowance
        self.planned = planned or Lines(self.market.free[-1], self.market.lit)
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
        while (turn := table.fit(circuits, stops=True)) < len(circuits):
            own, circuits = circuits[turn : turn + 1], circuits[turn + 1 :]
            start = int(table.wanted.starts[own[0]])
            if wish := table.wish(own[0], self.tolls(start)):
                self.grant(wish, own, start if period is None else period)
                table.fit(own)

    def settle(
        self,
        circuits: np.ndarray,
        period: int,
        patience: int,
        until: float,
        enough: Callable[[], bool] = bool,
    ) -> None:
        """Place circuits by ejection, buying for a period whenever that stalls, until `enough`.

        The nearer the allowance's mark comes, the sooner it buys.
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
                waiting = table.waiting(waiting)

    def buy_for(self, waiting: np.ndarray, period: int, only_planned: bool = False) -> bool:
        """Grant the wish that does most for its price. Return whether that let any circuit in."""
        table, wishes = self.table, dict[int, Wish]()
        blame = table.cells.blame[: len(self.market.link_of)]
        blame = blame.reshape(len(self.barred), -1).sum(axis=1, keepdims=True)
        tolls = self.tolls(period, only_planned) * 1.2 / (0.2 + blame / (blame.max() or 1))
        for circuit in waiting[np.unique(table.kinds[waiting], return_index=True)[1]].tolist():
            if wish := table.wish(circuit, tolls):
                wishes[circuit] = wish
            if len(wishes) == _WISHES:
                break
        votes = Counter(wish.needs for wish in wishes.values() if wish.needs)
        for circuit in sorted(
            wishes, key=lambda c: wishes[c].price / max(votes[wishes[c].needs], 1)
        ):
            self.grant(wishes[circuit], circuit, period)
            table.fit(np.append(circuit, waiting[waiting != circuit]))
            return bool(table.placed[waiting].any())
        return False

    def tolls(self, period: int, only_planned: bool = False) -> np.ndarray:
        """Return by [link, band] the price of one more pair with that band, from a period on."""
        market, planned = self.market, self.planned
        pairs, bands = (table[period] for table in self.table.lines)
        more, band_costs = bands.sum(axis=1) - market.lit.sum(axis=1), market.scenario.band_costs
        pair = market.pair_prices + more * band_costs + market.build_costs * (pairs == 0)
        pair = np.where(pairs < planned.pairs, _PLANNED * pair, np.inf if only_planned else pair)
        pair[pairs >= market.limits] = np.inf
        band = np.maximum(band_costs * np.maximum(pairs, 1), 1e-6 * market.pair_prices)[:, None]
        band = np.where(planned.bands, _PLANNED * band, np.inf if only_planned else band)
        tolls = np.where(bands, pair[:, None], band + np.where(pairs, 0, pair)[:, None])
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
        circuits, links, bands, fibers = table.hops(self.order)
        starts = table.wanted.starts[circuits]
        lost = (fibers >= lines.pairs[starts, links]) | ~lines.bands[starts, links, bands]
        table.remove(np.unique(circuits[lost]))
        table.light(lines)

    def trim(self, patience: int, until: float) -> bool:
        """Try to do without each purchase, the dearest for its use first. Return whether any went.

        All purchases must be for period 0. Others may be made in place of one.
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
                    lines.pairs[:, link] = np.maximum(
                        lines.pairs[:, link] - 1, market.free[:, link]
                    )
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

    def in_order(self, chosen: np.ndarray, patience: int, until: float) -> None:
        """Place circuits period by period, making each planned purchase only once that stalls."""
        table, wanted = self.table, self.table.wanted
        order = self.order[np.isin(self.order, chosen)]
        for period in np.unique(table.firsts[order]).tolist():
            circuits = order[table.placed[order] | (table.firsts[order] == period)]
            wanted.values[:] = table.values * np.where(table.placed, _SETTLED, 1)
            table.fit(table.waiting(circuits))
            effort = patience if period < self.market.ready else patience // 64
            while not self.allowance.past(until):
                table.cells.blame[:] = 0
                waiting = table.eject(circuits, effort, until)
                if not (len(waiting) and self.buy_for(waiting, period, only_planned=True)):
                    break
            self._hasten(circuits, period, patience, until)
            self.grow(circuits, period)
        wanted.values[:] = table.values

    def postpone(self, patience: int, until: float) -> bool:
        """Try to make each purchase a period later, the earliest first. Return whether any was."""
        table, market, gained = self.table, self.market, False
        placed = np.flatnonzero(table.placed)
        for period in range(market.periods - 1):
            for link in np.argsort(-market.pair_prices, kind="stable").tolist():
                for lines in self._later(link, period):
                    if self.allowance.past(until):
                        return gained
                    before = table.memento()
                    self.withdraw(lines)
                    if len(table.eject(placed, patience, until)):
                        table.restore(before)
                        break
                    gained = True
        return gained

    def _later(self, link: int, period: int) -> Iterable[Lines]:
        """Yield the lines with one after another of a period's purchases on a link put off."""
        today = self.market.today()
        while True:
            pairs, bands = lines = self.table.lines
            before = lines if period else today
            bought = pairs[period, link] - today.pairs[period, link]
            earlier = before.pairs[max(period - 1, 0), link] - today.pairs[max(period - 1, 0), link]
            new = bands[period, link] & ~before.bands[max(period - 1, 0), link]
            if bought <= earlier and not new.any():
                return
            lines = lines.copy()
            if bought > earlier:
                lines.pairs[period, link] -= 1
            else:
                lines.bands[period, link, new.argmax()] = False
            yield lines

    def _hasten(self, circuits: np.ndarray, period: int, patience: int, until: float) -> None:
        """Make the planned purchases ever earlier, until these circuits fit."""
        table, market, step = self.table, self.market, 0
        while (
            len(table.waiting(circuits)) and step <= 2 * period and not self.allowance.past(until)
        ):
            pairs, bands = table.lines.copy()
            bought = pairs - market.free
            bought[period:] = np.maximum(bought[period:], self.planned.pairs - market.free[-1])
            bands[period:] |= self.planned.bands
            periods = np.arange(market.periods)
            sources = np.minimum(periods + step * (periods >= market.ready), periods[-1])
            table.light(
                Lines(np.minimum(market.free + bought[sources], market.limits), bands[sources])
            )
            table.eject(circuits, patience, until)
            step = 2 * step or 1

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

        self.settle(carried, 0, patience, until, enough)
        if table.score() < score:
            return True
        table.restore(before)
        return False
