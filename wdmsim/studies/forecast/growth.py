"""How many lightpaths each service has in each quarter."""

import calendar
from datetime import date
from numbers import Integral

import numpy as np

from wdmsim.errors import InputError
from wdmsim.model.scenario import Scenario
from wdmsim.provision.inventory import Inventory

MAX_YEARS = 30
MAX_LIGHTPATHS = 200_000  # in any one quarter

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


def grown_counts(scenario: Scenario, years: int) -> np.ndarray:
    """Return the circuits by [quarter, service]. Gb/s round up singly, and counts together."""
    traffic, inventory = scenario.traffic, Inventory(scenario)
    order = inventory.order
    services = [traffic.services[index] for index in order.tolist()]
    a, z, today = np.array([(s.a, s.z, s.count) for s in services], dtype=np.int64).T
    rates = traffic.growth_between(a, z, len(scenario.network.sites))
    gbps = np.array([np.nan if s.gbps is None else s.gbps for s in services])
    plain = np.isnan(gbps)
    sizes = np.where(plain, today, gbps / inventory.gbps[order])
    counts = [today]
    for quarter in range(4 * years + 1):
        grown = sizes * (1 + rates) ** (quarter / 4)
        now = np.ceil(grown * (1 - _DUST))
        if np.where(plain, grown, now).sum() > MAX_LIGHTPATHS:
            raise InputError(
                f"By quarter {quarter} there are more than {MAX_LIGHTPATHS:,} lightpaths, the most "
                "that a forecast can hold. Lower traffic.growth, the traffic or the years."
            )
        now[plain] = _apportioned(grown[plain], counts[-1][plain], rates[plain])
        counts.append(now.astype(np.int64))
    return np.array(counts[1:])[:, order.argsort()]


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
