"""An assignment as people and scripts read it: with names, and channels and fibers from 1."""

from collections.abc import Iterable
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from wdmsim.formats.scenario_writer import route_steps
from wdmsim.model.assignment import Assignment, Rejection
from wdmsim.model.lightpaths import ANY, NOBODY, ROLES, Lightpaths
from wdmsim.model.network import Network
from wdmsim.model.routes import Route, Routes
from wdmsim.model.scenario import Scenario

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
    if ANY in (wavelengths := lightpaths.wavelengths):
        return table
    return table.assign(
        channel=wavelengths + 1,
        thz=network.frequencies_thz(int(wavelengths.max(initial=0)) + 1)[wavelengths],
        fibers=[", ".join(map(str, hops)) for hops in _by_hop(routes, lightpaths.fibers + 1)],
    )


def route_text(network: Network, route: Route) -> str:
    """Return a route as its sites, with a link's name where two sites are joined twice."""
    return " – ".join(route_steps(route, network))


def circuit_name(scenario: Scenario, service: int, request: int = NOBODY) -> str:
    if service != NOBODY:
        return scenario.traffic.services[service].name or f"service {service + 1}"
    return f"request {request + 1}" if request >= 0 else "from before time 0"


def lightpath_entries(network: Network, assignment: Assignment) -> Entries:
    """Return the services' lightpaths as the JSON of a plan lists them."""
    assignment = assignment.as_listed()
    lightpaths, routes = assignment.lightpaths, assignment.lightpaths.routes
    columns = (
        assignment.owners[["service", "unit"]].tolist(),
        lightpaths.legs.tolist(),
        _sites_along(network, routes),
        _by_hop(routes, network.resources_of(routes.arcs)),
        (lightpaths.wavelengths + 1).tolist(),
        _by_hop(routes, lightpaths.fibers + 1),
    )
    return [
        {"service": service, "unit": unit, "role": ROLES[leg], "route": route, "links": [*links]}
        | ({"wavelength": channel, "fibers": [*fibers]} if channel else {})
        for (service, unit), leg, route, links, channel, fibers in zip(*columns, strict=True)
    ]


def rejection_entries(rejections: Iterable[Rejection]) -> Entries:
    return [{"service": r.service, "count": r.count, "cause": r.cause.value} for r in rejections]


def rejection_rows(scenario: Scenario, rejections: Iterable[Rejection]) -> Entries:
    """Return a row for each service that is not carried in full, by its name or its number."""
    network, services = scenario.network, scenario.traffic.services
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
        for left in rejections
    ]


def numbered(network: Network, lightpaths: Lightpaths) -> Lightpaths:
    """Return the lightpaths with the hops that share a channel on fibers 0, 1, 2 and so on."""
    routes = lightpaths.routes
    channels = lightpaths.wavelengths[routes.owners] + 1
    cells = network.resources_of(routes.arcs) * (channels.max(initial=0) + 1) + channels
    order, fibers = np.argsort(cells, kind="stable"), np.empty(len(cells), dtype=np.int64)
    fibers[order] = np.arange(len(cells)) - np.searchsorted(cells[order], cells[order])
    return Lightpaths(lightpaths.circuits, lightpaths.legs, routes, lightpaths.wavelengths, fibers)


def _by_hop(routes: Routes, values: np.ndarray) -> list[tuple[int, ...]]:
    return Routes(routes.starts, values).as_tuples()


def _sites_along(network: Network, routes: Routes) -> list[list[str]]:
    names = np.array(network.site_names, dtype=object)
    firsts = names[network.tails[routes.arcs[routes.starts[:-1]]]].tolist()
    onward = Routes(routes.starts, names[network.heads[routes.arcs]]).as_tuples()
    return [[first, *rest] for first, rest in zip(firsts, onward, strict=True)]  # type: ignore[list-item]
