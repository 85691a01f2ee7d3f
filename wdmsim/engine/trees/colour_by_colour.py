"""Most accepted, one wavelength at a time: Erlebach, Pagourtzis, Potika, Stefanakos (2003).

Each wavelength takes a packing of the lightpaths that are left. If every packing earns at least
`share` of the best one, it closes share/W of the gap to the optimum, whatever the network.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from wdmsim.engine.algorithm import Effort
from wdmsim.engine.clock import Stopwatch
from wdmsim.engine.problem import NONE, Problem
from wdmsim.engine.shapes.answers import Guarantee, promising
from wdmsim.engine.shapes.forest import TreePaths
from wdmsim.engine.solution import Bound, Solution, coloured
from wdmsim.engine.trees.packing_lp import fractional_packing
from wdmsim.text import figure

# Given the lightpaths that are left and the effort that is left: those that it takes, and the
# share of the best packing that they are sure to earn, or None if it was stopped.
Packer = Callable[[np.ndarray, Effort], tuple[np.ndarray, float | None]]

_LP_ROUNDING = 1e-7


def colour_by_colour(
    problem: Problem, order: np.ndarray, pack: Packer, effort: Effort
) -> tuple[Solution, float | None]:
    """Offer the packer the lightpaths that are left, in `order`, once for each wavelength.

    Also return the least share of the best packing that it earned, or None if it was cut short.
    """
    watch, width = Stopwatch(), problem.wavelengths
    colours, left = np.full(len(problem), NONE), order
    shares: list[float | None] = []
    while len(left) and len(shares) < width:
        rest = watch.rest_of(effort)
        if rest.cancel.is_set() or rest.seconds == 0:
            return coloured(problem, colours), None
        packed, share = pack(left, rest)
        colours[packed] = len(shares)
        shares.append(share)
        left = left[colours[left] == NONE]
    least = min((share or 0 for share in shares), default=1)
    return coloured(problem, colours), least or None


def share_of(problem: Problem, share: float | None, most: float, what: str) -> Guarantee | None:
    """Return what W packings earn of `most`, if each earns `share` of the best packing."""
    if share is None:
        return None
    width = problem.wavelengths
    whole = 1 - (1 - share / width) ** width
    return Guarantee(
        whole * most,
        f"With W = {width}, the share is 1 − (1 − 1/{width / share:.6g})^{width} = {whole:.4f}. "
        f"That share of {figure(most)}, {what}, is {figure(whole * most)}.",
    )


def against_relaxation(
    problem: Problem, paths: TreePaths, solution: Solution, share: float | None
) -> Solution:
    """Add a bound and a limit, for a packer whose share is of the best *fractional* packing.

    A W-th of the relaxation on all W wavelengths is such a packing, so the theorem holds with the
    relaxation's value in place of the optimum.
    """
    most, room = float(problem.profits.sum()), problem.wavelengths * problem.fibers
    if (problem.loads > room).any():
        most = float(problem.profits @ fractional_packing(paths, problem.profits, room))
        whole = (problem.profits == np.round(problem.profits)).all()
        bound = float(np.floor(most * (1 + _LP_ROUNDING))) if whole else most
        reason = "No more has room on the links, even if lightpaths could be split."
        solution, most = replace(solution, bound=Bound(bound, reason)), min(most, bound)
    return promising(solution, share_of(problem, share, most, "which no plan can pass"))
