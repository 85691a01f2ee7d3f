"""How many circuits or clients each service has as time goes on."""

import calendar
from collections.abc import Iterator
from datetime import date
from functools import cached_property
from numbers import Integral

import numpy as np

from wdmsim.errors import InputError
from wdmsim.model.fields import DAYS_A_YEAR
from wdmsim.model.limits import MAX_SERVICES
from wdmsim.model.scenario import Scenario
from wdmsim.model.traffic import Service

MAX_YEARS = 30
MAX_LIGHTPATHS = 200_000  # in any one quarter
NEVER = 2**40  # in place of a day

_DUST = 1e-12  # so that 100 Gb/s grown by 100% is two lightpaths of 100, and not three


def quarter_dates(start: date, years: int) -> list[date]:
    """Return the same day of every third month, or the last day of a month that is too short."""
    if isinstance(years, bool) or not isinstance(years, Integral) or not 1 <= years <= MAX_YEARS:
        raise InputError(f"The years must be a whole number from 1 to {MAX_YEARS}: not {years!r}.")
    if start.year + years > date.max.year:
        raise InputError(f"The forecast would end after the year {date.max.year}. Start earlier.")
    dates = []
    for quarter in range(4 * years + 1):
        more_years, month = divmod(start.month - 1 + 3 * quarter, 12)
        _, days = calendar.monthrange(start.year + more_years, month + 1)
        dates.append(date(start.year + more_years, month + 1, min(start.day, days)))
    return dates


def states_a_future(service: Service) -> bool:
    """Return whether a service has dates, volumes by year or a growth rate of its own."""
    return bool(service.start or service.end or service.by_year or service.growth)


class Sizes:
    """When each service is live, and its size in units: its clients, or else its circuits.

    Arrays go by service, and days count from the scenario's start.
    """

    def __init__(self, scenario: Scenario, unit_gbps: np.ndarray, clients: np.ndarray) -> None:
        """`clients` tells which services are made of clients."""
        self._scenario, self._unit_gbps, self._clients = scenario, unit_gbps, clients
        self._services = services = scenario.traffic.services
        self._first = scenario.start.date()
        self.starts = np.array([max(self._day(s.start, 0), 0) for s in services], dtype=np.int64)
        self.ends = np.array([self._day(s.end, NEVER) for s in services], dtype=np.int64)
        self.own = np.array([service.count for service in services], dtype=np.int64)  # at its start
        self._listed = np.flatnonzero([bool(service.by_year) for service in services])
        self.own[self._listed] = self._as_listed(self.starts[self._listed])

    def live_on(self, day: int) -> np.ndarray:
        return np.asarray((self.starts <= day) & (day < self.ends))

    def factors(self, years: float, day: int) -> np.ndarray:
        """Return how much each service's rate has grown it by a day, which is so many years on."""
        since = np.where(self.starts > 0, np.maximum(day - self.starts, 0) / DAYS_A_YEAR, years)
        return np.asarray((1 + self._rates) ** since)

    def steps(
        self, quarters: list[date], order: np.ndarray, grows: bool = True
    ) -> Iterator[tuple[int, np.ndarray]]:
        """Yield each day on which sizes are reviewed, with every size from then on.

        Rates apply on each quarter's date if the traffic `grows`. Listed volumes apply then, and on
        1 January. A service that is not live keeps its size. Ties go by the services' `order`.
        """
        days = {self._day(day, 0): index for index, day in enumerate(quarters) if index}
        years = range(self._first.year + 1, quarters[-1].year + 1) if len(self._listed) else ()
        counts = self.own
        for day in sorted({*days, *(self._day(date(year, 1, 1), 0) for year in years)}):
            counts, live = counts.copy(), self.live_on(day) & (self.starts < day)
            listed = self._as_listed(np.full(len(self._listed), day))
            counts[self._listed] = np.where(live[self._listed], listed, counts[self._listed])
            live[self._listed] = False
            if grows and day in days:
                self._grow(counts, order[live[order]], days[day], day)
            self._check(counts[self.live_on(day)], self._clients[self.live_on(day)], day)
            yield day, counts

    def _grow(self, counts: np.ndarray, chosen: np.ndarray, quarter: int, day: int) -> None:
        """Volumes round up singly. Counts of circuits, and of clients of one rate, do together."""
        rates, volumes = self._rates[chosen], self._volumes[chosen]
        whole, clients = np.isnan(volumes), self._clients[chosen]
        grown = np.where(whole, self.own[chosen], volumes) * self.factors(quarter / 4, day)[chosen]
        now, before = np.ceil(grown * (1 - _DUST)), counts[chosen]
        self._check(np.where(whole, grown, now), clients, day)
        plain = whole & ~clients
        now[plain] = _apportioned(grown[plain], before[plain], rates[plain])
        for gbps in np.unique(self._unit_gbps[chosen[clients]]):
            alike = np.flatnonzero(clients & (self._unit_gbps[chosen] == gbps))
            pairs = self._pairs[chosen[alike]]
            now[alike] = _pooled(grown[alike], before[alike], rates[alike], pairs)
        counts[chosen] = now

    def _check(self, sizes: np.ndarray, clients: np.ndarray, day: int) -> None:
        for chosen, most, what in (
            (~clients, MAX_LIGHTPATHS, "lightpaths"),
            (clients, MAX_SERVICES, "clients"),
        ):
            if sizes[chosen].sum() > most:
                raise InputError(
                    f"By quarter {round(4 * day / DAYS_A_YEAR)} there are more than {most:,} "
                    f"{what}, the most that a forecast can hold. Lower traffic.growth, the "
                    "traffic or the years."
                )

    @cached_property
    def _ends(self) -> np.ndarray:
        return np.array([(s.a, s.z) for s in self._services], dtype=np.int64).reshape(-1, 2)

    @cached_property
    def _pairs(self) -> np.ndarray:
        ends = self._ends if self._scenario.network.simplex else np.sort(self._ends)
        return np.asarray(ends[:, 0] * len(self._scenario.network.sites) + ends[:, 1])

    @cached_property
    def _rates(self) -> np.ndarray:
        a, z = self._ends.T
        usual = self._scenario.traffic.growth_between(a, z, len(self._scenario.network.sites))
        own = np.array([service.growth for service in self._services], dtype=float)
        return np.where(np.isnan(own), usual, own)

    @cached_property
    def _volumes(self) -> np.ndarray:
        """Each volume in circuits, or NaN for a service that is counted."""
        gbps = np.array([service.gbps for service in self._services], dtype=float)
        return np.where(self._clients, np.nan, gbps / self._unit_gbps)

    def _as_listed(self, days: np.ndarray) -> np.ndarray:
        """Return the size of each service that lists its years, each on its own day."""
        gbps = [
            np.interp(day, *curve, left=0) for day, curve in zip(days, self._curves, strict=True)
        ]
        sizes = np.ceil(np.array(gbps) / self._unit_gbps[self._listed] * (1 - _DUST))
        if sizes.sum() > MAX_SERVICES:
            raise InputError(
                f"The volumes by year make more than {MAX_SERVICES:,} circuits or clients. "
                "Give them in Gb/s."
            )
        return sizes.astype(np.int64)

    @cached_property
    def _curves(self) -> list[tuple[list[int], list[float]]]:
        """The days and volumes through which each listed service goes, in straight lines."""
        curves = []
        for index in self._listed.tolist():
            own, start = self._services[index], int(self.starts[index])
            days = [self._day(date(year, 1, 1), 0) for year, _ in own.by_year]
            gbps = [volume for _, volume in own.by_year]
            sized = own.gbps or own.client_gbps or own.circuit_gbps or own.count > 1
            if start < days[0] and (sized or own.wavelength is not None):
                days, gbps = [start, *days], [own.gbps or own.count * self._unit_gbps[index], *gbps]
            elif start < days[0] and own.start:
                days, gbps = [start, *days], [gbps[0], *gbps]
            curves.append((days, gbps))
        return curves

    def _day(self, day: date | None, otherwise: int) -> int:
        return otherwise if day is None else (day - self._first).days


