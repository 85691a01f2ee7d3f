"""The linear relaxation of packing paths into a tree."""

import numpy as np

from wdmsim.engine.shapes.forest import TreePaths


def fractional_packing(paths: TreePaths, profits: np.ndarray, room: np.ndarray) -> np.ndarray:
    """The share of each path, from 0 to 1, that earns most within each resource's room.

    Each link's load is a variable too: that of the links below it, plus the paths that end at its
    lower site, less those whose top is there. So a path has four entries, however long it is.
    """
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    forest, network, count = paths.forest, paths.forest.network, len(paths)
    sites = len(forest.order)
    down = sites if network.simplex else 0  # the first row for descending paths
    lower = np.flatnonzero(forest.depth)
    below, above, arcs = lower, forest.parent[lower], forest.up_arc[lower]
    if network.simplex:
        below, above = np.append(below, below + down), np.append(above, above + down)
        arcs = np.append(arcs, arcs ^ 1)
    shares, loads = np.arange(count), count + np.arange(len(arcs))
    rows = np.concatenate([paths.a, paths.z + down, above, paths.top, paths.top + down, below])
    columns = np.tile(np.concatenate([shares, shares, loads]), 2)
    signs = np.repeat([1.0, -1.0], len(rows) // 2)
    balance = coo_array((signs, (rows, columns)), shape=(sites + down, count + len(arcs)))
    most = np.append(np.ones(count), room[network.resources_of(arcs)])
    result = linprog(
        np.append(-profits / (profits.max() or 1), np.zeros(len(arcs))),
        A_eq=balance,
        b_eq=np.zeros(sites + down),
        bounds=np.column_stack([np.zeros(len(most)), most]),
        method="highs-ds",
        options={"presolve": False, "dual_feasibility_tolerance": 1e-9},
    )
    return result.x[:count].clip(0, 1)
