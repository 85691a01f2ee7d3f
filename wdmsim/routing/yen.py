"""The k shortest loopless routes between two sites.

Yen (1971), with Lawler's (1972) rule that a route is only branched from where it left its
parent. Each spur search is A* on the distances to the target, and gives up as soon as it cannot
make the k best.
"""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.jit import inline
from wdmsim.routing.graph import UNREACHED, Graph, SearchMemory, begin, explore, trace_back


class Ranking(NamedTuple):
    """The k best routes so far, in rows, and one spare row. `order` lists the rows, best first."""

    order: np.ndarray
    arcs: np.ndarray  # [row, hop]
    hops: np.ndarray
    cost: np.ndarray
    branch: np.ndarray  # the hop at which each route leaves its parent


def new_ranking(k: int, sites: int) -> Ranking:
    order, hops, cost, branch = np.zeros((4, k + 1), dtype=np.int64)
    order[:] = np.arange(k + 1)
    return Ranking(order, np.zeros((k + 1, sites), dtype=np.int32), hops, cost, branch)


@inline
def rank_routes(
    graph: Graph,
    search: SearchMemory,
    ranking: Ranking,
    source: int,
    target: int,
    ahead: np.ndarray,
) -> int:
    """Fill the ranking and return its length. `ahead` is each site's cost to the target."""
    if ahead[source] == UNREACHED:
        return 0
    k = len(ranking.order) - 1
    ranked = _try_spur(graph, search, ranking, 0, ranking.order[k], 0, 0, source, target, ahead)
    rank = 0
    while rank < min(ranked, k - 1):
        row = ranking.order[rank]
        route = ranking.arcs[row]
        root_cost, site = 0, source
        for hop in range(ranking.hops[row]):
            if hop >= ranking.branch[row]:
                _close_taken_turns(search, ranking, rank, hop)
                ranked = _try_spur(
                    graph, search, ranking, ranked, row, hop, root_cost, site, target, ahead
                )
            _set_site(graph, search, site, True)
            root_cost += graph.weights[route[hop] >> 1]
            site = graph.heads[route[hop]]
        for hop in range(ranking.hops[row]):
            _set_site(graph, search, graph.heads[route[hop] ^ 1], False)
        rank += 1
    return ranked


@inline
def _set_site(graph: Graph, search: SearchMemory, site: int, closed: bool) -> None:
    """Close or open every arc into and out of a site."""
    for place in range(graph.first[site], graph.first[site + 1]):
        search.closed[graph.arcs[place]] = closed
        search.closed[graph.arcs[place] ^ 1] = closed


@inline
def _close_taken_turns(search: SearchMemory, ranking: Ranking, rank: int, hop: int) -> None:
    """Close the arcs that settled routes take after the same first `hop` arcs as this one."""
    row = ranking.order[rank]
    search.closed[ranking.arcs[row, hop]] = True
    if hop > ranking.branch[row]:
        return  # past its branch, no earlier route shares this one's start
    for earlier in ranking.order[:rank]:
        shared = 0
        while shared < hop and ranking.arcs[earlier, shared] == ranking.arcs[row, shared]:
            shared += 1
        if shared == hop:
            search.closed[ranking.arcs[earlier, hop]] = True


@inline
def _try_spur(
    graph: Graph,
    search: SearchMemory,
    ranking: Ranking,
    ranked: int,
    parent: int,
    hop: int,
    root_cost: int,
    site: int,
    target: int,
    ahead: np.ndarray,
) -> int:
    """Rank the best route that leaves `parent` at `site`, if it makes the k best."""
    order, k = ranking.order, len(ranking.order) - 1
    limit = ranking.cost[order[k - 1]] - root_cost - 1 if ranked == k else UNREACHED - 1
    begin(search)
    spur_cost = explore(graph, search, site, target, ahead, limit)
    if spur_cost == UNREACHED:
        return ranked
    row, place = order[ranked], ranked
    for before in range(hop):
        ranking.arcs[row, before] = ranking.arcs[parent, before]
    ranking.hops[row] = hop + trace_back(graph, search, site, target, ranking.arcs[row, hop:])
    ranking.cost[row] = root_cost + spur_cost
    ranking.branch[row] = hop
    while place > 0 and ranking.cost[order[place - 1]] > ranking.cost[row]:
        order[place] = order[place - 1]
        place -= 1
    order[place] = row
    return min(ranked + 1, k)
