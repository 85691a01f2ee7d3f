"""Balanced fractional colouring: Ferreira, Pérennes and Rivano (2001); Caragiannis et al. (2003).

Precondition: a binary tree, simplex lightpaths, one fiber.
Guarantee: at most 7L/5, and at most 1.367L if the routes are locally symmetric.
Cost: one LP of fewer than 200 variables for each site, whatever the load.

The papers give tables of weights, for which an LP stands in. It can cost more than Lemma 9 of
Ferreira, Pérennes and Rivano says: at (α, β, γ) = (0, 1, 1) that gives 2.4, and the least is 2.6.
"""

from wdmsim.engine.algorithm import Algorithm, Effort
from wdmsim.engine.colouring import Pattern, SitePatterns, Turn
from wdmsim.engine.fractional.balanced.sites import (
    ANY_BALANCE,
    SYMMETRIC_BALANCE,
    PaddedTree,
    Weights,
    arrivals,
    locally_symmetric,
    weights_across,
)
from wdmsim.engine.fractional.budget import WorkLimit
from wdmsim.engine.fractional.conditions import listable, one_fiber
from wdmsim.engine.fractional.program import FractionalProgram
from wdmsim.engine.fractional.turns import patterns_of
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.solution import Solution


def balanced_fractional(problem: Problem, effort: Effort) -> Solution:
    budget = WorkLimit(effort)
    tree = PaddedTree.of(problem)
    return tree.solution(lightest_patterns(tree, budget))


def lightest_patterns(tree: PaddedTree, budget: WorkLimit) -> SitePatterns:
    """The balanced colouring of least weight, at the balance whose theorem applies."""

    def local_lp(counts: dict[Turn, int], load: int, balance: float) -> Weights:
        program, patterns, arcs = FractionalProgram(), patterns_of(counts), arrivals(counts)
        for pattern in patterns:
            traces = ((arc, _trace(pattern, arc)) for arc in arcs)
            program.add_variable((((arc, trace), 1) for arc, trace in traces if trace), cost=1)
        for arc in arcs:
            for trace, weight in weights_across(arc, counts, load, balance).items():
                program.require((arc, trace), weight, weight)
        return dict(zip(patterns, program.solve(budget).tolist(), strict=True))

    symmetric = locally_symmetric(tree.problem) is None
    return tree.patterns(local_lp, SYMMETRIC_BALANCE if symmetric else ANY_BALANCE, budget)


def _trace(pattern: Pattern, arc: int) -> Pattern:
    """The turn that enters by `arc`, then the one that leaves against it."""
    inward = (turn for turn in pattern if turn[0] == arc)
    return (*inward, *(turn for turn in pattern if turn[1] == arc ^ 1))


BALANCED_FRACTIONAL = Algorithm(
    name="balanced-fractional",
    objectives=(Objective.FRACTIONAL,),
    summary="Mixes the two directions of every link evenly, so that each site is solved alone.",
    condition="A binary tree with simplex lightpaths and one fiber",
    guarantee="At most 7L/5; at most 1.367L if the routes are locally symmetric",
    source="Ferreira, Pérennes and Rivano (2001); Caragiannis, Kaklamanis, Persiano and "
    "Sidiropoulos (2003)",
    run=balanced_fractional,
    why_not=conditions.needs(conditions.binary_tree, conditions.simplex, one_fiber, listable),
    remarks="Substitute step: the papers give formulas for the weights at a site. Here a small "
    "linear program finds the least, since the formula of Ferreira, Pérennes and Rivano can be "
    "too low to reach: their Lemma 9 gives 2.4 at a site that needs 2.6. The 7L/5 held at "
    "every site tried. Large colourings come as each site's pattern weights.",
)
