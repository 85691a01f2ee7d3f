"""Exact answers on a spider with simplex lightpaths: Pagourtzis, Potika and Zachos (2007).

Precondition: a spider (chains that meet at one site), with simplex lightpaths.
Guarantee: ⌈L(e)/W⌉ fibers on every arc at once; or exactly the largest ⌈L(e)/fibers(e)⌉
wavelengths; or the most profit.
Cost: one bipartite edge colouring, and for the most profit one min-cost flow.
"""

import numpy as np

from wdmsim.engine.algorithm import Algorithm
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.answers import best_selection, exact_plan, exact_width
from wdmsim.engine.shapes.forest import tree_paths
from wdmsim.engine.shapes.one_way import OneWayTree, doubled, one_way_colours
from wdmsim.engine.shapes.packing import whole_profits
from wdmsim.engine.solution import Solution


def directed_spider(problem: Problem) -> Solution:
    paths = tree_paths(problem.network, problem.routes)
    if problem.objective is not Objective.MAX_ACCEPTED:
        return exact_plan(problem, one_way_colours(doubled(paths), exact_width(problem)))
    chosen = _most_profitable(doubled(paths), problem.profits, problem.wavelengths * problem.fibers)
    colours = one_way_colours(doubled(paths.take(chosen)), problem.wavelengths)
    return best_selection(problem, chosen, colours)


def _most_profitable(tree: OneWayTree, profits: np.ndarray, room: np.ndarray) -> np.ndarray:
    """The paths to carry: a circulation in which each path is a paid way back to its start."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    flow = SimpleMinCostFlow()
    add_arcs = flow.add_arcs_with_capacity_and_unit_cost
    add_arcs(tree.tails, tree.heads, room[tree.travelled], np.zeros_like(tree.tails))
    returns = add_arcs(tree.ends, tree.starts, np.ones_like(tree.ends), -whole_profits(profits))
    if (status := flow.solve()) != flow.OPTIMAL:
        raise RuntimeError(f"The min-cost flow ended as {status}.")
    return np.flatnonzero(flow.flows(returns))


DIRECTED_SPIDER = Algorithm(
    name="directed-spider",
    objectives=(Objective.MIN_FIBERS, Objective.MIN_WAVELENGTHS, Objective.MAX_ACCEPTED),
    summary="Treats each leg as one line in and one line out, and spreads every line's load evenly "
    "over the channels.",
    condition="A spider with simplex lightpaths",
    guarantee="Optimal",
    source="Pagourtzis, Potika and Zachos (2007)",
    run=lambda problem, effort: directed_spider(problem),
    why_not=conditions.needs(conditions.spider, conditions.simplex),
    quick=True,
)
