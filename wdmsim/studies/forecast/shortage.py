"""The new cable that lightpaths without a channel would need, on their first routes."""

from collections import Counter

import numpy as np

from wdmsim.routing.diverse import Route
from wdmsim.studies.placing.layout import Layout, Lightpath


def pairs_to_build(layout: Layout, unserved: list[Lightpath]) -> np.ndarray:
    """By link, the pairs beyond its lit and dark ones. `unserved` has one lightpath a circuit."""
    network = layout.network
    firsts = Counter(ways[0] for ways in map(layout.ways_for, unserved) if ways)
    load = layout.held.sum(axis=1)
    for way, count in firsts.items():
        load[np.concatenate(way) >> layout.shift] += count
    channels = layout.usable.sum(axis=1)
    needed = np.where(channels > 0, -(-load // np.maximum(channels, 1)), 0)
    to_build = np.maximum(needed.reshape(len(network.links), -1).max(axis=1) - layout.limits, 0)
    for way in firsts:
        if not to_build[np.concatenate(way) >> 1].any():
            to_build[[link for route in way for link in _in_the_way(layout, route)]] = 1
    return to_build


def _in_the_way(layout: Layout, route: Route) -> list[int]:
    """Where each link has room but no one channel does: the fewest links that close a channel."""
    arcs = np.array(route)
    resources, links = arcs >> layout.shift, arcs >> 1
    closed = (layout.held[resources] >= layout.limits[links, None])[
        :, layout.usable[resources].all(axis=0)
    ]
    return links[closed[:, closed.sum(axis=0).argmin()]].tolist() if closed.size else []
