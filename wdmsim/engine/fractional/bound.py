"""The fractional optimum as a bound, with its reason in a planner's words."""

from collections.abc import Sequence

import numpy as np

from wdmsim.engine.algorithm import Effort
from wdmsim.engine.fractional.budget import WorkLimit
from wdmsim.engine.fractional.columns.generate import Relaxation, relax
from wdmsim.engine.fractional.demand import RouteDemand, rounded_up
from wdmsim.engine.problem import Problem
from wdmsim.engine.solution import TOLERANCE, Bound
from wdmsim.text import counted, figure

_MOST_LIGHTPATHS = 20_000
_MOST_ROUTES = 3_000  # beyond this, one solve of the master LP takes seconds


def fractional_bound(problem: Problem, effort: Effort) -> Bound | None:
    """A bound on the wavelengths that fixed routes need, or None if they are too many to try.

    It ignores pins and reserved channels, which can only add to the need. `effort.start`, a good
    assignment, saves time. Stopped early, it returns the best bound proven by then.
    """
    if not (0 < len(problem) <= _MOST_LIGHTPATHS and problem.routes_fixed):
        return None
    budget = WorkLimit(effort)
    demand, lightpaths = RouteDemand.of(problem)
    if len(demand) > _MOST_ROUTES or budget.spent:
        return None
    relaxation = relax(problem, demand, lightpaths, budget, start=effort.start, level=rounded_up)
    return whole_bound(problem, relaxation, lightpaths)


def whole_bound(
    problem: Problem, relaxation: Relaxation, lightpaths: Sequence[Sequence[int]]
) -> Bound:
    """The relaxation's bound on real wavelengths."""
    return Bound(float(rounded_up(relaxation.bound)), reason_for(problem, relaxation, lightpaths))


def reason_for(
    problem: Problem, relaxation: Relaxation, lightpaths: Sequence[Sequence[int]]
) -> str:
    """Why no colouring beats the bound. Equal prices make an argument that can be counted out."""
    priced = relaxation.prices.nonzero()[0]
    prices = relaxation.prices[priced]
    if np.ptp(prices) > TOLERANCE:
        return split_reason(relaxation.bound)
    rivals = problem.routes.take(np.concatenate([lightpaths[route] for route in priced.tolist()]))
    loads = np.bincount(problem.network.resources_of(rivals.arcs))
    busiest, together = int(loads.argmax()), int(1 / prices[0] + 1e-4)
    place = problem.network.resource_label(busiest)
    if loads.max() == len(rivals) and together == (fibers := problem.fibers[busiest]):
        crossing = f"{counted(len(rivals), 'lightpath')} must cross {place}"
        return f"{crossing}, which has {counted(fibers, 'fiber')}."
    sharing = "no two" if together == 1 else f"at most {together:,}"
    return (
        f"Of {counted(len(rivals), 'lightpath')} on and around {place}, {sharing} can share a "
        "wavelength."
    )


def split_reason(bound: float) -> str:
    return (
        "Even if each lightpath could be split over several wavelengths, the clashes between "
        f"routes would take {figure(bound)}."
    )
