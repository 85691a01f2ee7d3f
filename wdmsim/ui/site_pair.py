"""Two menus that pick two different sites."""

import numpy as np

from wdmsim.model.network import Network
from wdmsim.ui.settings import menu


def site_pair(network: Network, key: str) -> tuple[str, str]:
    """Show the menus, which open on the two sites at which the most fibers meet."""
    lit = np.repeat([link.fibers for link in network.links], 2)
    busiest = np.argsort(-np.bincount(network.tails, lit, len(network.sites)), kind="stable")
    first, second = (network.site_names[site] for site in busiest[:2])
    names = sorted(network.site_names)
    a = menu("From", names, str, key=f"{key}_a", default=first, width=165, searchable=True)
    others, usual = [name for name in names if name != a], first if a == second else second
    return a, menu("To", others, str, key=f"{key}_z", default=usual, width=165, searchable=True)
