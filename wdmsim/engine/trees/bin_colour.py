"""Fewest wavelengths on a tree with any fiber counts: Chekuri, Mydlarz and Shepherd (2003).

Precondition: a tree; duplex or simplex.
Guarantee: at most 4K − 3 colours, where K is the largest ⌈L(e)/fibers(e)⌉.
Cost: O(total path length · K / 64).

The paths on each link are parted into at most ⌈L(e)/K⌉ bins of fewer than 2K, and no bin repeats a
colour. Paths that share a bin go on sharing one up to the lower of their tops, so a path need only
avoid the colours in the two bins just below its own top.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from operator import or_

import numpy as np

from wdmsim.engine.algorithm import Algorithm
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.answers import Guarantee, fewest_wavelengths, promising
from wdmsim.engine.shapes.forest import TreePaths, grouped, tree_paths
from wdmsim.engine.shapes.palette import lowest, lowest_free
from wdmsim.engine.solution import Solution, coloured


@dataclass(slots=True)
class _Bin:
    paths: list[int]
    size: int  # counting copies
    taken: int | None = None  # its set of colours, once colouring has reached it


def bin_colour(problem: Problem) -> Solution:
    width = fewest_wavelengths(problem)
    limit = max(0, 4 * width - 3)
    guarantee = Guarantee(limit, f"With K = {width:,}, 4K − 3 = {limit:,}.")
    return promising(coloured(problem, bin_colours(problem, width)), guarantee)


def bin_colours(problem: Problem, width: int) -> np.ndarray:
    """One colour a lightpath, each used at most ⌈load / width⌉ times on a resource."""
    paths = tree_paths(problem.network, problem.routes)
    sets = bin_colour_sets(paths, [1] * len(paths), width)
    return np.array([lowest(colours) for colours in sets], dtype=np.int64)


def bin_colour_sets(paths: TreePaths, copies: list[int], width: int) -> list[int]:
    """A set of `copies[i]` ≤ `width` colours for each path i."""
    below_top: list[list[_Bin]] = [[] for _ in copies]
    for ends in ([paths.a], [paths.z]) if paths.forest.network.simplex else ([paths.a, paths.z],):
        _fill_bins(paths, ends, copies, width, below_top)
    colours = [0] * len(paths)
    for path in np.argsort(paths.forest.depth[paths.top], kind="stable").tolist():
        taken = 0
        for bin_ in below_top[path]:
            if bin_.taken is None:
                bin_.taken = reduce(or_, (colours[other] for other in bin_.paths))
            taken |= bin_.taken
        for _ in range(copies[path]):
            colours[path] |= 1 << lowest_free(taken | colours[path])
        for bin_ in below_top[path]:
            bin_.taken = (bin_.taken or 0) | colours[path]
    return colours


def _fill_bins(
    paths: TreePaths,
    ends: list[np.ndarray],
    copies: list[int],
    width: int,
    below_top: list[list[_Bin]],
) -> None:
    """Carry bins up from the paths' `ends`, and note in `below_top` where each path leaves."""
    forest, tops = paths.forest, paths.top.tolist()
    sites = len(forest.order)
    topped = grouped(paths.top, sites)
    entering = [grouped(end, sites) for end in ends]
    arriving: list[list[_Bin]] = [[] for _ in range(sites)]
    for site in forest.order[::-1].tolist():
        leaving = set(topped[site])
        bins = [_without(bin_, leaving, copies, below_top) for bin_ in arriving[site]]
        new = (path for by_site in entering for path in by_site[site] if tops[path] != site)
        bins += [_Bin([path], copies[path]) for path in new]
        arriving[site] = []
        if forest.depth[site]:
            arriving[forest.parent[site]] += _merged(bins, width)


def _without(bin_: _Bin, leaving: set[int], copies: list[int], below_top: list[list[_Bin]]) -> _Bin:
    """What is left of a bin. The paths that leave remember it as it stands."""
    if not (gone := leaving.intersection(bin_.paths)):
        return bin_
    for path in gone:
        below_top[path].append(bin_)
    size = bin_.size - sum(copies[path] for path in gone)
    return _Bin([path for path in bin_.paths if path not in gone], size)


def _merged(bins: Iterable[_Bin], width: int) -> list[_Bin]:
    """Merge bins until at most one holds fewer than `width`."""
    full, small = [], _Bin([], 0)
    for bin_ in bins:
        if bin_.size >= width:
            full.append(bin_)
            continue
        small.paths += bin_.paths
        small.size += bin_.size
        if small.size >= width:
            full.append(small)
            small = _Bin([], 0)
    return [*full, small] if small.size else full


BIN_COLOUR = Algorithm(
    name="bin-colour",
    objectives=(Objective.MIN_WAVELENGTHS,),
    summary="Shares each link's lightpaths among its fibers, then colours from the root down.",
    condition="A tree, with any fiber counts",
    guarantee="At most 4K − 3 wavelengths, where K is the largest ⌈load/fibers⌉",
    source="Chekuri, Mydlarz and Shepherd (2003)",
    run=lambda problem, effort: bin_colour(problem),
    why_not=conditions.needs(conditions.tree),
    remarks="The paper promises 4K wavelengths. An exact count of the same steps gives 4K − 3.",
    quick=True,
)
