"""A network as the arrays that route searches read, and the one shortest-path search."""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.jit import as_int64, inline, lean
from wdmsim.model.limits import MAX_SITES
from wdmsim.model.network import CM_PER_KM, Network

UNREACHED = 2**62

# A weight holds the chosen metric in its high bits and the other, which breaks ties, in its
# low bits. Whole numbers add exactly, so equal routes tie the same way on every machine.
_HOP_BITS = MAX_SITES.bit_length()
_CM_BITS = 46


class Graph(NamedTuple):
    """The arcs that leave site s are `arcs[first[s]:first[s + 1]]`."""

    first: np.ndarray
    arcs: np.ndarray
    heads: np.ndarray  # by arc
    weights: np.ndarray  # by link


class SearchMemory(NamedTuple):
    """The working memory of one search. `cost` and `via` hold for sites marked this round."""

    cost: np.ndarray
    via: np.ndarray  # the arc by which each site was reached
    mark: np.ndarray
    round: np.ndarray  # one element
    queue: np.ndarray  # a binary heap of [key, site] rows
    closed: np.ndarray  # by arc: True keeps a search off it


def reach_cm(network: Network) -> int:
    """Return the longest route allowed from end to end, to compare with sums of `Network.cm`."""
    if network.longest_leg_km is None:
        return UNREACHED
    return min(UNREACHED, round(network.longest_leg_km * CM_PER_KM))


def build_graph(network: Network, metric: str, down: frozenset[int] = frozenset()) -> Graph:
    """Weigh links by "km" or by "hops", leaving out those that are down or not built.

    Unknown lengths leave only hops.
    """
    cm = network.cm
    weights = (cm << _HOP_BITS) + 1 if metric == "km" else cm + (1 << _CM_BITS)
    arcs = np.argsort(network.tails, kind="stable").astype(np.int32)
    arcs = arcs[~np.isin(arcs >> 1, list(down | network.unbuilt))]
    degrees = np.bincount(network.tails[arcs], minlength=len(network.sites))
    first = np.concatenate([[0], np.cumsum(degrees)]).astype(np.int32)
    return Graph(first, arcs, network.heads, weights)


def new_search(graph: Graph) -> SearchMemory:
    sites, arcs = len(graph.first) - 1, len(graph.heads)
    return SearchMemory(
        cost=np.zeros(sites, dtype=np.int64),
        via=np.zeros(sites, dtype=np.int32),
        mark=np.zeros(sites, dtype=np.int64),
        round=np.zeros(1, dtype=np.int64),
        queue=np.zeros((arcs + 2, 2), dtype=np.int64),
        closed=np.zeros(arcs, dtype=np.bool_),
    )


def costs_from(graph: Graph, sites: list[int]) -> np.ndarray:
    """Return a row for each of these sites with every site's cost from it, or UNREACHED."""
    costs, memory = np.zeros((len(sites), len(graph.first) - 1), dtype=np.int64), new_search(graph)
    for site, row in zip(sites, costs, strict=True):
        measure_from(graph, memory, site, row)
    return costs


@inline
def begin(search: SearchMemory) -> None:
    """Forget the last search."""
    search.round[0] += 1


@lean
def explore(
    graph: Graph, search: SearchMemory, source: int, target: int, ahead: np.ndarray, limit: int
) -> int:
    """Search by A*, and return the cost of reaching `target`, or UNREACHED if above `limit`.

    `ahead` is a consistent estimate of each site's cost to the target. With zeros and a target
    of -1 this is Dijkstra's search of the whole graph.
    """
    this_round = search.round[0]
    search.mark[source] = this_round
    search.cost[source] = 0
    size = _push(search.queue, 0, ahead[source], source)
    while size > 0 and search.queue[0, 0] <= limit:
        key, site = search.queue[0, 0], search.queue[0, 1]
        size = _pop(search.queue, size)
        if key != search.cost[site] + ahead[site]:
            continue
        if site == target:
            return search.cost[site]
        for place in range(graph.first[site], graph.first[site + 1]):
            arc = graph.arcs[place]
            head = graph.heads[arc]
            cost = search.cost[site] + graph.weights[arc >> 1]
            better = search.mark[head] != this_round or cost < search.cost[head]
            if better and not search.closed[arc]:
                search.mark[head] = this_round
                search.cost[head] = cost
                search.via[head] = arc
                size = _push(search.queue, size, cost + ahead[head], head)
    return UNREACHED


@inline
def trace_back(
    graph: Graph, search: SearchMemory, source: int, target: int, into: np.ndarray
) -> int:
    """Write the arcs of the route just found into `into`, and return their number."""
    hops, site = 0, target
    while site != source:
        site = graph.heads[search.via[site] ^ 1]
        hops += 1
    site = target
    for hop in range(hops - 1, -1, -1):
        into[hop] = search.via[site]
        site = graph.heads[into[hop] ^ 1]
    return hops


@lean
def measure_from(graph: Graph, search: SearchMemory, site: int, costs: np.ndarray) -> None:
    """Fill `costs` with each site's cost to or from `site`."""
    costs[:] = 0
    begin(search)
    explore(graph, search, site, as_int64(-1), costs, as_int64(UNREACHED))
    for other in range(len(costs)):
        costs[other] = search.cost[other] if search.mark[other] == search.round[0] else UNREACHED


@inline
def _push(queue: np.ndarray, size: int, key: int, site: int) -> int:
    place = size
    while place > 0 and queue[(place - 1) >> 1, 0] > key:
        parent = (place - 1) >> 1
        queue[place, 0], queue[place, 1] = queue[parent, 0], queue[parent, 1]
        place = parent
    queue[place, 0], queue[place, 1] = key, site
    return size + 1


@inline
def _pop(queue: np.ndarray, size: int) -> int:
    size -= 1
    key, site = queue[size, 0], queue[size, 1]
    place, child = 0, 1
    while child < size:
        if child + 1 < size and queue[child + 1, 0] < queue[child, 0]:
            child += 1
        if queue[child, 0] >= key:
            break
        queue[place, 0], queue[place, 1] = queue[child, 0], queue[child, 1]
        place, child = child, 2 * child + 1
    queue[place, 0], queue[place, 1] = key, site
    return size
