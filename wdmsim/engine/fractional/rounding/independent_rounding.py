"""Rounding each class on its own: Ferreira, Pérennes and Rivano (2001).

Precondition: a tree, simplex lightpaths, one fiber.
Guarantee: at most the classes drawn plus ⌈5L′/3⌉, where L′ is the load left. On average f classes
are drawn and L/e is left on a link, so as the load grows the ratio tends to 1 + 5/(3e) < 1.614.
Cost: that of column generation, which is not polynomial.
"""

import math

import numpy as np

from wdmsim.engine.algorithm import Algorithm, Effort
from wdmsim.engine.clock import Stopwatch
from wdmsim.engine.fractional.classes import overlay, wavelengths_of
from wdmsim.engine.fractional.conditions import listable, one_fiber
from wdmsim.engine.fractional.demand import Packing, Weighted
from wdmsim.engine.fractional.rounding.steps import Relaxed, as_load_grows, finished
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.solution import Solution
from wdmsim.engine.trees.five_thirds import TREE_FIVE_THIRDS


def independent_rounding(problem: Problem, effort: Effort) -> Solution:
    watch, relaxed = Stopwatch(), Relaxed.of(problem, effort)
    drawn = draw_classes(overlay(relaxed.relaxation.parts), np.random.default_rng(effort.seed))
    wavelengths = wavelengths_of(drawn, relaxed.lightpaths)
    finish = TREE_FIVE_THIRDS.run
    solution = finished(problem, wavelengths, len(drawn), finish, watch.rest_of(effort))
    return relaxed.answer(solution, [as_load_grows(f"{1 + 5 / (3 * math.e):.3f}")])


def draw_classes(colouring: Weighted, rng: np.random.Generator) -> list[Packing]:
    """Each packing ⌊weight⌋ times, and once more with the rest of its weight as the chance."""
    return [packing for weight, packing in colouring for _ in range(int(weight + rng.random()))]


INDEPENDENT_ROUNDING = Algorithm(
    name="independent-rounding",
    objectives=(Objective.MIN_WAVELENGTHS,),
    summary="Makes each fractional class a wavelength with its weight as the chance.",
    condition="A tree with simplex lightpaths and one fiber",
    guarantee="The wavelengths drawn, plus 5/3 of the load that is left. As the load grows, the "
    "ratio tends to at most 1 + 5/(3e) ≈ 1.613",
    source="Ferreira, Pérennes and Rivano (2001)",
    run=independent_rounding,
    why_not=conditions.needs(conditions.tree, conditions.simplex, one_fiber, listable),
    remarks="Substitute steps: the fractional colouring comes from column-generation, so the time "
    "is not polynomial. A draw picks routes, and colours any lightpaths still waiting on them; "
    "the paper's picks lightpaths. The paper has 37% of a link's load left for tree-five-thirds "
    "to finish, which is an average and no promise. Where first-fit's plan is already optimal, "
    "there is nothing to round, and the result says so.",
)
