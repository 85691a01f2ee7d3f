"""Fewest wavelengths on a directed tree: Erlebach, Jansen, Kaklamanis, Mihail, Persiano (1999).

Precondition: a tree with simplex lightpaths and the same number k of fibers on every link.
Guarantee: at most ⌈5L/3⌉ colours with one fiber, and a k-th of that with k.
Cost: O(total path length + paths · L / 64), plus a CP-SAT model at each site where first fit fails.

The sites are visited from the root down, nothing is recoloured, and two invariants are kept:
every colour is below ⌈5L/3⌉, and the two arcs of a link carry at most ⌈4L/3⌉ colours between them.
The theorem is that each site can then be completed. The paper does so by a case analysis; here
first fit tries, and CP-SAT steps in where that would break an invariant.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from wdmsim.engine.algorithm import Algorithm, Effort
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.answers import folded, peak_load
from wdmsim.engine.shapes.palette import lowest_free, members
from wdmsim.engine.solution import Solution
from wdmsim.engine.trees.top_down import Step, TopDown


@dataclass(frozen=True)
class Invariants:
    palette: int
    per_link: int
    links: set[int]  # those with work left below them; the others may use the whole palette


def tree_five_thirds(problem: Problem, effort: Effort | None = None) -> Solution:
    return folded(problem, *five_thirds_colours(problem, effort or Effort()))


def five_thirds_colours(problem: Problem, effort: Effort) -> tuple[np.ndarray, int | None]:
    """A one-fiber colouring, and the palette that it keeps to unless it was cancelled."""
    load, sweep = peak_load(problem), TopDown(problem)
    forest = sweep.paths.forest
    unfinished = (forest.count_below(sweep.paths.top) > 0) & (forest.depth > 0)
    links = set((forest.up_arc[unfinished] >> 1).tolist())
    invariants = Invariants(-(-5 * load // 3), -(-4 * load // 3), links)
    for step in sweep:
        colours = _first_fit(step)
        if not _keeps(step, colours, invariants):
            colours = _solved(step, invariants, effort) or colours
        sweep.colours[step.new] = colours
    return sweep.colours, invariants.palette


def _first_fit(step):
    taken, colours = dict(step.taken), []
    for uses in step.uses:
        colours.append(colour := lowest_free(taken[uses[0]] | taken[uses[-1]]))
        for arc in uses:
            taken[arc] |= 1 << colour
    return colours


def _keeps(step: Step, colours: list[int], invariants: Invariants) -> bool:
    on_link: defaultdict[int, int] = defaultdict(int)
    for arc, taken in step.taken.items():
        on_link[arc >> 1] |= taken
    for uses, colour in zip(step.uses, colours, strict=True):
        for arc in uses:
            on_link[arc >> 1] |= 1 << colour
    counts = (on_link[link].bit_count() for link in on_link.keys() & invariants.links)
    return max(colours) < invariants.palette and max(counts, default=0) <= invariants.per_link


def _solved(step: Step, invariants: Invariants, effort: Effort) -> list[int] | None:
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    palette = (1 << invariants.palette) - 1
    has, on_arc = {}, defaultdict(list)
    from collections import Counter

    for uses, count in Counter(step.uses).items():
        free = palette & ~(step.taken[uses[0]] | step.taken[uses[-1]])
        has[uses] = {colour: model.new_bool_var("") for colour in members(free)}
        model.add(sum(has[uses].values()) == count)
        for arc in uses:
            for colour, chosen in has[uses].items():
                on_arc[arc, colour].append(chosen)
    for rivals in on_arc.values():
        model.add_at_most_one(rivals)
    for link in sorted({arc >> 1 for arc in step.taken} & invariants.links):
        present = step.taken[2 * link] | step.taken[2 * link + 1]
        added = {colour: model.new_bool_var("") for colour in members(palette & ~present)}
        for colour, on_link in added.items():
            for arc in (2 * link, 2 * link + 1):
                model.add(sum(on_arc[arc, colour]) <= on_link)
        model.add(sum(added.values()) <= invariants.per_link - present.bit_count())
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    solver.solve(model)
    given = {
        uses: [c for c, chosen in row.items() if solver.value(chosen)] for uses, row in has.items()
    }
    return [given[uses].pop() for uses in step.uses]


TREE_FIVE_THIRDS = Algorithm(
    name="tree-five-thirds",
    objectives=(Objective.MIN_WAVELENGTHS,),
    summary="Works down from the root, keeping few wavelengths on the two directions of each link.",
    condition="A tree with simplex lightpaths and the same number k of fibers on every link",
    guarantee="At most ⌈⌈5L/3⌉/k⌉ wavelengths",
    source="Erlebach, Jansen, Kaklamanis, Mihail and Persiano (1999)",
    run=tree_five_thirds,
    why_not=conditions.needs(conditions.tree, conditions.simplex, conditions.uniform_fibers),
    remarks="Substitute step: the paper's induction and invariants are kept, but each site is "
    "completed by first fit or, where that breaks an invariant, by CP-SAT, in place of the "
    "paper's case analysis. The 5L/3 of the literature must be rounded up.",
)
