"""From a link to its resources, and back. A link has two when lightpaths are simplex."""

import numpy as np
from numpy.typing import ArrayLike

from wdmsim.model.network import Network


def resources_on(network: Network, link: int) -> range:
    count = network.resources_per_link
    return range(link * count, (link + 1) * count)


def per_link(network: Network, per_resource: ArrayLike) -> np.ndarray:
    """Return one value a link: with simplex lightpaths, the larger of its two directions'."""
    return np.reshape(np.asarray(per_resource), (-1, network.resources_per_link)).max(axis=1)
