"""Most profit on a tree, with the packer of Chekuri, Mydlarz and Shepherd (2003).

Precondition: a tree; duplex or simplex.
Guarantee: each packing earns a quarter of the best fractional one, so the whole earns at least
1 − (1 − 1/4W)^W > 1/4.521 of the optimum (Erlebach, Pagourtzis, Potika and Stefanakos 2003).
Cost: W linear programs and bin colourings.
"""

import numpy as np

from wdmsim.engine.algorithm import Algorithm, Effort
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.forest import TreePaths, tree_paths
from wdmsim.engine.shapes.palette import members
from wdmsim.engine.solution import Solution
from wdmsim.engine.trees.bin_colour import bin_colour_sets
from wdmsim.engine.trees.colour_by_colour import against_relaxation, colour_by_colour
from wdmsim.engine.trees.packing_lp import fractional_packing

_MOST_COPIES = 240
_ROUNDING = 1e-6


def profit_packing(problem: Problem, effort: Effort) -> Solution:
    paths = tree_paths(problem.network, problem.routes)

    def pack(left: np.ndarray, _: Effort) -> tuple[np.ndarray, float]:
        packed, share = _pack(paths.take(left), problem.profits[left], problem.fibers)
        return left[packed], min(share, 1 / 4)

    solution, share = colour_by_colour(problem, np.arange(len(problem)), pack, effort)
    return against_relaxation(problem, paths, solution, share)


def _pack(paths: TreePaths, profits: np.ndarray, room: np.ndarray) -> tuple[np.ndarray, float]:
    """Mark a packing, and say what share of the relaxation it is sure to earn.

    ⌊Kx⌋ copies of each path load no link past K times its room. The bin colouring parts them into
    at most 4K − 3 packings, and the best earns at least their mean.
    """
    relaxed = fractional_packing(paths, profits, room)
    width = _denominator(relaxed)
    copies = np.floor(width * relaxed + _ROUNDING).astype(np.int64)
    kept = np.flatnonzero(copies)
    holds = np.zeros((4 * width - 3, len(paths)), dtype=bool)
    sets = bin_colour_sets(paths.take(kept), copies[kept].tolist(), width)
    for path, colours in zip(kept, sets, strict=True):
        holds[list(members(colours)), path] = True
    best = (holds[:, kept] @ profits[kept]).argmax()
    earned = profits @ relaxed
    return holds[best], profits @ copies / len(holds) / earned if earned else 1.0


def _denominator(shares: np.ndarray) -> int:
    """The least K that makes every share whole, or the largest K allowed."""
    scaled = np.outer(np.arange(1, _MOST_COPIES + 1), np.unique(shares))
    whole = (np.abs(scaled - np.round(scaled)) < _ROUNDING).all(axis=1)
    return int(whole.argmax()) + 1 if whole.any() else _MOST_COPIES


PROFIT_PACKING = Algorithm(
    name="profit-packing",
    objectives=(Objective.MAX_ACCEPTED,),
    summary="Fills one wavelength at a time, by rounding the most profitable fractional choice.",
    condition="A tree",
    guarantee="At least 1 − (1 − 1/(4W))^W of the most profit, which is always above 1/4.521",
    source="Erlebach, Pagourtzis, Potika and Stefanakos (2003); "
    "Chekuri, Mydlarz and Shepherd (2003)",
    run=profit_packing,
    why_not=conditions.needs(conditions.tree),
    remarks="To fill a wavelength, it lets each lightpath be taken in part, and makes copies in "
    f"proportion to the parts. It makes at most {_MOST_COPIES} copies and rounds finer parts down, "
    "which can lower the share that it promises.",
    quick=True,
)
