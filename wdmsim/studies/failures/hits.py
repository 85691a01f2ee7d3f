"""One failure in detail: the fate of each service that it hits, and the routes involved."""

from collections.abc import Iterable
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
from wdmsim.studies.failures.cutting import Cutter, parts_without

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
    units: int


def hits_of(cutter: Cutter, risk: Risk, restoration: bool) -> list[Hit]:
    """Return the fate of each service that a failure hits, the lost first."""
    outcome, found = cutter.cut(risk), dict[tuple, list[int]]()
    damage, causes = outcome.damage, _causes(cutter, risk, outcome.lost)
    for index, row in enumerate(damage.rows.tolist()):
        legs = damage.lightpaths.of(np.array([index])).leg_by_leg()
        before = dict(zip(legs.legs.tolist(), legs.positions(), strict=True))
        broken = tuple(
            route for leg, (route, *_) in before.items() if not damage.intact[index, leg]
        )
        fate, cause, onward = "lost", None, Position((), ANY)
        if not damage.down[index]:
            fate, onward = "protected", before[int(damage.intact[index].argmax())]
        elif outcome.ending[index]:
            cause = "own-site"
        elif restoration and outcome.restored[index]:
            fate, [onward] = (
                "restored",
                outcome.after.of(np.array([index])).leg_by_leg().positions(),
            )
        else:
            cause = causes[row] if restoration else "no-restoration"
        key = int(cutter.assignment.circuits["service"][row]), fate, cause, broken, onward.route
        found.setdefault(key, []).append(onward.wavelength + 1)
    hits = [Hit._make((*key, tuple(sorted({*on} - {0})), len(on))) for key, on in found.items()]
    return sorted(hits, key=lambda hit: FATES.index(hit.fate))


def _causes(cutter: Cutter, risk: Risk, lost: np.ndarray) -> dict[int, str]:
    network = cutter.scenario.network
    parts = parts_without(network, risk.links)
    parted = parts[cutter.a[lost]] != parts[cutter.z[lost]]
    too_long = ~cutter.routable(risk, lost) & network.has_reach
    causes = np.select([parted, too_long], [Cause.NO_ROUTE.value, Cause.REACH.value], NO_CHANNEL)
    return dict(zip(lost.tolist(), causes.tolist(), strict=True))


def hit_entry(scenario: Scenario, hit: Hit) -> dict[str, Any]:
    network = scenario.network
    km = network.km[[arc >> 1 for arc in hit.onward]].sum() if hit.onward else np.nan
    return service_entry(scenario, hit.service) | {
        "priority": scenario.traffic.services[hit.service].priority,
        "count": hit.units,
        "fate": hit.fate,
        "cause": hit.cause,
        "broken": "; ".join(route_text(network, route) for route in hit.broken),
        "route": route_text(network, hit.onward) or None,
        "km": round(float(km), 1),
        "channels": _runs(hit.channels) or None,
    }


def _runs(channels: tuple[int, ...]) -> str:
    """Return text such as "1, 4–7"."""
    groups = groupby(enumerate(channels), lambda entry: entry[1] - entry[0])
    runs = ([channel for _, channel in run] for _, run in groups)
    return ", ".join(f"{run[0]}–{run[-1]}" if run[1:] else f"{run[0]}" for run in runs)


def flows(network: Network, risk: Risk, hits: Iterable[Hit]) -> dict[str, np.ndarray]:
    """Return for each link whether it is down, and how many lightpaths of each fate use it."""
    counts = {key: np.zeros(len(network.links), np.int64) for key in ("broken", *FATES)}
    for hit in hits:
        for route in hit.broken:
            links = [arc >> 1 for arc in route]
            counts["broken"][links] += hit.units
            counts["lost"][links] += hit.units * (hit.fate == "lost")
        counts[hit.fate][[arc >> 1 for arc in hit.onward]] += hit.units
    return {"down": np.isin(np.arange(len(network.links)), risk.links), **counts}


def service_entry(scenario: Scenario, index: int) -> dict[str, Any]:
    service, sites = scenario.traffic.services[index], scenario.network.site_names
    name = circuit_name(scenario, index)
    return {"service": index, "name": name, "a": sites[service.a], "z": sites[service.z]}
