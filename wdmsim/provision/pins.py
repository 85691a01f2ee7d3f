"""Pinned channels that cannot all be kept."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wdmsim.engine.algorithm import Effort
from wdmsim.engine.problem import NONE, Problem
from wdmsim.engine.solve import solve
from wdmsim.errors import InputError
from wdmsim.model.bands import channel_word
from wdmsim.model.lightpaths import ANY, PINNED
from wdmsim.model.routes import spans
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.segments import as_segments


@dataclass(frozen=True)
class Clash:
    """More lightpaths are pinned to one channel of a resource than it has room for."""

    resource: int
    wavelength: int
    room: int  # its fibers, or 0 if the channel is reserved
    reserved: bool
    services: tuple[int, ...]  # an entry for each lightpath


def pinned_channels(
    inventory: Inventory, circuits: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the resource, wavelength and service of each slot that is pinned on a stated route."""
    stated = inventory.stated(circuits)
    owners = circuits[stated.circuits]
    fixed = (stated.wavelengths != ANY) & (owners["mobility"] == PINNED)
    fixed &= ~inventory.too_long[owners["service"]]
    fixed &= stated.routes.hops > 0
    pins = as_segments(inventory, circuits, stated.take(np.flatnonzero(fixed)))
    network, hops = inventory.scenario.network, pins.routes.owners
    resources, widths = network.resources_of(pins.routes.arcs).astype(np.int64), pins.widths[hops]
    slots = np.minimum(spans(pins.wavelengths[hops], widths), network.wavelengths - 1)
    return resources.repeat(widths), slots, circuits["service"][pins.circuits[hops]].repeat(widths)


def clashes(inventory: Inventory, circuits: np.ndarray, fibers: np.ndarray) -> Iterator[Clash]:
    """Yield each channel of a stated route that has more pins than room."""
    network = inventory.scenario.network
    resources, wavelengths, services = pinned_channels(inventory, circuits)
    order = np.argsort(resources * network.wavelengths + wavelengths, kind="stable")
    cells = (resources * network.wavelengths + wavelengths)[order]
    cells, firsts, counts = np.unique(cells, return_index=True, return_counts=True)
    usable = network.usable().ravel()[cells]
    room = fibers[cells // network.wavelengths] * usable
    for index in np.flatnonzero(counts > room).tolist():
        sharing = sorted(services[order[firsts[index] : firsts[index] + counts[index]]].tolist())
        place = divmod(int(cells[index]), network.wavelengths)
        yield Clash(*place, int(room[index]), not usable[index], tuple(sharing))


def check_pinned_routes(inventory: Inventory, circuits: np.ndarray, fibers: np.ndarray) -> None:
    """Raise InputError for the first clash among pins on stated routes."""
    for clash in clashes(inventory, circuits, fibers):
        names = " and ".join(map(inventory.label, dict.fromkeys(clash.services[: clash.room + 1])))
        channel = f"{channel_word(inventory.scenario.network)} {clash.wavelength + 1}"
        link = inventory.scenario.network.resource_label(clash.resource)
        if clash.reserved:
            raise InputError(f"{channel} is reserved on {link}, but {names} is set to use it.")
        raise InputError(
            f"There is a clash on {channel} of {link} (lit fibers: {clash.room}): {names}. "
            "To end the clash, change a channel or a route, or add a fiber."
        )


def pins_alone(problem: Problem) -> str | None:
    """Return why a problem's pinned lightpaths cannot be routed even with nothing else there."""
    pinned = np.flatnonzero(problem.pins != NONE)
    try:
        solve(problem.take(pinned), "search", Effort(work=1))
    except InputError as error:
        return str(error)
    return None
