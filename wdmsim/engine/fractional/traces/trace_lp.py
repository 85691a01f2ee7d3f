"""The fractional optimum on a tree of bounded degree: Ferreira, Pérennes and Rivano (2001).

Precondition: a tree, with any fiber counts, duplex or simplex, and few enough local sets.
Guarantee: the optimum.
Cost: one LP with up to (L + 1)^(2dk) variables for each site of degree d.

The tree is split into stars, one LP weighs the local sets of all of them, and these are merged.
"""

from functools import partial

from wdmsim.engine.algorithm import Algorithm
from wdmsim.engine.fractional.bags import tree_bags
from wdmsim.engine.fractional.conditions import MOST_LOCAL_SETS, few_local_sets, listable
from wdmsim.engine.fractional.traces.model import solve_by_traces
from wdmsim.engine.problem import Objective
from wdmsim.engine.shapes import conditions

TRACE_LP = Algorithm(
    name="trace-lp",
    objectives=(Objective.FRACTIONAL,),
    summary="Colours each site's star in one linear program, and merges the stars link by link.",
    condition="A tree of small degree and load",
    guarantee="The fractional optimum",
    source="Ferreira, Pérennes and Rivano (2001)",
    run=partial(solve_by_traces, bags_of=tree_bags),
    why_not=conditions.needs(conditions.tree, listable, few_local_sets(tree_bags)),
    remarks="The paper has simplex lightpaths on one fiber, but the method holds for duplex ones "
    "and any fiber counts too. It lists every way in which lightpaths can share a wavelength at a "
    f"site, and refuses more than {MOST_LOCAL_SETS:,} ways in all.",
)
