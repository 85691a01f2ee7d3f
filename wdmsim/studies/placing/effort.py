"""How long the engine may search on a study's behalf. It counts steps, so that a study repeats."""

from wdmsim.engine.algorithm import Effort
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.solution import Solution

_LEAST_STEPS = 15_000
_STEPS_A_LIGHTPATH = 4
_SITES_IN_FULL = 100  # on a larger network each step takes longer, so a search gets fewer


def effort_for(problem: Problem, start: Solution, seed: int) -> Effort:
    """In packing, a step has no free channel to head for, and so looks at most of the network."""
    share = min(_SITES_IN_FULL / len(problem.network.sites), 1)
    share = share**2 if problem.objective is Objective.MAX_ACCEPTED else share
    work = round(share * (_LEAST_STEPS + _STEPS_A_LIGHTPATH * len(problem)))
    return Effort(work=work, seed=seed, start=start)
