"""One failure in detail: the fate of each service that it hits, and the routes involved."""

from collections import Counter
from collections.abc import Iterable
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from wdmsim.model.network import Network
from wdmsim.model.risks import Risk
from wdmsim.model.scenario import Scenario
from wdmsim.routing.diverse import Route
from wdmsim.studies.failures.cutting import Cutter, parts_without

FATES = ("lost", "restored", "protected")


class Hit(NamedTuple):
    """Units of one service that fare alike."""

    service: int
    fate: str
    cause: str | None  # of a loss
    broken: tuple[Route, ...]
    onward: Route  # the new route, or that of the lightpath that survives
    channels: tuple[int, ...]  # on that route
    units: int


def hits_of(cutter: Cutter, risk: Risk, restoration: bool) -> list[Hit]:
    """The lost come first."""
    placement, outcome = cutter.placement, cutter.cut(risk)
    routes, wavelengths, broken = *placement.paths, set(outcome.broken.tolist())
    counts, channels = Counter[tuple](), dict[tuple, set[int]]()

    def note(
        unit: int, fate: str, cause: str | None, onward: Any = (), wavelength: int = 0
    ) -> None:
        paths = range(placement.firsts[unit], placement.firsts[unit + 1])
        old = tuple(tuple(routes[path].tolist()) for path in paths if path in broken)
        key = int(placement.services[unit]), fate, cause, old, tuple(map(int, onward))
        counts[key] += 1
        channels.setdefault(key, set()).update([int(wavelength) + 1] if len(onward) else [])

    for unit in outcome.ending:
        note(unit, "lost", "own-site")
    causes = dict(zip(outcome.lost.tolist(), _causes(cutter, risk, outcome.lost), strict=True))
    for unit, route, wavelength in zip(outcome.down.tolist(), *outcome.detours, strict=True):
        if restoration and len(route):
            note(unit, "restored", None, route, wavelength)
        else:
            note(unit, "lost", causes[unit] if restoration else "no-restoration")
    for unit in outcome.protected:
        first = placement.firsts[unit]
        spared = first + 1 if first in broken else first
        note(unit, "protected", None, routes[spared], wavelengths[spared])
    found = [Hit._make((*key, tuple(sorted(channels[key])), n)) for key, n in counts.items()]
    return sorted(found, key=lambda hit: FATES.index(hit.fate))


def _causes(cutter: Cutter, risk: Risk, lost: np.ndarray) -> list[str]:
    parts = parts_without(cutter.ground, risk.links)
    parted = parts[cutter.a[lost]] != parts[cutter.z[lost]]
    too_long = ~cutter.routable(risk, lost) & (cutter.ground.network.reach_km is not None)
    return np.select([parted, too_long], ["no-route", "reach"], "no-channel").tolist()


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
    """For example "1, 4–7"."""
    groups = groupby(enumerate(channels), lambda entry: entry[1] - entry[0])
    runs = ([channel for _, channel in run] for _, run in groups)
    return ", ".join(f"{run[0]}–{run[-1]}" if run[1:] else f"{run[0]}" for run in runs)


def flows(network: Network, risk: Risk, hits: Iterable[Hit]) -> dict[str, np.ndarray]:
    """For each link: whether it is down, and how many lightpaths of each sort run along it."""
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
    name = service.name or f"service {index + 1}"
    return {"service": index, "name": name, "a": sites[service.a], "z": sites[service.z]}


def route_text(network: Network, route: Route | np.ndarray) -> str:
    return " – ".join(network.sites_along(np.asarray(route, dtype=np.int64)))
