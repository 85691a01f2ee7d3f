"""Randomised rounding of a fractional colouring: Caragiannis and Kaklamanis (2004).

Precondition: none. The network decides the finisher, which needs about β · load / k colours.
Guarantee: with Z = ⌈f⌉, at most Z⌈ln β⌉ colours plus the finisher's limit at the load left. As
the load grows past the logarithm of the number of links, the ratio tends to 1 + ln β.
Cost: that of column generation, which unlike the paper's checkers is not polynomial.

The classes are laid end to end on [0, Z), which is what normalising to the load kZ achieves: the
rest is idle. Each unit gets ln β rounds on average, and each round colours the class at a random
point of it. A class names routes, and takes any lightpaths that still wait on them, where the
paper's names lightpaths. So on average at most a β-th of kZ is left on a link for the finisher.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from wdmsim.engine.algorithm import Algorithm, Effort
from wdmsim.engine.clock import Stopwatch
from wdmsim.engine.first_fit import first_fit
from wdmsim.engine.fractional.budget import WorkLimit
from wdmsim.engine.fractional.classes import overlay, wavelengths_of
from wdmsim.engine.fractional.conditions import listable
from wdmsim.engine.fractional.demand import Packing, Weighted, rounded_up, total_weight
from wdmsim.engine.fractional.rounding.balanced_colour import colour_balanced
from wdmsim.engine.fractional.rounding.steps import Finish, Relaxed, as_load_grows, finished
from wdmsim.engine.fractional.turns import centrality
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.rings.k_fibers import RING_K_FIBERS
from wdmsim.engine.rings.tucker import RING_TUCKER
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.answers import Guarantee, common_fibers, folded, peak_load, promising
from wdmsim.engine.shapes.forest import forest_under
from wdmsim.engine.shapes.ring import cover_number
from wdmsim.engine.solution import Solution
from wdmsim.engine.trees.five_thirds import TREE_FIVE_THIRDS


@dataclass(frozen=True)
class Finisher:
    name: str
    beta: float
    run: Finish


def randomised_rounding(problem: Problem, effort: Effort) -> Solution:
    watch, finisher = Stopwatch(), finisher_for(problem)
    relaxed = Relaxed.of(problem, effort, rounded_up)
    rng, rate = np.random.default_rng(effort.seed), math.log(finisher.beta)
    rounds = draw_rounds(overlay(relaxed.relaxation.parts), rate, rng)
    wavelengths = wavelengths_of(rounds, relaxed.lightpaths)
    solution = finished(problem, wavelengths, len(rounds), finisher.run, watch.rest_of(effort))
    notes = (f"The finisher is {finisher.name}.", as_load_grows(f"{1 + rate:.3f}"))
    return relaxed.answer(solution, notes)


def draw_rounds(colouring: Weighted, rate: float, rng: np.random.Generator) -> list[Packing]:
    """The packing of each round, at `rate` rounds for each unit of weight."""
    units = rounded_up(total_weight(colouring))
    draws = np.repeat(np.arange(units), math.floor(rate) + (rng.random(units) < rate % 1))
    ends = np.cumsum([weight for weight, _ in colouring])
    packings = [*(packing for _, packing in colouring), ()]
    return [packings[place] for place in ends.searchsorted(draws + rng.random(len(draws)), "right")]


def finisher_for(problem: Problem) -> Finisher:
    if TREE_FIVE_THIRDS.why_not(problem) is None:
        if _shallow_binary_tree(problem):
            return Finisher("balanced-colour", 7 / 5, _balanced)
        return Finisher(TREE_FIVE_THIRDS.name, 5 / 3, TREE_FIVE_THIRDS.run)
    if RING_TUCKER.why_not(problem) is None:
        if (fibers := common_fibers(problem)) > 1:
            return Finisher(RING_K_FIBERS.name, 1 + 1 / fibers, RING_K_FIBERS.run)
        beta = 1 + 1 / max(1, cover_number(problem) - 2)
        return Finisher(RING_TUCKER.name, beta, RING_TUCKER.run)
    return Finisher("first-fit", int(problem.routes.hops.max()), _first_fit)


def _shallow_binary_tree(problem: Problem) -> bool:
    """The theorem asks for a depth of o(∛L). Here the depth may reach ∛L."""
    if conditions.binary_tree(problem):
        return False
    depth = forest_under(problem.network, problem.routes, centrality).depth.max()
    return bool(depth**3 <= peak_load(problem))


def _balanced(problem: Problem, effort: Effort) -> Solution:
    """Colour as for one fiber, and put k colours on each wavelength (the paper's Theorem 9)."""
    single = replace(problem, fibers=np.minimum(problem.fibers, 1))
    # A shallow tree has few sites, so their LPs are not worth interrupting.
    plan = colour_balanced(single, effort, WorkLimit(Effort()))
    limit = plan.guarantee_limit
    guarantee = None if limit is None else Guarantee(limit, plan.guarantee_working)
    return folded(problem, plan.wavelengths, guarantee)


def _first_fit(problem: Problem, effort: Effort) -> Solution:
    """A lightpath meets at most H(L − 1) others, and it takes k of them to close a wavelength."""
    hops, load, fibers = int(problem.routes.hops.max()), peak_load(problem), common_fibers(problem)
    limit = hops * (load - 1) // fibers + 1
    working = f"With H = {hops}, L = {load:,} and k = {fibers}, ⌊H(L − 1)/k⌋ + 1 = {limit:,}."
    return promising(first_fit(problem, problem.routes), Guarantee(limit, working))


RANDOMISED_ROUNDING = Algorithm(
    name="randomised-rounding",
    objectives=(Objective.MIN_WAVELENGTHS,),
    summary="Draws wavelengths at random from a fractional colouring, and finishes by a rule.",
    condition="Any network, with any fiber counts",
    guarantee="The wavelengths drawn, plus what the finisher may take for the load that is left. "
    "As the load grows, the ratio tends to at most 1.511 on simplex trees, 1.336 on shallow binary "
    "ones, 1.694 on rings, 1 + ln(1 + 1/k) on rings of k fibers, and 1 + ln H elsewhere, for "
    "routes of up to H links",
    source="Caragiannis and Kaklamanis (2004)",
    run=randomised_rounding,
    why_not=conditions.needs(listable),
    remarks="Substitute steps: the fractional colouring comes from column-generation, not from "
    "the paper's checkers, so the time is not polynomial. A draw picks routes, and colours any "
    "lightpaths still waiting on them; the paper's picks lightpaths, and can pick one twice. The "
    "paper does not say how to spread the draws, so the classes are laid end to end, and each "
    "unit of weight gets its share.",
)
