"""An assignment as people and scripts read it: with names, and channels and fibers from 1."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache, partial
from heapq import heappop, heappush
from math import isnan
from typing import TYPE_CHECKING, Any

import numpy as np

from wdmsim.formats.scenario_writer import route_steps
from wdmsim.model.assignment import Assignment, Rejection
from wdmsim.model.lightpaths import ANY, NOBODY, ROLES, Lightpaths, Signal
from wdmsim.model.network import Network
from wdmsim.model.routes import Route, Routes
from wdmsim.model.scenario import Scenario
from wdmsim.optics.reach import reach_of
from wdmsim.optics.shortfall import OF_THE_SIGNAL, Shortfalls

if TYPE_CHECKING:
    import pandas as pd

Entries = list[dict[str, Any]]


def lightpath_table(scenario: Scenario, assignment: Assignment) -> "pd.DataFrame":
    """Return the channel plan, with a row for each lightpath.

    `circuit` is a service's name or number, or a request's number from time 0. `unit` tells the
    circuits of one service apart. Lightpaths that share their wavelengths in time have no channel.
    """
    import pandas as pd

    assignment, network = assignment.as_listed(), scenario.network
    lightpaths, owners = assignment.lightpaths, assignment.owners
    routes, sites = lightpaths.routes, np.array(network.site_names, dtype=object)
    table = pd.DataFrame(
        {
            "circuit": [
                circuit_name(scenario, *o) for o in owners[["service", "request"]].tolist()
            ],
            "unit": owners["unit"].astype(np.int64) + 1,
            "role": np.array(ROLES, dtype=object)[lightpaths.legs],
            "a": sites[owners["a"]],
            "z": sites[owners["z"]],
            "route": list(map(cache(partial(route_text, network)), routes.as_tuples())),
            "hops": routes.hops,
            "km": np.bincount(routes.owners, network.km[routes.arcs >> 1], len(routes)).round(1),
        }
    )
    if network.regenerates:
        table.insert(3, "segment", lightpaths.segments + 1)
    if ANY in (wavelengths := lightpaths.wavelengths):
        return table
    if scenario.is_flexible:
        modes = np.array([mode.name for mode in scenario.transceivers.modes], dtype=object)
        table = table.assign(gbps=owners["gbps"], mode=modes[lightpaths.modes])
    if network.limits_quality:
        table = table.assign(margin_db=_margins_db(scenario, lightpaths))
    return table.assign(
        channel=wavelengths + 1,
        **({"slots": lightpaths.widths} if scenario.is_flexible else {}),
        thz=network.centres_thz(wavelengths, lightpaths.widths),
        fibers=[", ".join(map(str, hops)) for hops in _by_hop(routes, lightpaths.fibers + 1)],
    )


def route_text(network: Network, route: Route) -> str:
    """Return a route as its sites, with a link's name where two sites are joined twice."""
    return " – ".join(route_steps(route, network))


def circuit_name(scenario: Scenario, service: int, request: int = NOBODY) -> str:
    if service != NOBODY:
        return scenario.traffic.services[service].name or f"service {service + 1}"
    return f"request {request + 1}" if request >= 0 else "from before time 0"


def lightpath_entries(scenario: Scenario, assignment: Assignment) -> Entries:
    """Return the services' lightpaths as the JSON of a plan lists them."""
    assignment, network = assignment.as_listed(), scenario.network
    lightpaths, routes = assignment.lightpaths, assignment.lightpaths.routes
    columns: dict[str, Any] = {
        "service": assignment.owners["service"].tolist(),
        "unit": assignment.owners["unit"].tolist(),
        "role": [ROLES[leg] for leg in lightpaths.legs.tolist()],
        "route": _sites_along(network, routes),
        "links": map(list, _by_hop(routes, network.resources_of(routes.arcs))),
    }
    if ANY not in lightpaths.wavelengths:
        modes = scenario.transceivers.modes
        columns |= {
            "wavelength": (lightpaths.wavelengths + 1).tolist(),
            "fibers": map(list, _by_hop(routes, lightpaths.fibers + 1)),
            "slots": lightpaths.widths.tolist(),
            "thz": network.centres_thz(lightpaths.wavelengths, lightpaths.widths).tolist(),
            "mode": [modes[mode].name for mode in lightpaths.modes.tolist()],
            "segment": lightpaths.segments.tolist(),
            "margin_db": [
                None if isnan(db) else db for db in _margins_db(scenario, lightpaths).tolist()
            ],
        }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def rejection_entries(scenario: Scenario, rejections: Iterable[Rejection]) -> Entries:
    explained = _explainer(scenario)
    return [
        {"service": left.service, "count": left.count, "cause": left.cause.value}
        | explained(left)
        | ({"clients": list(left.clients)} if left.clients else {})
        for left in rejections
    ]


