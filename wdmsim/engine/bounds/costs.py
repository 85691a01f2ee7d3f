"""Flow bounds on the cost of fibers when routes are free.

Flow alone would buy fractions of fibers. So the LP also knows that each cut needs a whole number
of them, and that sites which talk to each other must be joined.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from wdmsim.engine.bounds.cuts import find_cuts
from wdmsim.engine.bounds.flow import Supply, dual_prices, flow_fits
from wdmsim.engine.bounds.loads import fiber_floors
from wdmsim.engine.bounds.prices import fares, named
from wdmsim.engine.bounds.rounding import attainable
from wdmsim.engine.problem import Problem
from wdmsim.engine.record import Budget
from wdmsim.engine.solution import Bound
from wdmsim.text import counted

_MOST_CUTS = 3_000


def cost_bounds(problem: Problem, budget: Budget) -> Iterator[Bound]:
    """Ever stronger bounds: from each lightpath's cheapest route, and then from the LP."""
    supply = fiber_supply(problem)
    prices = problem.costs / np.maximum(problem.capacities, 1)
    yield _bound(problem, supply, prices * (problem.paid_fibers == 0), np.zeros(len(supply.needs)))
    # On a network too large for flows, the cuts still make an LP by themselves.
    flowing = problem if flow_fits(problem) else problem.take(np.arange(1))
    for prices, row_prices in dual_prices(flowing, supply, budget):
        yield _bound(problem, supply, prices, row_prices)


def fiber_supply(problem: Problem) -> Supply:
    """A column for the fibers of each resource."""
    cuts = find_cuts(problem)
    links = cuts.resources.sum(axis=1)
    narrowest = np.argsort(links, kind="stable")[:_MOST_CUTS]
    every_link = sparse.csr_array(~problem.closed[None, :])
    rows = sparse.vstack([cuts.resources[narrowest], every_link], "csr", float)
    channels = problem.capacities.max(initial=1)
    # Without any one of its links, a cut still carries one lightpath of every protected pair.
    for_pairs = np.ceil(np.ceil(cuts.pairs / channels) * links / np.maximum(links - 1, 1))
    needs = np.maximum(np.ceil(cuts.loads / channels), for_pairs)[narrowest]
    return Supply(
        channels=np.zeros(len(problem.fibers)),
        gains=sparse.diags_array(problem.capacities.astype(float)),
        costs=problem.costs,
        least=np.maximum(fiber_floors(problem), problem.paid_fibers),
        rows=rows,
        needs=np.append(needs, _links_to_join(problem)),
    )


def _links_to_join(problem: Problem) -> int:
    sites = len(problem.network.sites)
    talking = sparse.coo_array((np.ones(len(problem)), (problem.a, problem.z)), (sites, sites))
    return sites - connected_components(talking, directed=False)[0]


def _bound(problem: Problem, supply: Supply, prices: np.ndarray, row_prices: np.ndarray) -> Bound:
    """Weak duality, after lowering the prices until no fiber earns more than it costs."""
    row_prices = np.where(supply.rows @ (problem.costs == 0) > 0, 0, row_prices)
    earned = supply.rows.T @ row_prices
    excess = np.divide(earned, problem.costs, out=np.zeros(len(earned)), where=problem.costs > 0)
    row_prices /= np.maximum(1, (supply.rows * excess).max(axis=1).toarray())
    left = (problem.costs - supply.rows.T @ row_prices).clip(0)
    prices = np.minimum(prices, left / np.maximum(problem.capacities, 1))
    left -= prices * problem.capacities
    for_flow, for_rows = fares(problem, prices).sum(), row_prices * supply.needs
    value = for_flow + for_rows.sum() + left @ supply.least - problem.costs @ problem.paid_fibers
    return Bound(attainable(problem, value), _reason(problem, supply, for_flow, for_rows))


def _reason(problem: Problem, supply: Supply, for_flow: float, for_rows: np.ndarray) -> str:
    if for_flow >= for_rows.sum():
        return "It would take this much even with the cheapest routes and every fiber full."
    row = int(for_rows.argmax())
    fibers = counted(supply.needs[row], "fiber")
    if row == len(for_rows) - 1:
        return f"It takes {fibers} just to join the sites that have services between them."
    places = named(problem, supply.rows[[row]].indices)
    return f"Each cut of the network needs whole fibers: what must cross {places} takes {fibers}."
