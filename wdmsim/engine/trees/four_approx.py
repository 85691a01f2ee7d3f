"""Fibers within four times the fewest, on a tree: Erlebach, Pagourtzis, Potika, Stefanakos (2003).

Precondition: a tree; duplex or simplex.
Guarantee: at most 4⌈L(e)/W⌉ fibers on each link, so at most 4 times the least cost.
Cost: one bin colouring.
"""

from wdmsim.engine.algorithm import Algorithm
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.answers import cost_with_extra, fiber_plan
from wdmsim.engine.solution import Solution
from wdmsim.engine.trees.bin_colour import bin_colours


def four_approx_fibers(problem: Problem) -> Solution:
    # Fewer than 4W colours fit on ⌈L(e)/W⌉ fibers, and at most four fold onto each wavelength.
    colours = bin_colours(problem, problem.wavelengths) % problem.wavelengths
    return fiber_plan(problem, colours, 4 * cost_with_extra(problem, 0))


FOUR_APPROX_FIBERS = Algorithm(
    name="four-approx-fibers",
    objectives=(Objective.MIN_FIBERS,),
    summary="Colours for the fewest fibers with up to 4W wavelengths, then folds those onto W.",
    condition="A tree",
    guarantee="At most 4⌈load/W⌉ fibers on each link",
    source="Erlebach, Pagourtzis, Potika and Stefanakos (2003)",
    run=lambda problem, effort: four_approx_fibers(problem),
    why_not=conditions.needs(conditions.tree),
    quick=True,
)
