"""Keeps a timetable within the yearly budgets, by buying early or else by making circuits wait.

It also starts, as soon as there is room, the circuits that found none at first.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wdmsim.planning.buying.ejection import Places
from wdmsim.planning.buying.market import Lines
from wdmsim.planning.buying.repair import Repairer
from wdmsim.planning.buying.schedule import BuySchedule
from wdmsim.provision.bill import StockPart, part_price

_PAIR = -1  # in place of a band


@dataclass
class _Order:
    """One pair or one band for a link, or else one part."""

    thing: StockPart | tuple[int, int]
    price: float  # today's
    needed: int
    period: int


def funded(repairer: Repairer) -> BuySchedule:
    """Return a timetable's plan, with each circuit starting as soon as it has room and money."""
    table = repairer.table
    if not table.market.budgets and table.placed.all():
        return BuySchedule.of(table)
    before = table.memento()
    schedule = _Funding(repairer).schedule()
    table.restore(before)
    return schedule


class _Funding:
    """Admits circuits in turn. Each purchase is first paid for in the earliest year that can."""

    def __init__(self, repairer: Repairer) -> None:
        self._repairer, self._table, self._market = repairer, repairer.table, repairer.market
        self._outfitter, self._workload = self._table.layout.outfitter, self._table.workload
        years = self._market.years.tolist()
        self._lasts = {year: period for period, year in enumerate(years)}
        self._left = {year: self._market.budgets.get(year, np.inf) for year in years}
        self._orders: list[_Order] = []
        self._latest: dict[int, int] = {}  # by link: the period of its last order
        self._owned = Counter(self._workload.owned)
        self._used: dict[tuple[StockPart, int], np.ndarray] = defaultdict(
            lambda: np.zeros(len(years), np.int64)
        )
        self._priced = bool(self._market.budgets and self._outfitter.end_prices.any())
        for circuit, chain in self._outfitter.installed() if self._priced else ():
            for part, side, count in self._outfitter.parts(chain):
                self._used[part, side][: self._workload.ends[circuit]] += count

    def schedule(self) -> BuySchedule:
        table, market, order = self._table, self._market, self._repairer.order
        planned = Places(*map(np.copy, table.places))
        table.remove(np.flatnonzero(table.placed))
        table.light(market.today())
        order = order[np.argsort(-self._workload.values[self._workload.new][order], kind="stable")]
        for period in range(market.periods):
            wanted = table.waiting(
                order[(table.firsts[order] <= period) & (period < table.ends[order])]
            )
            table.start(wanted, period)
            hopeless: set[tuple[int, int]] = set()
            for circuit in wanted.tolist():
                key = table.kinds[circuit], table.ends[circuit]
                if table.put_back(circuit, planned) and self._admit(circuit, period):
                    continue
                if key not in hopeless and not self._admit(circuit, period):
                    hopeless.add(key)
        return self._as_late_as_can_be()

    def _admit(self, circuit: int, period: int) -> bool:
        """Buy what a circuit needs on its place, or else on its cheapest, if that can be paid."""
        table, own, before = self._table, np.array([circuit]), self._table.lines.copy()
        if table.places.options[circuit] >= 0:
            _, links, bands, fibers = table.hops(own)
            pairs, lit = table.lines
            needed = before.pairs[period].copy()
            np.maximum.at(needed, links, fibers + 1)
            pairs[period:] = np.minimum(
                pairs[period:] + needed - pairs[period], self._market.limits
            )
            lit[period:, links, bands] = True
            table.light(table.lines)
        else:
            self._repairer.grow(own, period)
        if table.placed[circuit] and self._pay(circuit, period, before):
            return True
        table.remove(own)
        table.light(before)
        return False

    def _pay(self, circuit: int, period: int, before: Lines) -> bool:
        """Order what a placed circuit takes beyond the lines `before`, all of it or none."""
        table, scenario = self._table, self._market.scenario
        things = self._line_orders(period, before)
        counts, life = Counter[tuple[StockPart, int]](), slice(period, table.ends[circuit])
        for chain in table.layout.options[table.places.options[circuit]] if self._priced else ():
            for part, side, count in self._outfitter.parts(chain):
                counts[part, side] += count
        more = Counter[StockPart]()
        for (part, side), count in counts.items():
            more |= Counter(
                {part: int(self._used[part, side][life].max()) + count - self._owned[part]}
            )
        things += [(part, part_price(scenario, part)) for part in more.elements()]
        left, latest, orders = dict(self._left), dict(self._latest), []
        for thing, price in things:
            link = None if isinstance(thing, StockPart) else thing[0]
            earliest = (
                0 if link is None else max(latest.get(link, 0), min(self._market.ready, period))
            )
            if (when := next(self._payable(price, earliest, period, left), None)) is None:
                return False
            left[self._market.years[when]] -= price * self._market.levels[when]
            latest |= {} if link is None else {link: when}
            orders.append(_Order(thing, price, period, when))
        self._left, self._latest = left, latest
        self._orders += orders
        self._owned += more
        for key, count in counts.items():
            self._used[key][life] += count
        return True

    def _payable(
        self, price: float, earliest: int, latest: int, left: dict[int, float]
    ) -> Iterator[int]:
        """Yield the last period of each year, within these, whose budget has the price left."""
        for year, last in self._lasts.items():
            when = min(last, latest)
            fits = price * self._market.levels[when] <= left[year] * (1 + 1e-12) + 1e-9
            if when >= earliest and self._market.years[when] == year and fits:
                yield when

    def _line_orders(
        self, period: int, before: Lines
    ) -> list[tuple[StockPart | tuple[int, int], float]]:
        """Return each band and pair that the table has in a period beyond these, with its price."""
        market, (pairs, bands) = self._market, self._table.lines
        now, found = Lines(before.pairs[period].copy(), before.bands[period].copy()), []
        things: list[tuple[int, int]] = [
            (k, b) for k, b in np.argwhere(bands[period] > now.bands).tolist()
        ]
        things += [
            (k, _PAIR) for k in np.arange(len(now.pairs)).repeat(pairs[period] - now.pairs).tolist()
        ]
        for link, band in things:
            worth = market.worth(now, market.free[period])[link]
            if band == _PAIR:
                now.pairs[link] += 1
            else:
                now.bands[link, band] = True
            found.append(
                ((link, band), float(market.worth(now, market.free[period])[link] - worth))
            )
        return found  # type: ignore[return-value]

    def _as_late_as_can_be(self) -> BuySchedule:
        """Move each order to the latest year that can pay. Those of a link keep their turns."""
        market, latest = self._market, dict[int, int]()
        lines, owned = market.today(), [Counter(self._workload.owned) for _ in market.years]
        for order in self._orders[::-1]:
            link = None if isinstance(order.thing, StockPart) else order.thing[0]
            self._left[market.years[order.period]] += order.price * market.levels[order.period]
            last = (
                order.needed if link is None else min(order.needed, latest.get(link, order.needed))
            )
            when = max(
                self._payable(order.price, order.period, last, self._left), default=order.period
            )
            self._left[market.years[when]] -= order.price * market.levels[when]
            if isinstance(order.thing, StockPart):
                for parts in owned[when:]:
                    parts[order.thing] += 1
                continue
            latest[order.thing[0]] = when
            if order.thing[1] == _PAIR:
                lines.pairs[when:, link] += 1
            else:
                lines.bands[when:, link, order.thing[1]] = True
        self._table.light(Lines(np.minimum(lines.pairs, market.limits), lines.bands))
        return BuySchedule.of(self._table, tuple(owned))
