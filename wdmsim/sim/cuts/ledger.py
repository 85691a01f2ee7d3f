"""What cuts have cost each class of service."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from wdmsim.model.lightpaths import NOBODY
from wdmsim.model.settings import Failures
from wdmsim.model.traffic import Traffic
from wdmsim.sim.running_network import RunningNetwork
from wdmsim.sim.statistics import Estimate
from wdmsim.state.kernel.tables import CARRIED

_Z_95 = 1.96


class ServiceClass(NamedTuple):
    """Circuits that are restored and counted alike. The greater class is restored first."""

    priority: int
    standing: bool
    protected: bool
    restored: bool = False  # whatever the policy says

    @property
    def name(self) -> str:
        guard = "Protected" if self.protected else "Restored" if self.restored else "Unprotected"
        rank = f", priority {self.priority}" if self.priority else ""
        return f"{guard} {'services' if self.standing else 'requests'}{rank}"


@dataclass
class Account:
    """What cuts did to one class. Each hit ends as `protected`, `restored` or `dropped`."""

    hit: int = 0
    protected: int = 0  # stayed up on the other lightpath
    restored: int = 0
    dropped: int = 0
    down_days: float = 0.0
    up_days: float = 0.0
    squared_days: float = 0.0  # the sum, over cuts, of the square of the days down that each cost

    def count(self, lost: bool, dropped: bool) -> None:
        """Count a circuit that is hit: whether it `lost` every leg, and whether it stays down."""
        self.hit += 1
        self.protected += not lost
        self.restored += lost and not dropped
        self.dropped += dropped

    @property
    def availability(self) -> float:
        return 1 - self.down_days / (self.up_days + self.down_days) if self.down_days else 1.0

    def interval(self, days: float, failures: Failures) -> Estimate:
        """Return the availability after so many days, with a 95% interval if cuts come at random.

        The days down are a Poisson number of outages of varied size, so the interval is that of a
        gamma distribution with their mean and variance. Its lower end allows for one more outage:
        of the usual size or, if there has been none, of the whole class until a repair.
        """
        whole, down, squared = self.up_days + self.down_days, self.down_days, self.squared_days
        if not (failures.cuts_per_1000_km_year and whole > 0 and days > 0):
            return Estimate(self.availability)
        one_more = failures.repair_time * (1 if squared else whole / days)
        one_more = max(one_more, squared / down if down else 0)
        most = _gamma_quantile(down + one_more, squared + one_more**2, _Z_95)
        least = _gamma_quantile(down, squared, -_Z_95) if squared else 0.0
        return Estimate(self.availability, max(1 - most / whole, 0.0), 1 - least / whole)


def _gamma_quantile(mean: float, variance: float, z: float) -> float:
    """Return the quantile at a normal deviate, by the cube-root approximation."""
    spread = variance / (9 * mean**2)
    return mean * max(1 - spread + z * math.sqrt(spread), 0.0) ** 3


def availability_text(availability: float) -> str:
    """Return a percentage with two digits past its nines, so that no outage rounds to 100%."""
    if availability >= 1:
        return "100%"
    if availability > 0.999_999:
        return "over 99.9999%"
    return f"{availability:.{max(math.ceil(-math.log10(1 - availability)) - 1, 1)}%}"


def interval_text(availability: Estimate) -> str:
    """Return a simulated availability with its interval, or else say that nothing was down."""
    mean, low, high = availability.mean, availability.low, availability.high
    if low is None or high is None:
        return availability_text(mean) if mean < 1 else "no outage"
    if mean >= 1:
        return f"at least {availability_text(low).removeprefix('over ')}"
    return f"{availability_text(mean)} ({availability_text(low)} to {availability_text(high)})"


def total(accounts: Iterable[Account]) -> Account:
    return Account(*map(sum, zip(*(vars(account).values() for account in accounts), strict=True)))


_service_class = cache(ServiceClass)


class Ledger:
    def __init__(self, traffic: Traffic, state: RunningNetwork) -> None:
        self._state = state
        self._restored = np.array([*(service.restored for service in traffic.services), False])
        self._days_by_cut: defaultdict[tuple[ServiceClass, float], float] = defaultdict(float)
        self._standing = Counter(self.classes_of(state.circuits[state.with_status(CARRIED)]))
        shares = {False: 1 - traffic.protected_share, True: traffic.protected_share}
        requests = [ServiceClass(0, False, p) for p in shares if shares[p] and traffic.has_requests]
        self.accounts = {c: Account() for c in sorted([*self._standing, *requests], reverse=True)}
        self._late_days: defaultdict[ServiceClass, float] = defaultdict(float)  # before placing

    def enter(self, services: np.ndarray, now: float) -> None:
        for kind in self.classes_of(services):
            self._standing[kind] += 1
            self._late_days[kind] += now
            self.accounts.setdefault(kind, Account())

    def leave(self, services: np.ndarray, now: float) -> None:
        for kind in self.classes_of(services):
            self._standing[kind] -= 1
            self._late_days[kind] -= now

    def book_outage(self, kind: ServiceClass, since: float, until: float) -> None:
        """Book one circuit's outage. Those that began together are no independent evidence."""
        account, before = self.accounts[kind], self._days_by_cut[kind, since]
        self._days_by_cut[kind, since] += until - since
        account.down_days += until - since
        account.squared_days += self._days_by_cut[kind, since] ** 2 - before**2

    def close_outages(self) -> None:
        """Note that no circuit is down."""
        self._days_by_cut.clear()

    def classes_of(self, circuits: np.ndarray) -> list[ServiceClass]:
        fields = circuits["priority"], circuits["service"] != NOBODY, circuits["protected"] == 1
        restored = self._restored[circuits["service"]]
        return list(map(_service_class, *(field.tolist() for field in (*fields, restored))))

    def statement(
        self, now: float, open_outages: Sequence[tuple[ServiceClass, float]]
    ) -> dict[ServiceClass, Account]:
        """Return the accounts up to now, with the days so far of outages that have not ended."""
        accounts = {kind: replace(account) for kind, account in self.accounts.items()}
        ongoing: defaultdict[ServiceClass, float] = defaultdict(float)
        for kind, days in open_outages:
            accounts[kind].down_days += days
            ongoing[kind] += days
        for kind, days in ongoing.items():
            accounts[kind].squared_days += days**2
        served = self._state.tally.booked_days - self._state.days_owed(now)
        for kind, account in accounts.items():
            if kind.standing:
                placed_days = self._standing[kind] * now - self._late_days[kind]
                account.up_days = placed_days - account.down_days
            else:
                account.up_days = max(float(served[int(kind.protected)]), 0.0)
        return accounts
