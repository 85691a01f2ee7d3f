"""Routes for a list of pairs, in one call."""

import numpy as np

from wdmsim.model.network import Network
from wdmsim.model.routes import Routes
from wdmsim.routing.graph import UNREACHED, build_graph, costs_from
from wdmsim.routing.table import RouteTable


def shortest_routes(network: Network, a: np.ndarray, z: np.ndarray, metric: str) -> Routes:
    """Return each pair's shortest route within reach, or an empty one where there is none."""
    return RouteTable(network, 1, metric).first_routes(a, z)


def hop_counts(network: Network, a: np.ndarray, z: np.ndarray) -> np.ndarray:
    """Return the fewest hops between each pair of sites, or 0 where no route joins them."""
    if len(a) == 0:
        return np.zeros(0, dtype=np.int64)
    graph = build_graph(network, "hops")._replace(weights=np.ones(len(network.links), np.int64))
    sources, rows = np.unique(a, return_inverse=True)
    return costs_from(graph, sources.tolist())[rows, z] % UNREACHED
