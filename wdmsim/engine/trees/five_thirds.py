"""Fewest wavelengths on a directed tree: Erlebach, Jansen, Kaklamanis, Mihail, Persiano (1999).

Precondition: a tree with simplex lightpaths and the same number k of fibers on every link.
Guarantee: at most ⌈5L/3⌉ colours with one fiber, and a k-th of that with k.
Cost: O(total path length + paths · L / 64), plus a CP-SAT model at any site where the greedy rules
fail, which is rare but not polynomial.

The sites are visited from the root down, nothing is recoloured, and two invariants are kept:
every colour is below ⌈5L/3⌉, and the two arcs of a link carry at most ⌈4L/3⌉ colours between them.
The theorem is that each site can then be completed. The paper does so by a case analysis, for
which `five_thirds_step` stands in.
"""

import numpy as np

from wdmsim.engine.algorithm import Algorithm, Effort
from wdmsim.engine.clock import Stopwatch
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.answers import Guarantee, folded, peak_load
from wdmsim.engine.solution import Solution
from wdmsim.engine.trees.five_thirds_step import Invariants, complete
from wdmsim.engine.trees.top_down import TopDown


def tree_five_thirds(problem: Problem, effort: Effort | None = None) -> Solution:
    return folded(problem, *five_thirds_colours(problem, effort or Effort()))


def five_thirds_colours(problem: Problem, effort: Effort) -> tuple[np.ndarray, Guarantee | None]:
    """A one-fiber colouring, and the palette that it keeps to, or None if it does not.

    That can happen only if a step is stopped, after which first fit finishes the tree.
    """
    watch, load, sweep = Stopwatch(), peak_load(problem), TopDown(problem)
    forest = sweep.paths.forest
    unfinished = (forest.count_below(sweep.paths.top) > 0) & (forest.depth > 0)
    links = set((forest.up_arc[unfinished] >> 1).tolist())
    invariants = Invariants(-(-5 * load // 3), -(-4 * load // 3), links)
    stopped = False
    for step in sweep:
        colours = None if stopped else complete(step, invariants, watch.rest_of(effort))
        stopped = colours is None
        sweep.colours[step.new] = colours or step.first_fit()
    within = sweep.colours.max(initial=-1) < invariants.palette
    guarantee = Guarantee(
        invariants.palette, f"With L = {load:,}, ⌈5L/3⌉ = {invariants.palette:,}."
    )
    return sweep.colours, guarantee if within or not stopped else None


TREE_FIVE_THIRDS = Algorithm(
    name="tree-five-thirds",
    objectives=(Objective.MIN_WAVELENGTHS,),
    summary="Works down from the root, keeping few wavelengths on the two directions of each link.",
    condition="A tree with simplex lightpaths and the same number k of fibers on every link",
    guarantee="At most ⌈⌈5L/3⌉/k⌉ wavelengths",
    source="Erlebach, Jansen, Kaklamanis, Mihail and Persiano (1999)",
    run=tree_five_thirds,
    why_not=conditions.needs(conditions.tree, conditions.simplex, conditions.uniform_fibers),
    remarks="Substitute step: like the paper, it goes site by site, and keeps to 5L/3 wavelengths "
    "in all and 4L/3 on the two directions of a link together, both rounded up. But where the "
    "paper works through cases, it tries first-fit, then other greedy rules, and then the solver "
    "CP-SAT. So its time is not polynomial at worst.",
    quick=True,
)
