"""Flow bounds for the objectives that put no cost on fibers."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from wdmsim.engine.bounds.flow import Supply, dual_prices, flow_fits
from wdmsim.engine.bounds.prices import crossing_bound, named, priced_value
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.record import Budget
from wdmsim.engine.solution import Bound, tightest

_TIGHT = 0.3  # of the highest price


def capacity_bounds(problem: Problem, budget: Budget) -> Iterator[Bound]:
    """Ever stronger bounds, as the LP's prices settle."""
    if flow_fits(problem):
        for prices, _ in dual_prices(problem, _supply(problem), budget):
            if prices.any():
                yield _explained(problem, prices)


def _supply(problem: Problem) -> Supply:
    """Either the channels are given, or one column scales those of every link."""
    nothing = np.zeros(len(problem.fibers))
    if problem.objective is Objective.MAX_ACCEPTED:
        channels, gains = problem.fibers * problem.capacities, nothing
    elif problem.objective is Objective.MIN_WAVELENGTHS:
        channels, gains = nothing, problem.fibers
    else:
        channels, gains = nothing, problem.capacities
    cost = np.array([gains.sum() + 1.0])  # so that prices average 1, which suits the solver
    column = sparse.csr_array(gains[:, None].astype(float))
    return Supply(channels, column, cost, np.zeros(1), sparse.csr_array((0, 1)), np.zeros(0))


def _explained(problem: Problem, prices: np.ndarray) -> Bound:
    """The dearest links often prove as much by a plain count, which is easier to follow."""
    tight = prices >= _TIGHT * prices.max()
    dearest = np.argsort(-prices, kind="stable")[: tight.sum()]
    reason = (
        f"Even if lightpaths could split over several routes and change {problem.unit}, "
        f"{named(problem, dearest)} would allow no better."
    )
    priced = Bound(priced_value(problem, prices), reason)
    return tightest(problem.objective, crossing_bound(problem, tight), priced)
