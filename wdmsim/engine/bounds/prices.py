"""Bounds from a price on each link, which hold for every choice of routes.

A lightpath pays at least the price of its cheapest route, and a link can earn no more than its
price on each channel that it has. This holds for any prices, so a bound never depends on how
accurately a solver found them.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from wdmsim.engine.bounds.loads import channels_to_hold
from wdmsim.engine.bounds.rounding import attainable
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.solution import Bound
from wdmsim.text import counted, figure, listed


def open_arcs(problem: Problem) -> np.ndarray:
    """The arcs that a route may use, in the order of the sites that they leave."""
    network = problem.network
    arcs = np.argsort(network.tails, kind="stable")
    usable = ~problem.closed & (problem.fibers_allowed > 0)
    return arcs[usable[network.resources_of(arcs)]]


def distances(problem: Problem, prices: np.ndarray, sources: np.ndarray) -> np.ndarray:
    """The price of the cheapest route from each of `sources` to each site."""
    network, arcs = problem.network, open_arcs(problem)
    sites = len(network.sites)
    first = np.searchsorted(network.tails[arcs], np.arange(sites + 1))
    weights = prices[network.resources_of(arcs)].astype(float)
    graph = csr_array((weights, network.heads[arcs], first), shape=(sites, sites))
    return dijkstra(graph, indices=sources)


def fares(problem: Problem, prices: np.ndarray) -> np.ndarray:
    """The least that each lightpath can pay. Those of a protected pair pay half each.

    It pays the price for each slot of the narrowest run that it can have.
    """
    paid = np.bincount(problem.routes.owners, prices[problem.resources], len(problem)).astype(float)
    free = problem.routes.hops == 0
    if free.any():
        sources, rows = np.unique(problem.a[free], return_inverse=True)
        paid[free] = distances(problem, prices, sources)[rows, problem.z[free]]
    paid *= problem.widths
    if problem.protects:
        from wdmsim.engine.bounds.pair_fares import pair_fares

        arcs, arc_prices = open_arcs(problem), np.full(len(problem.network.tails), np.inf)
        arc_prices[arcs] = prices[problem.network.resources_of(arcs)]
        given = paid[problem.pairs].sum(axis=1, where=~free[problem.pairs])
        chosen = pair_fares(problem, arc_prices) * problem.widths[problem.pairs].min(axis=1)
        least = np.maximum(given + chosen, paid[problem.pairs].sum(axis=1))
        paid[problem.pairs] = least[:, None] / 2
    return paid


def priced_value(problem: Problem, prices: np.ndarray) -> float:
    """The bound that the prices prove, for the objectives that put no cost on fibers."""
    paid = fares(problem, prices)
    if problem.objective is Objective.MIN_WAVELENGTHS:
        return channels_to_hold(problem, prices, paid.sum())
    if problem.objective is Objective.MIN_UNIFORM_FIBERS:
        return attainable(problem, paid.sum() / max(prices @ problem.capacities, 1e-300))
    margins = problem.profits - problem.evened(paid)
    kept = margins[(margins > 0) | problem.required].sum()
    return attainable(problem, kept + prices @ (problem.fibers * problem.capacities))


def crossing_bound(problem: Problem, resources: np.ndarray) -> Bound:
    """The bound from the lightpaths that cannot avoid the resources in this mask."""
    crossings = fares(problem, resources.astype(float))
    price = 1.0
    if problem.objective is Objective.MAX_ACCEPTED:
        price = _clearing_price(problem, resources, crossings)
    value = priced_value(problem, price * resources)
    places = named(problem, np.flatnonzero(resources))
    must_cross = f"{counted(crossings.clip(max=1).sum(), 'lightpath')} must cross {places}"
    if problem.signals:
        must_cross += f", taking {counted(crossings.sum(), problem.unit)} in all"
    elif crossings.max() > 1:
        must_cross += f", {figure(crossings.sum())} times in all"
    return Bound(value, f"{must_cross}, {_room(problem, resources)}.")


def named(problem: Problem, resources: np.ndarray) -> str:
    """For example "A–B", or "these 2 links (A–B and C–D)"."""
    labels = listed([problem.network.resource_label(resource) for resource in resources])
    return labels if len(resources) == 1 else f"these {len(resources):,} links ({labels})"


def _room(problem: Problem, resources: np.ndarray) -> str:
    if problem.objective is Objective.MIN_WAVELENGTHS:
        return f"on {counted(problem.fibers[resources].sum(), 'fiber')}"
    if problem.objective is Objective.MIN_UNIFORM_FIBERS:
        channels = counted(problem.capacities[resources].sum(), problem.unit)
        return f"where one fiber a link gives {channels}"
    return f"with room for {figure((problem.fibers * problem.capacities)[resources].sum())}"


def _clearing_price(problem: Problem, resources: np.ndarray, crossings: np.ndarray) -> float:
    """The profit for each crossing of the best lightpath that no longer finds room."""
    pinned = problem.required
    room = (problem.fibers * problem.capacities)[resources].sum() - crossings[pinned].sum()
    bidders = np.flatnonzero(~pinned & (crossings > 0))
    bids = problem.profits[bidders] / crossings[bidders]
    order = np.argsort(-bids)
    too_many = np.cumsum(crossings[bidders[order]]) > room
    return float(bids[order][too_many].max(initial=0.0))
