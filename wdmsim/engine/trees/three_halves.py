"""Fewest wavelengths on an undirected tree: Raghavan and Upfal (1994).

Precondition: a tree with duplex lightpaths and the same number k of fibers on every link.
Guarantee: at most ⌊3L/2⌋ colours with one fiber, and a k-th of that with k.
Cost: at most one edge colouring a site.

At each site the links are the vertices of a multigraph, and the paths its edges. Any colouring of
it will do, since the colours can be renamed to agree with those on the parent link.
"""

from itertools import count

import numpy as np

from wdmsim.engine.algorithm import Algorithm
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.answers import Guarantee, folded, peak_load
from wdmsim.engine.shapes.edge_colouring import shannon_colours
from wdmsim.engine.solution import Solution
from wdmsim.engine.trees.top_down import TopDown, TreeStep

_PARENT_LINK = -1  # as a vertex; those below it each end one path


def tree_three_halves(problem: Problem) -> Solution:
    return folded(problem, *three_halves_colours(problem))


def three_halves_colours(problem: Problem) -> tuple[np.ndarray, Guarantee]:
    """A one-fiber colouring, and the palette that it keeps to."""
    palette, sweep = 3 * peak_load(problem) // 2, TopDown(problem)
    for step in sweep:
        # This is Shannon's method for as long as each edge finds a colour free at both ends.
        colours = step.first_fit()
        sweep.colours[step.new] = (
            colours if max(colours) < palette else _afresh(sweep, step, palette)
        )
    working = f"With L = {peak_load(problem):,}, ⌊3L/2⌋ = {palette:,}."
    return sweep.colours, Guarantee(palette, working)


def _afresh(sweep: TopDown, step: TreeStep, palette: int) -> list[int]:
    """Edge-colour the whole site, then rename the colours so that the old paths keep theirs."""
    old = [
        (link, colour)
        for link in step.taken
        for colour in sweep.colours[sweep.lightpaths_on[link]].tolist()
        if colour != NONE
    ]
    dead_ends = count(_PARENT_LINK - 1, -1)
    edges = [(_PARENT_LINK, link) for link, _ in old]
    edges += [(uses[0], uses[1] if len(uses) == 2 else next(dead_ends)) for uses in step.uses]
    local = shannon_colours(edges, palette)
    names = {fresh: colour for fresh, (_, colour) in zip(local, old, strict=False)}
    spare = sorted(set(range(palette)) - set(names.values()))
    names.update(zip(sorted(set(local) - names.keys()), spare, strict=False))
    return [names[fresh] for fresh in local[len(old) :]]


TREE_THREE_HALVES = Algorithm(
    name="tree-three-halves",
    objectives=(Objective.MIN_WAVELENGTHS,),
    summary="Works down from the root, colouring the lightpaths at each site as a graph's edges.",
    condition="A tree with duplex lightpaths and the same number k of fibers on every link",
    guarantee="At most ⌈⌊3L/2⌋/k⌉ wavelengths",
    source="Raghavan and Upfal (1994)",
    run=lambda problem, effort: tree_three_halves(problem),
    why_not=conditions.needs(conditions.tree, conditions.duplex, conditions.uniform_fibers),
    remarks="At each site it tries first-fit, and runs the paper's edge colouring only where that "
    "would pass 3L/2 wavelengths. So on an easy tree its plan is that of first-fit, taken from "
    "the root down.",
    quick=True,
)
