"""How large a problem's CP-SAT model would be, found without building it."""

import numpy as np

from wdmsim.engine.problem import Problem
from wdmsim.routing.graph import lengths_cm, reach_cm

TERMS_A_SECOND = 100_000  # a model that would take longer to build than there is time is not begun


def reach_binds(problem: Problem) -> bool:
    """Whether some route could be too long."""
    return bool(lengths_cm(problem.network).sum() > reach_cm(problem.network))


def terms_a_wavelength(problem: Problem) -> int:
    """About how many terms each wavelength adds to the model's constraints."""
    sources = problem.a[problem.routes.hops == 0]
    flows = len(sources) if reach_binds(problem) else len(np.unique(sources))
    firsts, _ = problem.kinds
    return int((problem.routes.hops[firsts] + 1).sum()) + 3 * flows * len(problem.network.tails)
