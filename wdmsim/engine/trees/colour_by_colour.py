"""Most accepted, one wavelength at a time: Erlebach, Pagourtzis, Potika, Stefanakos (2003).

Each wavelength takes a packing of the lightpaths that are left. If every packing earns at least
`share` of the best one, it closes share/W of the gap to the optimum, whatever the network.
"""

from collections.abc import Callable
from dataclasses import replace
from threading import Event

import numpy as np

from wdmsim.engine.problem import NONE, Problem
from wdmsim.engine.shapes.forest import TreePaths
from wdmsim.engine.solution import Bound, Solution, coloured
from wdmsim.engine.trees.packing_lp import fractional_packing

Packer = Callable[[np.ndarray], np.ndarray]  # from the lightpaths left to those that it takes


def colour_by_colour(problem: Problem, order: np.ndarray, pack: Packer, cancel: Event) -> Solution:
    """Offer the packer the lightpaths that are left, in `order`, once for each wavelength."""
    colours, left = np.full(len(problem), NONE), order
    for colour in range(problem.wavelengths):
        if len(left) == 0 or cancel.is_set():
            break
        colours[pack(left)] = colour
        left = left[colours[left] == NONE]
    return coloured(problem, colours)


def promised_share(share: float, wavelengths: int) -> float:
    """Of the optimum, when each packing earns `share` of the best. It exceeds 1 − e^−share."""
    return 1 - (1 - share / wavelengths) ** wavelengths


def against_relaxation(
    problem: Problem, paths: TreePaths, solution: Solution, share: float | None
) -> Solution:
    """Add a bound and a limit, for a packer that earns `share` of the best fractional packing.

    A W-th of the relaxation on all W wavelengths is such a packing, so the theorem holds with the
    relaxation's value in place of the optimum.
    """
    relaxed = float(problem.profits.sum())
    if (problem.loads > (room := problem.wavelengths * problem.fibers)).any():
        relaxed = float(problem.profits @ fractional_packing(paths, problem.profits, room))
    whole = (problem.profits == np.round(problem.profits)).all()
    most = float(np.floor(relaxed * (1 + 1e-7))) if whole else relaxed
    return replace(
        solution,
        bound=Bound(most, "No more fits on the links, even if lightpaths could be split."),
        guarantee_limit=None
        if share is None
        else promised_share(share, problem.wavelengths) * most,
    )
