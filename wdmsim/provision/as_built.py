"""An assignment written back as a scenario, with every circuit on its routes and channels."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from wdmsim.errors import InputError
from wdmsim.model.assignment import Assignment
from wdmsim.model.events import AddFiber, Event
from wdmsim.model.grid import Grid
from wdmsim.model.legs import whole_route
from wdmsim.model.lightpaths import PROTECTION, WORKING, Position
from wdmsim.model.limits import MAX_NAME_LENGTH, MAX_SLOTS, MAX_WAVELENGTHS
from wdmsim.model.network import Network
from wdmsim.model.resources import per_link
from wdmsim.model.scenario import Scenario
from wdmsim.model.traffic import Regeneration, Service
from wdmsim.provision.as_built_rows import with_clients_and_orders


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

    A wave is written as its clients, each on its route and channel. Later orders stay as they are.
    The circuits that are not carried stay as services with no channel, so that none is forgotten.
    """
    network = with_pairs(scenario, per_link(scenario.network, assignment.fibers)).network
    ends = assignment.lightpaths.wavelengths + assignment.lightpaths.widths
    network = _with_wavelengths(network, int(ends.max(initial=0)))
    listed = assignment.as_listed()
    services = with_clients_and_orders(scenario, listed, [*_services(scenario, listed)])
    traffic = replace(scenario.traffic, services=tuple(services))
    events = tuple(_possible(scenario.events, network))
    return replace(
        scenario, network=network, traffic=traffic, events=events, default_fiber_links=()
    )


def _with_wavelengths(network: Network, needed: int) -> Network:
    """Return the network with its grid, or else its last band, extended as far as is needed."""
    if needed <= network.wavelengths:
        return network
    most, unit = (MAX_SLOTS, "slots") if network.bands else (MAX_WAVELENGTHS, "channels")
    if needed > most:
        raise InputError(
            f"This network needs {needed:,} {unit} on a fiber, and a scenario can have "
            f"{most:,}. Light more fibers, or plan for fewer services."
        )
    if not network.bands:
        return replace(network, wavelengths=needed, grid=network.grid or Grid.usual(needed))
    *others, last = network.bands
    last = replace(last, slots=last.slots + needed - network.wavelengths)
    top = last.first_thz + last.slots * network.slot_ghz / 1000
    if overlapped := [band for band in others if last.first_thz < band.first_thz < top - 1e-9]:
        raise InputError(
            f"This network needs {needed:,} slots on a fiber, so band {last.name} would run into "
            f"band {overlapped[0].name}. Light more fibers, or plan for fewer services."
        )
    return replace(network, wavelengths=needed, bands=(*others, last))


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
    chains = defaultdict[tuple[int, int], list[Position]](list)
    for key, position in zip(legs, lightpaths.positions(), strict=True):
        chains[key].append(position)
    counts = Counter(owners)
    records = assignment.circuits[["service", "unit", "gbps"]].tolist()
    for circuit, (index, unit, rate) in enumerate(records):
        service, name = scenario.traffic.services[index], scenario.traffic.services[index].name
        if name and counts[index] > 1:
            name = name[: MAX_NAME_LENGTH - 10] + f" #{unit + 1}"
        gbps = service.gbps and min(service.gbps / counts[index], rate)
        stated: dict[str, Any] = {"wavelength": None, "protection_wavelength": None}
        for leg, prefix in (WORKING, ""), (PROTECTION, "protection_"):
            if chain := chains.get((circuit, leg)):
                stated |= {prefix + key: own for key, own in _stating(scenario, chain).items()}
        pinned = stated["wavelength"] is not None
        built = replace(service, count=1, name=name, gbps=gbps or None, pinned=pinned, **stated)
        yield built if scenario.circuit_gbps(built) == rate else replace(built, circuit_gbps=rate)


def _stating(scenario: Scenario, chain: list[Position]) -> dict[str, Any]:
    """Return the keys by which a service states one leg."""
    network, (first, *onward) = scenario.network, chain
    stops = (
        Regeneration(int(network.tails[route[0]]), wavelength, mode if network.modes else None)
        for route, wavelength, _, mode in onward
    )
    return {
        "route": whole_route(chain),
        "wavelength": first.wavelength,
        "regenerators": tuple(stops),
        **({"mode": first.mode} if network.modes else {}),
    }
