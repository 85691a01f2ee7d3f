"""Fractional colouring of a simplex tree with k fibers: Caragiannis and Kaklamanis (2004).

Precondition: a tree of small degree, simplex lightpaths, the same small k on every link.
Guarantee: a whole value Z with ⌈f⌉ ≤ Z ≤ ⌈f⌉ + 1, where f is the optimum; Z = ⌈f⌉ if k = 1.
Cost: for each Z tried, a trace LP over the full local sets of the inner sites.
"""

from functools import partial

from wdmsim.engine.algorithm import Algorithm
from wdmsim.engine.fractional.bags import tree_bags
from wdmsim.engine.fractional.conditions import MOST_LOCAL_SETS, listable
from wdmsim.engine.fractional.traces.checker import check_upwards, few_full_sets
from wdmsim.engine.problem import Objective
from wdmsim.engine.shapes import conditions

TREE_K_CHECKER = Algorithm(
    name="tree-k-checker",
    objectives=(Objective.FRACTIONAL,),
    summary="Tries each whole number of wavelengths, with classes that fill every link of a tree.",
    condition="A tree of small degree with simplex lightpaths and k fibers on every link",
    guarantee="At most the fractional optimum rounded up; one more if k > 1",
    source="Caragiannis and Kaklamanis (2004)",
    run=partial(check_upwards, bags_of=tree_bags),
    why_not=conditions.needs(
        conditions.tree,
        conditions.simplex,
        conditions.uniform_fibers,
        listable,
        few_full_sets(tree_bags),
    ),
    remarks="It lists every way to fill one wavelength on all fibers at a site, and refuses more "
    f"than {MOST_LOCAL_SETS:,} ways in all.",
)
