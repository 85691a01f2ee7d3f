"""An assignment written back as a scenario, with every circuit on its routes and channels."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wdmsim.errors import InputError
from wdmsim.model.assignment import Assignment
from wdmsim.model.events import AddFiber, Event
from wdmsim.model.grid import Grid
from wdmsim.model.lightpaths import PROTECTION, WORKING, Position
from wdmsim.model.limits import MAX_NAME_LENGTH, MAX_WAVELENGTHS
from wdmsim.model.network import Network
from wdmsim.model.scenario import Scenario
from wdmsim.model.traffic import Service


def with_pairs(scenario: Scenario, pairs: np.ndarray) -> Scenario:
    """Return the scenario with so many pairs lit on each link, and the others dark."""
    links = (
        link
        if count == link.fibers
        else replace(
            link,
            fibers=count,
            dark_pairs=None if link.dark_pairs is None else link.dark_pairs + link.fibers - count,
        )
        for link, count in zip(scenario.network.links, pairs.tolist(), strict=True)
    )
    return replace(scenario, network=replace(scenario.network, links=tuple(links)))


def as_built(scenario: Scenario, assignment: Assignment) -> Scenario:
    """Return a scenario in which each carried circuit is a service of its own, pinned in place.

    The circuits that are not carried stay as services with no channel, so that none is forgotten.
    """
    network = scenario.network
    pairs = assignment.fibers.reshape(len(network.links), -1).max(axis=1)
    network = with_pairs(scenario, pairs).network
    if (needed := int(assignment.lightpaths.wavelengths.max(initial=0)) + 1) > MAX_WAVELENGTHS:
        raise InputError(
            f"This network needs {needed:,} channels on a fiber, and a scenario can have "
            f"{MAX_WAVELENGTHS:,}. Light more fibers, or plan for fewer services."
        )
    if needed > network.wavelengths:
        network = replace(network, wavelengths=needed, grid=network.grid or Grid.usual(needed))
    traffic = replace(scenario.traffic, services=tuple(_services(scenario, assignment.as_listed())))
    events = tuple(_possible(scenario.events, network))
    return replace(
        scenario, network=network, traffic=traffic, events=events, default_fiber_links=()
    )


def _possible(events: tuple[Event, ...], network: Network) -> Iterator[Event]:
    """Yield the events, but for those that would light a pair which is lit by now."""
    dark = (network.fiber_limits - network.fibers)[:: network.resources_per_link]
    for event in events:
        if isinstance(event, AddFiber):
            dark[event.link] -= 1
        if not (isinstance(event, AddFiber) and dark[event.link] < 0):
            yield event


def _services(scenario: Scenario, assignment: Assignment) -> Iterator[Service]:
    lightpaths, owners = assignment.lightpaths, assignment.circuits["service"].tolist()
    legs = zip(lightpaths.circuits.tolist(), lightpaths.legs.tolist(), strict=True)
    positions: dict[tuple[int, int], Position] = dict(
        zip(legs, lightpaths.positions(), strict=True)
    )
    counts = Counter(owners)
    for circuit, (index, unit) in enumerate(assignment.circuits[["service", "unit"]].tolist()):
        service, name = scenario.traffic.services[index], scenario.traffic.services[index].name
        if name and counts[index] > 1:
            name = name[: MAX_NAME_LENGTH - 10] + f" #{unit + 1}"
        gbps = service.gbps and min(service.gbps / counts[index], scenario.traffic.line_rate_gbps)
        route, wavelength = positions.get((circuit, WORKING), (service.route, None))
        spare, other = positions.get((circuit, PROTECTION), (service.protection_route, None))
        yield replace(
            service,
            count=1,
            name=name,
            gbps=gbps or None,
            route=route,
            wavelength=wavelength,
            protection_route=spare,
            protection_wavelength=other,
            pinned=wavelength is not None,
        )
