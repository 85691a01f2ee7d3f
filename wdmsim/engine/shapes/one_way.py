"""The exact colouring of a tree whose links are each travelled one way.

It generalises the chain algorithm of Nomikos, Pagourtzis and Zachos (2001). A spider becomes such
a tree when each leg is doubled into an inbound and an outbound copy that share the centre.
"""

from dataclasses import dataclass

import numpy as np

from wdmsim.engine.shapes.edge_colouring import bipartite_colours
from wdmsim.engine.shapes.forest import TreePaths, grouped


@dataclass(frozen=True, eq=False)
class OneWayTree:
    """Site v's inbound copy is node v and its outbound copy node v + sites. A root has one copy."""

    order: np.ndarray  # the nodes, each before those that it leads to
    tails: np.ndarray  # by arc
    heads: np.ndarray
    loads: np.ndarray
    travelled: np.ndarray  # the network's arc that each one stands for
    starts: np.ndarray  # by path
    ends: np.ndarray


def doubled(paths: TreePaths) -> OneWayTree:
    """The one-way tree for paths that turn, if at all, only at a root."""
    forest = paths.forest
    sites = len(forest.order)
    outbound = np.arange(sites) + sites * (forest.depth > 0)
    lower = forest.order[forest.depth[forest.order] > 0]
    upper, up_arcs = forest.parent[lower], forest.up_arc[lower]
    climbing, descending = paths.loads()
    return OneWayTree(
        order=np.concatenate([forest.order[::-1], outbound[lower]]),
        tails=np.concatenate([lower, outbound[upper]]),
        heads=np.concatenate([upper, outbound[lower]]),
        loads=np.concatenate([climbing[lower], descending[lower]]),
        travelled=np.concatenate([up_arcs, up_arcs ^ 1]),
        starts=np.where(paths.a == paths.top, outbound[paths.a], paths.a),
        ends=np.where(paths.z == paths.top, paths.z, outbound[paths.z]),
    )


def one_way_colours(tree: OneWayTree, width: int) -> np.ndarray:
    """Use each of `width` colours at most ⌈load / width⌉ times on every arc.

    One-link dummies pad each load to a multiple of `width`. Paths that end at a node are joined
    to paths that start there, into *trains*, so the trains that start or end at a node come in
    full groups of `width`. Once each group holds every colour, an arc carries each colour as often
    as there are start groups, less end groups, behind it.
    """
    width = max(1, min(width, int(tree.loads.max(initial=0))))
    nodes = int(tree.order.max()) + 1
    starting, arcs_from = grouped(tree.starts, nodes), grouped(tree.tails, nodes)
    padding, heads, ends = (-tree.loads % width).tolist(), tree.heads.tolist(), tree.ends.tolist()
    arrived: list[list[int]] = [[] for _ in range(nodes)]
    train_of, started, ended = [0] * len(ends), 0, []
    for node in tree.order.tolist():
        trains, arrived[node] = arrived[node], []
        leaving = len(starting[node]) + sum(padding[arc] for arc in arcs_from[node])
        new = range(started, started + max(0, leaving - len(trains)))
        trains += new
        started = new.stop
        for path in starting[node]:
            train_of[path] = train = trains.pop()
            arrived[ends[path]].append(train)
        for arc in arcs_from[node]:
            staying = len(trains) - padding[arc]
            arrived[heads[arc]] += trains[staying:]
            del trains[staying:]
        ended += trains
    return bipartite_colours(np.arange(started) // width, np.argsort(ended) // width)[train_of]
