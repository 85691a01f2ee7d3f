"""Fewest wavelengths on a tree with few distinct routes: Ferreira, Pérennes and Rivano (2001).

Precondition: a tree, with any fiber counts, duplex or simplex, and few enough local sets.
Guarantee: the optimum. Stopped early, the best colouring so far.
Cost: an integer program whose size depends on the distinct routes, not on their copies.

With whole weights in the trace LP, merging yields whole wavelengths. The paper decides that
program by a table over the tree, polynomial for a fixed number of routes on a link. This
substitute gives it to CP-SAT.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wdmsim.engine.algorithm import Algorithm, Effort
from wdmsim.engine.first_fit import first_fit
from wdmsim.engine.fractional.bags import tree_bags
from wdmsim.engine.fractional.budget import Budget
from wdmsim.engine.fractional.classes import packings_of, wavelengths_of
from wdmsim.engine.fractional.conditions import few_local_sets, listable
from wdmsim.engine.fractional.demand import Demand, Packing, Weighted, rounded_up
from wdmsim.engine.fractional.local_sets import Piece
from wdmsim.engine.fractional.merge import merge
from wdmsim.engine.fractional.traces.model import pieces_of, trace_program
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.solution import Bound, Solution, coloured

_MOST_LOCAL_SETS = 10_000
_STOPPED = "It stopped early, with the best plan found since its first-fit start."


def integral_trace(problem: Problem, effort: Effort) -> Solution:
    budget = Budget(effort)
    demand, lightpaths = Demand.of(problem)
    pieces = pieces_of(problem, demand, tree_bags(problem))
    greedy = first_fit(problem, problem.routes)
    start = _local_weights(pieces, packings_of(greedy.wavelengths, lightpaths))
    weights, least = trace_program(demand, pieces).solve_whole(start, int(greedy.value), budget)
    rounds = [packing for weight, packing in merge(pieces, weights) for _ in range(round(weight))]
    solution = coloured(problem, wavelengths_of(rounds, lightpaths))
    reason = "The ways of sharing wavelengths at the sites do not fit together on fewer."
    solution = replace(solution, bound=Bound(float(rounded_up(max(least, 0))), reason))
    if solution.optimal:
        return replace(solution, guarantee_limit=solution.value)
    return replace(solution, notes=(_STOPPED,))


def _local_weights(pieces: Sequence[Piece], colouring: Weighted) -> np.ndarray:
    """How often a colouring in whole wavelengths uses each local set."""
    weights = []
    for piece in pieces:
        touching = {route for local_set in piece.sets for route, _ in local_set}
        used: Counter[Packing] = Counter()
        for weight, packing in colouring:
            used[tuple(entry for entry in packing if entry[0] in touching)] += round(weight)
        weights += [used[local_set] for local_set in piece.sets]
    return np.array(weights)


INTEGRAL_TRACE = Algorithm(
    name="integral-trace",
    objectives=(Objective.MIN_WAVELENGTHS,),
    summary="Decides how many wavelengths carry each combination of routes at each site.",
    condition="A tree of small degree, with few distinct routes on each link",
    guarantee="The fewest wavelengths",
    source="Ferreira, Pérennes and Rivano (2001)",
    run=integral_trace,
    why_not=conditions.needs(
        conditions.tree, listable, few_local_sets(tree_bags, _MOST_LOCAL_SETS)
    ),
    remarks="Substitute step: CP-SAT solves the integer trace program, in place of the paper's "
    "table. The paper files this result under fractional colouring, but it is integral. It "
    f"refuses more than {_MOST_LOCAL_SETS:,} local sets.",
)
