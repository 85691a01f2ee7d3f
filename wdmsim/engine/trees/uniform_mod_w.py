"""Fewest fibers on the fullest link of a tree: Erlebach, Pagourtzis, Potika, Stefanakos (2003).

Precondition: a tree; duplex or simplex.
Guarantee: at most ⌈⌊3L/2⌋/W⌉ ≤ ⌈3·OPT/2⌉ fibers if duplex, and ⌈⌈5L/3⌉/W⌉ ≤ ⌈5·OPT/3⌉ if simplex.
Cost: one colouring for a single fiber.
"""

from wdmsim.engine.algorithm import Algorithm, Effort
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.answers import fiber_plan
from wdmsim.engine.solution import Solution
from wdmsim.engine.trees.five_thirds import five_thirds_colours
from wdmsim.engine.trees.three_halves import three_halves_colours


def uniform_mod_w(problem: Problem, effort: Effort) -> Solution:
    simplex, width = problem.network.simplex, problem.wavelengths
    colours, palette = (
        five_thirds_colours(problem, effort) if simplex else three_halves_colours(problem)
    )
    return fiber_plan(problem, colours % width, None if palette is None else -(-palette // width))


UNIFORM_MOD_W = Algorithm(
    name="uniform-mod-w",
    objectives=(Objective.MIN_UNIFORM_FIBERS,),
    summary="Colours the tree as if it had one fiber, then folds the colours onto W wavelengths.",
    condition="A tree",
    guarantee="At most ⌈3/2 of the fewest⌉ fibers; ⌈5/3 of the fewest⌉ if simplex",
    source="Erlebach, Pagourtzis, Potika and Stefanakos (2003)",
    run=uniform_mod_w,
    why_not=conditions.needs(conditions.tree),
    remarks="With simplex lightpaths it runs tree-five-thirds, and so that one's substitute step.",
    quick=True,
)
