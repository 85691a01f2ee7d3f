"""Fewest fibers on the fullest link of a tree: Erlebach, Pagourtzis, Potika, Stefanakos (2003).

Precondition: a tree; duplex or simplex.
Guarantee: at most ⌈⌊3L/2⌋/W⌉ ≤ ⌈3·OPT/2⌉ fibers if duplex, and ⌈⌈5L/3⌉/W⌉ ≤ ⌈5·OPT/3⌉ if simplex.
Cost: one colouring for a single fiber.
"""

from wdmsim.engine.algorithm import Algorithm, Effort
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.answers import fiber_plan, shared_among
from wdmsim.engine.solution import Solution
from wdmsim.engine.trees.five_thirds import five_thirds_colours
from wdmsim.engine.trees.three_halves import three_halves_colours
from wdmsim.text import counted


def uniform_mod_w(problem: Problem, effort: Effort) -> Solution:
    simplex, width = problem.network.simplex, problem.wavelengths
    colours, palette = (
        five_thirds_colours(problem, effort) if simplex else three_halves_colours(problem)
    )
    guarantee = palette and shared_among(palette, width, f"W = {counted(width, 'channel')} a fiber")
    return fiber_plan(problem, colours % width, guarantee)


UNIFORM_MOD_W = Algorithm(
    name="uniform-mod-w",
    objectives=(Objective.MIN_UNIFORM_FIBERS,),
    summary="Colours the tree as if it had one fiber, then folds the colours onto W wavelengths.",
    condition="A tree",
    guarantee="At most ⌈⌊3L/2⌋/W⌉ fibers, and so ⌈3/2 of the fewest⌉; if simplex, ⌈⌈5L/3⌉/W⌉, and "
    "so ⌈5/3 of the fewest⌉",
    source="Erlebach, Pagourtzis, Potika and Stefanakos (2003)",
    run=uniform_mod_w,
    why_not=conditions.needs(conditions.tree),
    remarks="It runs tree-three-halves or, with simplex lightpaths, tree-five-thirds, which has a "
    "substitute step.",
    quick=True,
)
