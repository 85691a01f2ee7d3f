"""Fewest fibers or wavelengths on a chain, after Nomikos, Pagourtzis and Zachos (2001).

Precondition: a chain; duplex or simplex.
Guarantee: ⌈L(e)/W⌉ fibers on every link at once, so the least cost under any prices; or exactly
the largest ⌈L(e)/fibers(e)⌉ wavelengths.
Cost: one bipartite edge colouring.
"""

from wdmsim.engine.algorithm import Algorithm
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.answers import exact_plan, exact_width
from wdmsim.engine.shapes.forest import degrees, tree_paths
from wdmsim.engine.shapes.one_way import doubled, one_way_colours
from wdmsim.engine.solution import Solution


def chain_exact(problem: Problem) -> Solution:
    from_an_end = tree_paths(problem.network, problem.routes, lambda *on: -degrees(*on))
    if not problem.network.simplex:
        from_an_end = from_an_end.reversed_where(from_an_end.a != from_an_end.top)
    return exact_plan(problem, one_way_colours(doubled(from_an_end), exact_width(problem)))


CHAIN_EXACT = Algorithm(
    name="chain-exact",
    objectives=(Objective.MIN_FIBERS, Objective.MIN_WAVELENGTHS),
    summary="Joins lightpaths end to end and spreads every link's load evenly over the channels.",
    condition="A chain",
    guarantee="Optimal",
    source="Nomikos, Pagourtzis and Zachos (2001)",
    run=lambda problem, effort: chain_exact(problem),
    why_not=conditions.needs(conditions.chain),
    quick=True,
)
