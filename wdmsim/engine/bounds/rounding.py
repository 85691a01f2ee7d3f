"""Rounds a bound to the next value that a plan can actually have."""

import math

import numpy as np

from wdmsim.engine.problem import Objective, Problem

_SLACK = 1e-7  # relative; far above the rounding error of the sums behind a bound
_FINEST = 10_000  # amounts that are not whole multiples of 1 / this are taken as they are


def attainable(problem: Problem, bound: float) -> float:
    """Costs that are all multiples of 5, say, can only add up to a multiple of 5."""
    step = _step(problem)
    if step == 0:
        return bound
    slack = _SLACK * max(1.0, abs(bound) / step)
    if problem.objective is Objective.MAX_ACCEPTED:
        return math.floor(bound / step + slack) * step
    return max(0, math.ceil(bound / step - slack)) * step


def _step(problem: Problem) -> float:
    if problem.objective in (Objective.MIN_WAVELENGTHS, Objective.MIN_UNIFORM_FIBERS):
        return 1.0
    amounts = problem.stakes if problem.objective is Objective.MAX_ACCEPTED else problem.costs
    scaled = amounts * _FINEST
    if scaled.max() > 2**53 or not np.allclose(scaled, scaled.round(), rtol=1e-14, atol=0):
        return 0.0
    return float(np.gcd.reduce(scaled.round().astype(np.int64))) / _FINEST
