"""Which services ride each circuit: its own, or those of the clients on a wave."""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from wdmsim.model.assignment import Assignment
from wdmsim.model.clients import waves_of
from wdmsim.model.scenario import Scenario
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.sharing import client_rates


class Rider(NamedTuple):
    """One service's part of one circuit."""

    service: int
    clients: int  # 0 if the circuit is its own
    gbps: float


class Riders:
    """The riders of the circuits that stand at a scenario's start."""

    def __init__(self, scenario: Scenario, assignment: Assignment) -> None:
        services, rate = scenario.traffic.services, scenario.circuit_gbps
        each = [
            s.gbps / s.count if s.gbps and s.count and not s.by_year else rate(s) for s in services
        ]
        owners, rates = assignment.circuits["service"].tolist(), client_rates(scenario)
        self.on = [[] if rates[own] else [Rider(own, 0, each[own])] for own in owners]  # by circuit
        self.has_clients = bool(rates.any())
        if self.has_clients:
            clients = Inventory(scenario).clients
            rides = waves_of(clients, assignment.circuits).tolist(), clients["service"].tolist()
            for (wave, service), count in sorted(Counter(zip(*rides, strict=True)).items()):
                self.on[wave].append(Rider(service, count, count * float(rates[service])))
        self.gbps = np.array([sum(rider.gbps for rider in riders) for riders in self.on])

    def rows_by_service(self) -> dict[int, tuple[int, ...]]:
        """Return the circuits of each service that has any, in the scenario's order."""
        rows = defaultdict(list)
        for row, riders in enumerate(self.on):
            for rider in riders:
                rows[rider.service].append(row)
        return {service: tuple(rows[service]) for service in sorted(rows)}
