"""The new cable that circuits without a channel would need, on their first routes."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from wdmsim.compiled.bits import unpack
from wdmsim.model.assignment import Rejection
from wdmsim.model.routes import Route
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.placer import CircuitPlacer, Way
from wdmsim.state.network_state import NetworkState


def pairs_to_build(
    state: NetworkState, inventory: Inventory, left: Sequence[Rejection]
) -> np.ndarray:
    """Return for each link the pairs that it would need beyond its lit and dark ones."""
    network, firsts = state.network, Counter[Way]()
    widths = dict[Way, int]()
    placer = CircuitPlacer(state, inventory.pairing(dark=True))
    for rejection in left:
        service, routes = (
            inventory.services[rejection.service],
            inventory.routes_of(rejection.service),
        )
        if not inventory.too_long[rejection.service]:
            signal = inventory.signal(rejection.service)
            for way in placer.for_service(rejection.service).ways(service.a, service.z, routes)[:1]:
                if width := max(state.width_on(route, signal) for route in way):
                    firsts[way] += rejection.count * width
                    widths[way] = max(widths.get(way, 0), width)
    load, channels = state.resources["used"].astype(np.int64), state.usable.sum(axis=1)
    for way, count in firsts.items():
        np.add.at(load, network.resources_of(np.concatenate(way)), count)
    needed = np.where(channels > 0, -(-load // np.maximum(channels, 1)), 0)
    to_build = np.maximum(needed.reshape(len(network.links), -1).max(axis=1) - state.limits, 0)
    for way in sorted(firsts):
        if not to_build[np.concatenate(way) >> 1].any():
            to_build[[link for route in way for link in _in_the_way(state, route, widths[way])]] = 1
    return to_build


def _in_the_way(state: NetworkState, route: Route, width: int) -> list[int]:
    """Where each link has room but no one channel does, return the fewest that close a channel."""
    arcs = np.array(route)
    resources, links = state.network.resources_of(arcs), arcs >> 1
    usable = unpack(state.usable_starts(width)[resources], state.network.wavelengths).all(axis=0)
    has_dark = (state.pairs < state.limits)[links, None]
    closed = ~(state.free_starts(resources, width) | has_dark)[:, usable]
    return links[closed[:, closed.sum(axis=0).argmin()]].tolist() if closed.size else []
