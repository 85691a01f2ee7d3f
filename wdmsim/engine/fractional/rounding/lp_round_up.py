"""Rounding every weight up, for the additive gap of Ferreira, Pérennes and Rivano (2001).

Precondition: none.
Guarantee: fewer than f + R colours, for R distinct routes, since a basic solution has at most R
weights that are not whole. On a simplex binary tree that is below 7L/5 + R.
Cost: that of column generation, which is not polynomial.
"""

from wdmsim.engine.algorithm import Algorithm, Effort
from wdmsim.engine.fractional.classes import overlay, wavelengths_of
from wdmsim.engine.fractional.conditions import listable
from wdmsim.engine.fractional.demand import rounded_up
from wdmsim.engine.fractional.rounding.steps import Relaxed
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.answers import Guarantee, promising
from wdmsim.engine.solution import Solution, coloured
from wdmsim.text import figure


def lp_round_up(problem: Problem, effort: Effort) -> Solution:
    relaxed = Relaxed.of(problem, effort)
    parts = relaxed.relaxation.parts
    whole = overlay([[(rounded_up(w), packing) for w, packing in part] for part in parts])
    rounds = (packing for weight, packing in whole for _ in range(round(weight)))
    value, routes = relaxed.relaxation.value, len(relaxed.lightpaths)
    limit = rounded_up(value) + routes - 1
    working = f"With f = {figure(value)} and R = {routes:,}, ⌈f⌉ + R − 1 = {limit:,}."
    solution = coloured(problem, wavelengths_of(rounds, relaxed.lightpaths))
    return relaxed.answer(promising(solution, Guarantee(limit, working)))


LP_ROUND_UP = Algorithm(
    name="lp-round-up",
    objectives=(Objective.MIN_WAVELENGTHS,),
    summary="Rounds the weight of every fractional class up to whole wavelengths.",
    condition="Any network, with any fiber counts",
    guarantee="At most ⌈f⌉ + R − 1 wavelengths, for a fractional optimum f and R distinct routes",
    source="Ferreira, Pérennes and Rivano (2001)",
    run=lp_round_up,
    why_not=conditions.needs(listable),
    remarks="The paper says that whole and fractional colourings lie a bounded gap apart, and "
    "gives no steps. The fractional colouring comes from column-generation, so the time is not "
    "polynomial. It suits few routes with many lightpaths on each. Where first-fit's plan is "
    "already optimal, there is nothing to round, and the result says so.",
)