def _pooled(
    grown: np.ndarray, before: np.ndarray, rates: np.ndarray, pairs: np.ndarray
) -> np.ndarray:
    """Apportion clients among the pairs of sites, and then each pair's among its rows."""
    _, firsts, pools = np.unique(3 * pairs + np.sign(rates), return_index=True, return_inverse=True)
    totals = _apportioned(np.bincount(pools, grown), np.bincount(pools, before), rates[firsts])
    counts = before.astype(float)
    while (missing := totals - np.bincount(pools, counts)).any():
        step = np.sign(missing)[pools]
        behind = np.where(counts + step < 0, -np.inf, step * (grown - counts)).round(9)
        order = np.lexsort((-behind, pools))
        turns = (np.arange(len(order)) - pools[order].searchsorted(pools[order]))[order.argsort()]
        # The row furthest behind takes all that it lacks, and those about as far behind one each.
        worst = behind[order][pools[order].searchsorted(pools)]
        gains = (turns < abs(missing)[pools]) & (behind > worst - 1)
        rounds = abs(missing) // np.maximum(np.bincount(pools, gains), 1)
        counts += step * gains * np.clip(np.floor(behind), 1, np.maximum(rounds, 1)[pools])
    return counts


def _apportioned(grown: np.ndarray, before: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """Return whole numbers with the nearest total. Those furthest behind gain first.

    No count moves against its own growth. Ties fall in an order that favours no site.
    """
    least, most = np.where(rates >= 0, before, 0), np.where(rates <= 0, before, np.inf)
    counts = np.clip(np.floor(grown), least, most)
    lots = np.random.default_rng(0).permutation(len(grown))
    while missing := int(np.floor(grown.sum() * (1 + _DUST) + 0.5) - counts.sum()):
        step = np.sign(missing)
        able = np.flatnonzero(counts < most if missing > 0 else counts > least)
        if len(able) == 0:
            break
        behind = (step * (grown - counts))[able].round(9)
        counts[able[np.lexsort((lots[able], -behind))[: abs(missing)]]] += step
    return counts
