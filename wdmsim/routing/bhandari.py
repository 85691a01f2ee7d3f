"""The two link-disjoint or site-disjoint routes of least total cost (Bhandari, 1994).

The second route may run backwards along the first, at a refund. Whatever the two then travel
in opposite directions cancels, which undoes a first route that blocks every partner.
"""

import numpy as np

from wdmsim.compiled.jit import kernel
from wdmsim.routing.graph import UNREACHED, Graph


@kernel
def disjoint_arcs(graph: Graph, shortest: np.ndarray, site_disjoint: bool) -> np.ndarray:
    """Return which arcs the best pair uses, given a shortest route; none if there is no pair."""
    sites = len(graph.first) - 1
    source, target = graph.heads[shortest[0] ^ 1], graph.heads[shortest[-1]]
    used, taken = np.zeros(len(graph.heads), np.bool_), np.zeros(sites, np.bool_)
    for arc in shortest:
        used[arc] = True
        taken[graph.heads[arc]] = site_disjoint and graph.heads[arc] != target

    # State 2s is at site s. State 2s + 1 has just met the first route there, and must turn back.
    states = 2 * sites
    cost, waiting = np.full(states, UNREACHED), np.zeros(states, np.bool_)
    via, before = np.zeros(states, np.int64), np.zeros(states, np.int64)
    queue, head, tail = np.zeros(states, np.int64), 0, 1
    queue[0], cost[2 * source] = 2 * source, 0
    while head < tail:
        state = queue[head % states]
        waiting[state], head = False, head + 1
        for place in range(graph.first[state >> 1], graph.first[(state >> 1) + 1]):
            arc = graph.arcs[place]
            back, weight = used[arc ^ 1], graph.weights[arc >> 1]
            if used[arc] or (state & 1 and not back):
                continue
            reached = 2 * graph.heads[arc] + (taken[graph.heads[arc]] and not back)
            offer = cost[state] - weight if back else cost[state] + weight
            if offer < cost[reached]:
                cost[reached], via[reached], before[reached] = offer, arc, state
                if not waiting[reached]:
                    waiting[reached], queue[tail % states], tail = True, reached, tail + 1

    state = 2 * target
    if cost[state] == UNREACHED:
        return np.zeros(len(used), np.bool_)
    while state != 2 * source:
        arc, state = via[state], before[state]
        used[arc ^ 1 if used[arc ^ 1] else arc] = not used[arc ^ 1]
    return used
