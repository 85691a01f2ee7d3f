"""Routes for a list of pairs, in one call."""

import numpy as np

from wdmsim.model.network import Network
from wdmsim.model.routes import Routes
from wdmsim.routing.table import RouteTable


def shortest_routes(network: Network, a: np.ndarray, z: np.ndarray, metric: str) -> Routes:
    """Each pair's shortest route within reach, or an empty one where there is none."""
    return RouteTable(network, 1, metric).first_routes(a, z)
