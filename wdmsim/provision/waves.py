"""Who rides each wave of an assignment, and how full it is, as people and scripts read it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from wdmsim.model.assignment import Assignment
from wdmsim.model.clients import NO_CLIENTS, waves_of
from wdmsim.model.lightpaths import ANY, NOBODY, WORKING
from wdmsim.model.routes import Route
from wdmsim.model.scenario import Scenario
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.listing import circuit_name, route_text
from wdmsim.provision.sharing import client_rates
from wdmsim.text import rate_text

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = "wave", "a", "z", "gbps", "used_gbps", "fill", "clients", "route", "channel"


def clients_of(scenario: Scenario, assignment: Assignment | None = None) -> np.ndarray:
    """Return an assignment's CLIENT records, or else today's."""
    if assignment is not None and assignment.clients is not None:
        return assignment.clients
    return Inventory(scenario).clients if client_rates(scenario).any() else NO_CLIENTS


def riders(clients: np.ndarray, circuits: np.ndarray) -> dict[int, Counter[tuple[int, float]]]:
    """Return for each of these circuits that is a wave its clients, counted by service and rate."""
    found = defaultdict[int, Counter[tuple[int, float]]](Counter)
    on_these = (waves := waves_of(clients, circuits)) != NOBODY
    kinds = clients[on_these][["service", "gbps"]].tolist()
    for wave, kind in sorted(zip(waves[on_these].tolist(), kinds, strict=True)):
        found[wave][kind] += 1
    return dict(found)


def wave_name(scenario: Scenario, service: int, unit: int) -> str:
    """Return the name of the client that opened a wave, with a number if it opened several."""
    return circuit_name(scenario, service) + f" #{unit + 1}" * (unit > 0)


def wave_entries(scenario: Scenario, assignment: Assignment) -> list[dict[str, Any]]:
    """Return each wave with its clients. One that is not carried has no route."""
    if len(clients := clients_of(scenario, assignment)) == 0:
        return []
    assignment, sites, entries = assignment.as_listed(), scenario.network.site_names, []
    lightpaths, text = (
        assignment.lightpaths.leg_by_leg(),
        cache(partial(route_text, scenario.network)),
    )
    working = lightpaths.take(np.flatnonzero(lightpaths.legs == WORKING))
    places = zip(working.routes.as_tuples(), working.wavelengths.tolist(), strict=True)
    where: dict[int, tuple[Route, int]] = dict(zip(working.circuits.tolist(), places, strict=True))
    records = assignment.circuits[["service", "unit", "a", "z", "gbps"]].tolist()
    for wave, riding in riders(clients, assignment.circuits).items():
        (service, unit, a, z, gbps), (route, wavelength) = records[wave], where.get(wave, ((), ANY))
        used = round(sum(rate * count for (_, rate), count in riding.items()), 6)
        entries.append(
            {"wave": wave_name(scenario, service, unit), "service": service, "unit": unit}
            | {"a": sites[a], "z": sites[z], "gbps": gbps, "used_gbps": used, "fill": used / gbps}
            | {"route": text(route) if route else None}
            | {"channel": None if wavelength == ANY else wavelength + 1}
            | {"clients": client_entries(scenario, ((*kind, n) for kind, n in riding.items()))}
        )
    return entries


def fill_of(assignment: Assignment) -> dict[str, Any]:
    """Return how many clients an assignment states, and the share of their waves that they fill."""
    clients = NO_CLIENTS if assignment.clients is None else assignment.clients
    room = assignment.circuits["gbps"][np.unique(waves_of(clients, assignment.circuits))].sum()
    return {"clients": len(clients), "fill": float(clients["gbps"].sum() / room) if room else None}


def wave_table(entries: list[dict[str, Any]]) -> "pd.DataFrame":
    import pandas as pd

    rows = [entry | {"clients": clients_text(entry["clients"])} for entry in entries]
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"channel": "Int64"})


def clients_text(clients: Iterable[Mapping[str, Any]]) -> str:
    """Return text such as "C1 (100G), C7 (4 × 10G)"."""
    return ", ".join(f"{own['name']} ({size_text(own['count'], own['gbps'])})" for own in clients)


def size_text(count: int, gbps: float) -> str:
    """Return text such as "100G" or "4 × 10G"."""
    return f"{count:,} × " * (count > 1) + rate_text(gbps)


def client_entries(
    scenario: Scenario, clients: Iterable[tuple[int, float, int]]
) -> list[dict[str, Any]]:
    """Return an entry for each service, rate and count."""
    return [
        {"service": service, "name": circuit_name(scenario, service), "count": count, "gbps": gbps}
        for service, gbps, count in clients
    ]
