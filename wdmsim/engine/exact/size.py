"""How large a problem's CP-SAT model would be, found without building it."""

import numpy as np

from wdmsim.engine.problem import NONE, Problem
from wdmsim.engine.spectrum import ladders
from wdmsim.routing.graph import reach_cm

TERMS_A_SECOND = 100_000  # a model that would take longer to build than there is time is not begun


def reach_binds(problem: Problem) -> bool:
    """Whether some route could be too long, or too noisy."""
    if problem.signals:
        return any(rung.binds for rungs in ladders(problem.signals) for rung in rungs)
    return bool(problem.network.cm.sum() > reach_cm(problem.network))


def flows_alone(problem: Problem) -> np.ndarray:
    """The lightpaths that need a flow of their own, to limit its length or keep it diverse."""
    return (problem.routes.hops == 0) & ((problem.partners != NONE) | reach_binds(problem))


def terms_a_wavelength(problem: Problem) -> int:
    """About how many terms each wavelength adds to the model's constraints."""
    apart = flows_alone(problem)
    flows = int(apart.sum()) + len(np.unique(problem.a[(problem.routes.hops == 0) & ~apart]))
    firsts, _ = problem.kinds
    on_routes = int((problem.routes.hops * problem.widths + 1)[firsts].sum())
    an_arc = 3
    if problem.signals and flows:  # a flow for each width, which fills that many slots
        rungs = [[2 + rung.width for rung in own] for own in ladders(problem.signals)]
        an_arc = max(map(sum, rungs)) if apart.any() else sum({own[0] for own in rungs})
    return on_routes + an_arc * flows * len(problem.network.tails)
