"""The least that the two lightpaths of a protected pair can pay together.

They cannot share a link, so this is the cheapest flow of two units with one to an arc. Ducts and
the reach are left out where both routes are free, which can only make it cheaper.
"""

import numpy as np

from wdmsim.compiled.jit import kernel
from wdmsim.engine.problem import Problem

_MOST_WORK = 5_000_000  # different pairs times arcs
_DUST = 1e-12  # relative: a smaller saving is a rounding error, and could go round a loop for ever


def pair_fares(problem: Problem, arc_prices: np.ndarray) -> np.ndarray:
    """For each pair, what its free routes cost at least. All 0 if there are too many to try."""
    network, (_, kind_of) = problem.network, problem.kinds
    _, firsts, like = np.unique(kind_of[problem.pairs[:, 0]], True, True)
    paid = np.zeros(len(firsts))
    if problem.routes_fixed or len(firsts) * len(arc_prices) > _MOST_WORK:
        return paid[like]
    sites, diversity = len(network.sites), problem.diversity()
    # A route enters site s at node s, and leaves it from node s + sites.
    tails = np.r_[network.tails + sites, np.arange(sites)].astype(np.int64)
    heads = np.r_[network.heads, np.arange(sites) + sites].astype(np.int64)
    prices = np.r_[arc_prices, np.zeros(sites)]
    open_room = np.r_[np.isfinite(arc_prices), np.full(sites, 1 if problem.site_disjoint else 2)]
    for index, (working, protection) in enumerate(problem.pairs[firsts].tolist()):
        if problem.routes.hops[protection] == 0:
            room, route = open_room.copy(), tuple(problem.routes[working].tolist())
            if route:
                room[: len(arc_prices)].reshape(-1, 2)[list(diversity.barred_by(route))] = 0
            ends = int(problem.a[working]) + sites, int(problem.z[working])
            paid[index] = _cheapest_flow(tails, heads, prices, room, *ends, 1 if route else 2)
    return paid[like]


@kernel
def _cheapest_flow(
    tails: np.ndarray,
    heads: np.ndarray,
    prices: np.ndarray,
    room: np.ndarray,
    source: int,
    target: int,
    units: int,
) -> float:
    """Successive shortest paths, by Bellman and Ford. Infinite if the units do not fit."""
    nodes, flow, total = tails.max() + 1, np.zeros(len(tails), np.int64), 0.0
    via, cost = np.zeros(nodes, np.int64), np.zeros(nodes)
    for _ in range(units):
        cost[:] = np.inf
        cost[source], changed = 0.0, True
        while changed:
            changed = False
            for arc in range(len(tails)):
                tail, head, price = tails[arc], heads[arc], prices[arc]
                dust = _DUST * (total + price)
                if flow[arc] < room[arc] and cost[tail] + price + dust < cost[head]:
                    cost[head], via[head], changed = cost[tail] + price, arc, True
                if flow[arc] > 0 and cost[head] - price + dust < cost[tail]:
                    cost[tail], via[tail], changed = cost[head] - price, ~arc, True
        if cost[target] == np.inf:
            return np.inf
        total, node = total + cost[target], target
        while node != source:
            arc = via[node]
            flow[max(arc, ~arc)] += 1 if arc >= 0 else -1
            node = tails[arc] if arc >= 0 else heads[~arc]
    return total
