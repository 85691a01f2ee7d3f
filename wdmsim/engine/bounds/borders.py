"""Finds the borders between sites that have too few fibers for the traffic that must cross them."""

from collections.abc import Iterator

import numpy as np

from wdmsim.model.network import Network

_MOST_SEEDS = 100


def resource_ends(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """Return the site at which each resource starts, and the one at which it ends."""
    step = 2 // network.resources_per_link
    return network.tails[::step], network.heads[::step]


def between_sites(
    network: Network, a: np.ndarray, z: np.ndarray, amounts: np.ndarray
) -> np.ndarray:
    """Return the [site, site] sums of amounts that go from `a` to `z`, and back if duplex."""
    table = np.zeros((len(network.sites),) * 2)
    np.add.at(table, (a, z), amounts)
    return table if network.simplex else table + table.T


def leaving(regions: np.ndarray, table: np.ndarray) -> np.ndarray:
    """Return how much of a [site, site] table leaves each row of Boolean [region, site]."""
    return np.asarray(((regions @ table) * ~regions).sum(axis=1))


def crossing(network: Network, regions: np.ndarray) -> np.ndarray:
    """Return by [region, resource] which resources a lightpath can leave each region by."""
    tails, heads = (regions[:, sites] for sites in resource_ends(network))
    return tails > heads if network.simplex else tails != heads


def grown_regions(network: Network, weights: np.ndarray) -> np.ndarray:
    """Return distinct Boolean [region, site] rows, each of which little weight leaves.

    A region grows from each site, by the neighbour that leaves the least of the [site, site] table.
    """
    sites = len(network.sites)
    joined = np.zeros((sites, sites))
    joined[network.tails, network.heads] = 1
    inside, found = np.eye(sites)[:: -(-sites // _MOST_SEEDS)], []
    for _ in range(sites - 1):
        found.append(inside > 0)
        change = ((1 - inside) @ weights.T - inside @ weights).round(6)
        change[(inside > 0) | (inside @ joined == 0)] = np.inf
        inside[np.arange(len(inside)), change.argmin(axis=1)] = 1
    regions = np.vstack(found)
    regions = regions if network.simplex else regions ^ regions[:, :1]
    return regions[distinct(regions)]


def distinct(rows: np.ndarray) -> np.ndarray:
    """Return in order the indices of the Boolean rows that are like no earlier one."""
    packed = np.ascontiguousarray(np.packbits(rows, axis=1))
    return np.sort(np.unique(packed.view(f"V{packed.shape[1]}").ravel(), True)[1])


def partitions(network: Network, weights: np.ndarray) -> Iterator[np.ndarray]:
    """Yield ever coarser Boolean [part, site] tables. The heaviest resource joins first."""
    (tails, heads), parts = resource_ends(network), np.arange(len(network.sites))
    for resource in np.argsort(-weights, kind="stable").tolist():
        if parts[tails[resource]] != parts[heads[resource]]:
            yield parts == np.unique(parts)[:, None]
            parts[parts == parts[tails[resource]]] = parts[heads[resource]]
