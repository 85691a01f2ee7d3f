"""What cuts have cost each class of service."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from wdmsim.model.lightpaths import NOBODY
from wdmsim.model.traffic import Traffic
from wdmsim.sim.running_network import RunningNetwork
from wdmsim.state.kernel.tables import CARRIED


class ServiceClass(NamedTuple):
    """Circuits that are restored and counted alike. The greater class is restored first."""

    priority: int
    standing: bool
    protected: bool

    @property
    def name(self) -> str:
        guard = "Protected" if self.protected else "Unprotected"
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

    def count(self, lost: bool, dropped: bool) -> None:
        """Count a circuit that is hit: whether it `lost` every leg, and whether it stays down."""
        self.hit += 1
        self.protected += not lost
        self.restored += lost and not dropped
        self.dropped += dropped

    @property
    def availability(self) -> float:
        return 1 - self.down_days / (self.up_days + self.down_days) if self.down_days else 1.0


def availability_text(availability: float) -> str:
    """Return a percentage with two digits past its nines, so that no outage rounds to 100%."""
    if availability >= 1:
        return "100%"
    if availability > 0.999_999:
        return "over 99.9999%"
    return f"{availability:.{max(math.ceil(-math.log10(1 - availability)) - 1, 1)}%}"


def total(accounts: Iterable[Account]) -> Account:
    return Account(*map(sum, zip(*(vars(account).values() for account in accounts), strict=True)))


_service_class = cache(ServiceClass)


class Ledger:
    def __init__(self, traffic: Traffic, state: RunningNetwork) -> None:
        self._state = state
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

    @staticmethod
    def classes_of(circuits: np.ndarray) -> list[ServiceClass]:
        fields = circuits["priority"], circuits["service"] != NOBODY, circuits["protected"] == 1
        return list(map(_service_class, *(field.tolist() for field in fields)))

    def statement(
        self, now: float, open_outages: Sequence[tuple[ServiceClass, float]]
    ) -> dict[ServiceClass, Account]:
        """Return the accounts up to now, with the days so far of outages that have not ended."""
        accounts = {kind: replace(account) for kind, account in self.accounts.items()}
        for kind, days in open_outages:
            accounts[kind].down_days += days
        served = self._state.tally.booked_days - self._state.days_owed(now)
        for kind, account in accounts.items():
            if kind.standing:
                placed_days = self._standing[kind] * now - self._late_days[kind]
                account.up_days = placed_days - account.down_days
            else:
                account.up_days = max(float(served[int(kind.protected)]), 0.0)
        return accounts
