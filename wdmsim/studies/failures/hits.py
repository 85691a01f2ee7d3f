"""One failure in detail: the fate of each service that it hits, and the routes involved."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from wdmsim.model.causes import Cause
from wdmsim.model.lightpaths import ANY, Position
from wdmsim.model.network import Network
from wdmsim.model.risks import Risk
from wdmsim.model.routes import Route
from wdmsim.model.scenario import Scenario
from wdmsim.provision.listing import circuit_name, route_text
from wdmsim.routing.limited import NO_LIMITS
from wdmsim.studies.failures.cutting import Cutter, parts_without
from wdmsim.studies.failures.riders import Riders

FATES = ("lost", "restored", "protected")
NO_CHANNEL = "no-channel"  # capacity or continuity, which are one where all routes are searched


class Hit(NamedTuple):
    """The circuits of one service that fare alike in a failure."""

    service: int
    fate: str
    cause: str | None  # of a loss
    broken: tuple[Route, ...]
    onward: Route  # the new route, or that of the lightpath that survives
    channels: tuple[int, ...]  # on that route
    units: int  # its own circuits, or the waves that its clients ride
    clients: int
    gbps: float
    leads: int  # those of `units` on which it is listed first, so that each circuit counts once


def hits_of(cutter: Cutter, risk: Risk, riders: Riders) -> list[Hit]:
    """Return the fate of each service that a failure hits, the lost first."""
    outcome, found = cutter.cut(risk), dict[tuple, list[tuple[int, int, float, bool]]]()
    damage, causes = outcome.damage, _causes(cutter, risk, outcome.lost)
    stood, restored = damage.lightpaths.leg_by_leg(), outcome.after.leg_by_leg()
    for index, row in enumerate(damage.rows.tolist()):
        legs = stood.of(np.array([index]))
        before = dict(zip(legs.legs.tolist(), legs.positions(), strict=True))
        broken = tuple(
            route for leg, (route, *_) in before.items() if not damage.intact[index, leg]
        )
        fate, cause, onward = "lost", None, Position((), ANY)
        if not damage.down[index]:
            fate, onward = "protected", before[int(damage.intact[index].argmax())]
        elif outcome.ending[index]:
            cause = "own-site"
        elif outcome.restored[index]:
            fate, [onward] = "restored", restored.of(np.array([index])).positions()
        else:
            cause = causes[row] if cutter.restores[row] else "no-restoration"
        for place, (service, clients, gbps) in enumerate(riders.on[row]):
            parts = found.setdefault((service, fate, cause, broken, onward.route), [])
            parts.append((onward.wavelength + 1, clients, gbps, place == 0))
    hits = []
    for key, parts in found.items():
        channels, *amounts = zip(*parts, strict=True)
        hits.append(
            Hit._make((*key, tuple(sorted({*channels} - {0})), len(parts), *map(sum, amounts)))
        )
    return sorted(hits, key=lambda hit: FATES.index(hit.fate))


def _causes(cutter: Cutter, risk: Risk, lost: np.ndarray) -> dict[int, str]:
    network = cutter.scenario.network
    parts = parts_without(network, [*risk.links, *cutter.state.down])
    parted = parts[cutter.a[lost]] != parts[cutter.z[lost]]
    stuck = ~cutter.routable(risk, lost)
    slow = stuck & cutter.routable(risk, lost, lambda own: replace(own, max_latency_ms=None))
    barred = stuck & cutter.routable(risk, lost, lambda own: NO_LIMITS)
    why = Cause.LATENCY.value, Cause.NO_ROUTE.value, Cause.REACH.value
    causes = np.select([slow, parted | barred, stuck & network.has_reach], why, NO_CHANNEL)
    return dict(zip(lost.tolist(), causes.tolist(), strict=True))


def hit_entry(scenario: Scenario, hit: Hit) -> dict[str, Any]:
    network = scenario.network
    km = float(network.km[[arc >> 1 for arc in hit.onward]].sum()) if hit.onward else math.nan
    return service_entry(scenario, hit.service) | {
        "priority": scenario.traffic.services[hit.service].priority,
        "count": hit.units,
        "fate": hit.fate,
        "cause": hit.cause,
        "broken": "; ".join(route_text(network, route) for route in hit.broken),
        "route": route_text(network, hit.onward) or None,
        "km": None if math.isnan(km) else round(km, 1),
        "channels": _runs(hit.channels) or None,
        "clients": hit.clients,
        "gbps": round(hit.gbps, 6),
    }


def _runs(channels: tuple[int, ...]) -> str:
    """Return text such as "1, 4–7"."""
    groups = groupby(enumerate(channels), lambda entry: entry[1] - entry[0])
    runs = ([channel for _, channel in run] for _, run in groups)
    return ", ".join(f"{run[0]}–{run[-1]}" if run[1:] else f"{run[0]}" for run in runs)


def flows(network: Network, down: Iterable[int], hits: Iterable[Hit]) -> dict[str, np.ndarray]:
    """Return for each link whether it is down, and how many lightpaths of each fate use it."""
    counts = {key: np.zeros(len(network.links), np.int64) for key in ("broken", *FATES)}
    for hit in hits:
        for route in hit.broken:
            links = [arc >> 1 for arc in route]
            counts["broken"][links] += hit.leads
            counts["lost"][links] += hit.leads * (hit.fate == "lost")
        counts[hit.fate][[arc >> 1 for arc in hit.onward]] += hit.leads
    return {"down": np.isin(np.arange(len(network.links)), list(down)), **counts}


def service_entry(scenario: Scenario, index: int) -> dict[str, Any]:
    service, sites = scenario.traffic.services[index], scenario.network.site_names
    name = circuit_name(scenario, index)
    return {"service": index, "name": name, "a": sites[service.a], "z": sites[service.z]}
