"""What cuts have cost each class of service."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from wdmsim.model.traffic import Traffic
from wdmsim.sim.kernel.circuits import CARRIED
from wdmsim.sim.kernel.spectrum import NOBODY
from wdmsim.sim.plant import Plant


class ServiceClass(NamedTuple):
    """The greater is restored first."""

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
    """Each hit ends as one of `protected`, `restored` and `dropped`."""

    hit: int = 0
    protected: int = 0  # stayed up on the other lightpath
    restored: int = 0
    dropped: int = 0
    down_days: float = 0.0
    up_days: float = 0.0

    @property
    def availability(self) -> float:
        return 1 - self.down_days / (self.up_days + self.down_days) if self.down_days else 1.0


def availability_text(availability: float) -> str:
    """A percentage with two digits past its nines, so that an outage never rounds to 100%."""
    if availability >= 1:
        return "100%"
    if availability > 0.999_999:
        return "over 99.9999%"
    return f"{availability:.{max(math.ceil(-math.log10(1 - availability)) - 1, 1)}%}"


def total(accounts: Iterable[Account]) -> Account:
    return Account(*map(sum, zip(*(vars(account).values() for account in accounts), strict=True)))


class Ledger:
    def __init__(self, traffic: Traffic, plant: Plant) -> None:
        self._services, self._plant = traffic.services, plant
        placed = plant.connections["service"][plant.connections["status"] == CARRIED]
        self._standing: Counter[ServiceClass] = Counter()
        for index, count in enumerate(np.bincount(placed, minlength=0).tolist()):
            if count:
                service = traffic.services[index]
                self._standing[ServiceClass(service.priority, True, service.protected)] += count
        shares = {False: 1 - traffic.protected_share, True: traffic.protected_share}
        requests = [ServiceClass(0, False, p) for p in shares if shares[p] and traffic.has_requests]
        self.accounts = {c: Account() for c in sorted([*self._standing, *requests], reverse=True)}

    def class_of(self, connection: int) -> ServiceClass:
        service, protected = self._plant.connections[connection][["service", "protected"]].item()
        priority = 0 if service == NOBODY else self._services[service].priority
        return ServiceClass(priority, service != NOBODY, bool(protected))

    def statement(
        self, now: float, open_outages: Sequence[tuple[ServiceClass, float]]
    ) -> dict[ServiceClass, Account]:
        """A copy of the accounts up to now, with the days so far of outages that have not ended."""
        accounts = {kind: replace(account) for kind, account in self.accounts.items()}
        for kind, days in open_outages:
            accounts[kind].down_days += days
        served = self._plant.state.tally.booked_days - self._plant.days_owed(now)
        for kind, account in accounts.items():
            if kind.standing:
                account.up_days = self._standing[kind] * now - account.down_days
            else:
                account.up_days = max(float(served[int(kind.protected)]), 0.0)
        return accounts
