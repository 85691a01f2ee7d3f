"""Fewest wavelengths on a tree with few distinct routes: Ferreira, Pérennes and Rivano (2001).

Precondition: a tree, with any fiber counts, duplex or simplex, and few enough local sets.
Guarantee: the optimum. Stopped early, the best colouring so far.
Cost: an integer program whose size depends on the distinct routes, not on their copies.

With whole weights in the trace LP, merging yields whole wavelengths. The paper decides that
program by a table over the tree, polynomial for a fixed number of routes on a link. This
substitute gives it to CP-SAT.
"""

from dataclasses import replace

from wdmsim.engine.algorithm import Algorithm, Effort
from wdmsim.engine.first_fit import first_fit
from wdmsim.engine.fractional.bags import tree_bags
from wdmsim.engine.fractional.budget import WorkLimit
from wdmsim.engine.fractional.classes import wavelengths_of
from wdmsim.engine.fractional.conditions import few_local_sets, listable
from wdmsim.engine.fractional.demand import RouteDemand, rounded_up
from wdmsim.engine.fractional.merge import merge
from wdmsim.engine.fractional.traces.model import pieces_of, trace_program
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.answers import as_optimum
from wdmsim.engine.solution import Bound, Solution, coloured

_MOST_LOCAL_SETS = 10_000
_STOPPED = "It stopped early, with the best plan found so far."


def integral_trace(problem: Problem, effort: Effort) -> Solution:
    budget = WorkLimit(effort)
    demand, lightpaths = RouteDemand.of(problem)
    pieces = pieces_of(problem, demand, tree_bags(problem))
    enough = int(first_fit(problem, problem.routes).value)
    weights, least = trace_program(demand, pieces).solve_whole(enough, budget)
    rounds = [packing for weight, packing in merge(pieces, weights) for _ in range(round(weight))]
    solution = coloured(problem, wavelengths_of(rounds, lightpaths))
    reason = "The ways of sharing wavelengths at the sites do not fit together on fewer."
    solution = replace(solution, bound=Bound(float(rounded_up(least)), reason))
    if solution.optimal:
        return as_optimum(solution)
    return replace(solution, notes=(_STOPPED,))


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
    remarks="Substitute step: the paper works through a table of all combinations, in polynomial "
    "time if the routes are few. Here the solver CP-SAT decides, with no such promise. The paper "
    "files the result under fractional colouring, but it gives whole wavelengths. It refuses more "
    f"than {_MOST_LOCAL_SETS:,} ways of sharing a wavelength at the sites.",
)
