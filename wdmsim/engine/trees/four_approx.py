"""Fibers within four times the fewest, on a tree: Erlebach, Pagourtzis, Potika, Stefanakos (2003).

Precondition: a tree; duplex or simplex.
Guarantee: at most 4⌈L(e)/W⌉ fibers on each link, so at most 4 times the least cost.
Cost: one bin colouring.
"""

from wdmsim.engine.algorithm import Algorithm
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.answers import Guarantee, fiber_plan, floor_cost
from wdmsim.engine.solution import Solution
from wdmsim.engine.trees.bin_colour import bin_colours
from wdmsim.text import figure


def four_approx_fibers(problem: Problem) -> Solution:
    # Fewer than 4W colours fit on ⌈L(e)/W⌉ fibers, and at most four fold onto each wavelength.
    colours = bin_colours(problem, problem.wavelengths) % problem.wavelengths
    floor = floor_cost(problem)
    working = f"{floor.working} Four times that is {figure(4 * floor.limit)}."
    return fiber_plan(problem, colours, Guarantee(4 * floor.limit, working))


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
