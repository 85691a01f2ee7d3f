"""Gives a timetable's purchases later dates, and places its circuits to suit them."""

from collections.abc import Iterable

import numpy as np

from wdmsim.planning.buying.market import Lines
from wdmsim.planning.buying.repair import THRIFTS, Repairer

# The share of a link's slots in use at which its next pair is first dated, with and without
# leave to buy more.
_FILL_IF_BUYING, _FILL = 0.85, 0.93
_THRIFT = 4.0  # how much more a wasteful route counts while circuits are placed anew


class Redater(Repairer):
    """The steps of a search that concern dates."""

    def redate(self, patience: int, until: float, buys: bool) -> bool:
        """Place the circuits anew, with each pair lit only as the load on its link calls for it.

        Whenever that stalls, it `buys` what helps, or else the links most to blame get their pairs
        sooner. Return whether all fit.
        """
        table, market, allowance = self.table, self.market, self.allowance
        order, began = self.order[table.placed[self.order]], allowance.used
        (pairs, bands), today = self._by_load(_FILL_IF_BUYING if buys else _FILL), market.today()
        table.favour(order, table.places.options[order])
        table.remove(order)
        table.light(today)
        table.fit(hurried := order[table.firsts[order] < market.ready])
        self.barred[:] = True
        self.grow(table.eject(hurried, patience // 4, until))  # on dearer equipment
        self.barred[:] = False
        if in_time := not len(table.waiting(hurried)):
            pairs[: market.ready], bands[: market.ready] = (own[: market.ready] for own in today)
        table.light(Lines(pairs, bands))
        table.fit(table.waiting(order))
        if buys:
            table.eject(order, patience, allowance.used + (until - allowance.used) / 4, _THRIFT)
            self.settle(order, None, patience // 2, until)
            self.grow(order)
            return not len(table.waiting(order))
        for turn in range(3 * market.periods):
            table.cells.blame[:] = 0
            mark = allowance.used + (until - allowance.used) / 8
            if not len(table.eject(order, patience // 2, mark)) or allowance.past(until):
                break
            blame = self.blame()
            late = turn > market.periods or allowance.past((began + 3 * until) / 4)
            links = blame >= np.quantile(blame, 0 if late else 0.7)
            self._loosen(links, 1 + late, market.ready * in_time)
        return not len(table.waiting(order))

    def delay(self, fill: float, patience: int, until: float) -> bool:
        """Light no pair before its link is so full, if the circuits then fit. Return whether so.

        That is far quicker than putting off one purchase at a time.
        """
        table, placed, before = self.table, np.flatnonzero(self.table.placed), self.table.memento()
        pairs = np.minimum(self._by_load(fill).pairs, table.lines.pairs)
        self.withdraw(Lines(pairs, table.lines.bands.copy()))
        table.fit(table.waiting(placed))
        for thrift in 1.0, *THRIFTS:
            if len(table.eject(placed, patience, until, thrift)) == 0:
                return True
        table.restore(before)
        return False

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
                    if len(table.eject(placed, patience, until, 0.5)):
                        table.restore(before)
                        break
                    gained = True
        return gained

    def _loosen(self, links: np.ndarray, periods: int, earliest: int) -> None:
        """Make the purchases for a mask of links so many periods sooner, but not before one."""
        market, (pairs, bands) = self.market, self.table.lines
        own = np.arange(market.periods)
        sources = np.minimum(own + periods * (own >= earliest), own[-1])
        sooner = np.minimum(market.free + (pairs - market.free)[sources], market.limits)
        pairs[:, links], bands[:, links] = sooner[:, links], bands[sources][:, links]
        self.table.light(self.table.lines)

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

    def _by_load(self, fill: float) -> Lines:
        """Return the lines that the circuits need on their present routes, with some room."""
        table, market = self.table, self.market
        (pairs, bands), outfitter = table.used_lines(), table.layout.outfitter
        loads = np.zeros((market.periods + 1, market.row_count))
        for circuit in np.flatnonzero(table.placed).tolist():
            for row, amount in outfitter.rows(table.layout.options[table.places.options[circuit]]):
                loads[table.firsts[circuit], row] += amount
                loads[table.ends[circuit], row] -= amount
        loads = (loads.cumsum(axis=0)[:-1] + table.workload.held)[:, : market.slots.size]
        slots = (market.slots * bands[:, market.link_of]).sum(axis=2)
        loads = loads.reshape(market.periods, *market.slots.shape).sum(axis=2) / np.maximum(
            slots, 1
        )
        needed = np.ceil(loads.reshape(*pairs.shape, -1).max(axis=2) / fill).astype(np.int64)
        bought = np.maximum.accumulate(np.clip(needed, market.free, pairs) - market.free)
        bought[-1] = pairs[-1] - market.free[-1]
        return Lines(np.minimum(market.free + bought, market.limits), bands)
