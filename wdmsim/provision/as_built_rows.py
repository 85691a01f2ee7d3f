"""What a network that is written back keeps of its clients and of the orders still to come."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from wdmsim.model.assignment import Assignment
from wdmsim.model.limits import MAX_NAME_LENGTH
from wdmsim.model.scenario import Scenario
from wdmsim.model.traffic import Service
from wdmsim.provision.waves import clients_of, riders

_OF_THE_WAVE = (
    *("a", "z", "pinned", "circuit_gbps"),
    *("route", "wavelength", "mode", "regenerators"),
    *("protection_route", "protection_wavelength", "protection_mode", "protection_regenerators"),
)


def with_clients_and_orders(
    scenario: Scenario, assignment: Assignment, built: Sequence[Service]
) -> Iterator[Service]:
    """Yield the service that is `built` for each circuit or, for a wave, its clients on it.

    Then yield what starts later. What has ceased is left out.
    """
    services, today = scenario.traffic.services, scenario.start.date()
    riding = riders(clients_of(scenario, assignment), assignment.circuits)
    parts = Counter(index for clients in riding.values() for index, _ in clients)
    written, standing_gbps, unit_gbps = Counter[int](), defaultdict[int, float](float), {}
    for circuit, (lead, rate) in enumerate(assignment.circuits[["service", "gbps"]].tolist()):
        for (index, gbps), count in riding.get(circuit, {(lead, rate): 1}).items():
            row = built[circuit]
            if circuit in riding:
                written[index] += 1
                row = _on_wave(services[index], row, written[index] * (parts[index] > 1))
                row = replace(row, count=count, client_gbps=gbps, gbps=None)
            standing_gbps[index] += count * gbps
            unit_gbps[index] = gbps
            yield replace(row, by_year=(), growth=0.0) if row.by_year else row
    for index, own in enumerate(services):
        if own.by_year and index in unit_gbps:
            yield from _rest_by_year(own, today, standing_gbps[index], unit_gbps[index])
        elif index not in unit_gbps and today < (own.end or date.max):
            yield from [own] * bool(own.by_year or today < (own.start or today))


def _on_wave(own: Service, wave: Service, number: int) -> Service:
    name = own.name and own.name[: MAX_NAME_LENGTH - 10] + f" #{number}" if number else own.name
    if wave.wavelength is None:
        return replace(own, name=name, wavelength=None, protection_wavelength=None, pinned=False)
    via = own.via if own.a == wave.a else own.via[::-1]
    return replace(own, name=name, via=via, **{key: getattr(wave, key) for key in _OF_THE_WAVE})


def _rest_by_year(own: Service, today: date, standing: float, unit: float) -> Iterator[Service]:
    """Yield a row for the volumes beyond what stands, from the day on which they pass it."""
    points = [((date(year, 1, 1) - today).days, gbps) for year, gbps in own.by_year]
    days, volumes = zip(*[(0, standing)] * (points[0][0] > 0), *points, strict=True)
    excess = np.interp(np.arange(1, days[-1] + 1), days, volumes) - standing
    if (excess > 0).any():
        start = today + timedelta(1 + (first := int((excess > 0).argmax())))
        rest = ((y, max(gbps - standing, 0)) for y, gbps in own.by_year if date(y, 1, 1) >= start)
        row = replace(own, wavelength=None, protection_wavelength=None, pinned=False, count=1)
        if not own.client_gbps:
            row = replace(row, gbps=min(math.ceil(excess[first]), unit), circuit_gbps=unit)
        if start < (own.end or date.max):
            yield replace(row, start=start, by_year=tuple(rest))