def names_text(scenario: Scenario, services: Iterable[int]) -> str:
    return ", ".join(circuit_name(scenario, service) for service in services)


def rejection_rows(scenario: Scenario, rejections: Iterable[Rejection]) -> Entries:
    """Return a row for each service that is not carried in full, by its name or its number."""
    network, services, explained = scenario.network, scenario.traffic.services, _explainer(scenario)
    return [
        {
            "service": services[left.service].name or str(left.service + 1),
            "a": network.site_names[services[left.service].a],
            "z": network.site_names[services[left.service].z],
            "count": left.count,
            "cause": left.cause.value,
            "bottleneck": None
            if left.bottleneck is None
            else network.resource_label(left.bottleneck),
        }
        | explained(left)
        | ({"clients": names_text(scenario, left.clients)} if left.clients else {})
        for left in rejections
    ]


def _explainer(scenario: Scenario) -> Callable[[Rejection], dict[str, Any]]:
    """Return a function that says by how much a service's signal falls short, if it does."""
    shortfalls = cache(partial(Shortfalls, scenario))

    def explained(left: Rejection) -> dict[str, Any]:
        if left.cause not in OF_THE_SIGNAL:
            return {}
        own = scenario.traffic.services[left.service]
        signal = Signal(scenario.circuit_gbps(own), ANY if own.mode is None else own.mode)
        stated = (
            shortfalls().on([r], signal, left.cause) for r in (own.route, own.protection_route) if r
        )
        found = next(filter(None, stated), None)
        found = found or shortfalls().between(own.a, own.z, signal, left.cause, own.protected)
        return found.entry() if found else {}

    return explained


def numbered(network: Network, lightpaths: Lightpaths) -> Lightpaths:
    """Return the lightpaths on the fewest fibers of each resource, which are numbered from 0."""
    routes, widths = lightpaths.routes, lightpaths.widths
    firsts = lightpaths.wavelengths[routes.owners] + 1
    span = firsts.max(initial=0) + widths.max(initial=1)
    cells = network.resources_of(routes.arcs) * span + firsts
    order, fibers = np.argsort(cells, kind="stable"), np.empty(len(cells), dtype=np.int64)
    if (widths == 1).all():
        fibers[order] = np.arange(len(cells)) - np.searchsorted(cells[order], cells[order])
    else:
        fibers[order] = [*_colour_intervals(cells[order], widths[routes.owners][order])]
    return replace(lightpaths, fibers=fibers)


def _colour_intervals(firsts: np.ndarray, widths: np.ndarray) -> Iterator[int]:
    """Yield for each run, from left to right, the lowest fiber that is free where it starts."""
    busy, idle = list[tuple[int, int]](), list[int]()
    for first, width in zip(firsts.tolist(), widths.tolist(), strict=True):
        while busy and busy[0][0] <= first:
            heappush(idle, heappop(busy)[1])
        fiber = heappop(idle) if idle else len(busy)
        heappush(busy, (first + width, fiber))
        yield fiber


def _margins_db(scenario: Scenario, lightpaths: Lightpaths) -> np.ndarray:
    places = lightpaths.routes, lightpaths.wavelengths, lightpaths.modes
    return reach_of(scenario).margins_db(*places).round(3) + 0.0


def _by_hop(routes: Routes, values: np.ndarray) -> list[tuple[int, ...]]:
    return Routes(routes.starts, values).as_tuples()


def _sites_along(network: Network, routes: Routes) -> list[list[str]]:
    names = np.array(network.site_names, dtype=object)
    firsts = names[network.tails[routes.arcs[routes.starts[:-1]]]].tolist()
    onward = Routes(routes.starts, names[network.heads[routes.arcs]]).as_tuples()
    return [[first, *rest] for first, rest in zip(firsts, onward, strict=True)]  # type: ignore[list-item]
