"""The widths that a scenario's lightpaths are likely to have."""

import numpy as np

from wdmsim.model.lightpaths import ANY
from wdmsim.model.routes import Routes
from wdmsim.model.scenario import Scenario
from wdmsim.optics.reach import reach_of
from wdmsim.optics.signals import Signals
from wdmsim.routing.table import RouteTable

_MOST_RATES, _MOST_PAIRS = 100, 400  # of more, an even sample is taken


def usual_widths(scenario: Scenario) -> tuple[np.ndarray, np.ndarray]:
    """Return the distinct widths and the share of each, on the first route of every pair of sites.

    The rates are those of the requests, or of the services where there are no requests.
    """
    widths, weights = np.zeros((2, 0), dtype=np.int64)
    if scenario.is_flexible:
        gbps, shares = (column[_sample(len(column), _MOST_RATES)] for column in _rates(scenario))
        table, kinds = widths_by_rate(scenario, _some_routes(scenario), gbps)
        widths, weights = table[kinds].T.ravel(), shares.repeat(len(kinds))
    if not (carried := widths > 0).any():
        return np.ones(1, dtype=np.int64), np.ones(1)
    distinct, which = np.unique(widths[carried], return_inverse=True)
    totals = np.bincount(which, weights[carried])
    return distinct, totals / totals.sum()


def widths_by_rate(
    scenario: Scenario, routes: Routes, rates: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return a [kind of route, rate] table of widths, and the kind of each route.

    Routes are of one kind if the same modes need the fewest regenerators on them.
    """
    reach = reach_of(scenario)
    works = np.asarray(reach.works(routes).any(axis=1))
    if scenario.network.regenerates and len(far := np.flatnonzero(~works.any(axis=1))):
        needed = reach.regenerations(routes.take(far))[0]
        works[far] = np.isfinite(needed) & (needed == needed.min(axis=1, keepdims=True))
    distinct, kinds = np.unique(works, axis=0, return_inverse=True)
    signals = Signals(
        reach, np.tile(rates, len(distinct)), np.full(len(rates) * len(distinct), ANY)
    )
    widths = signals.best_of(distinct.repeat(len(rates), axis=0))[1]
    return widths.reshape(len(distinct), len(rates)), kinds


def _rates(scenario: Scenario) -> tuple[np.ndarray, np.ndarray]:
    traffic = scenario.traffic
    if traffic.has_requests or not traffic.services:
        return traffic.mix
    return np.unique(
        [float(scenario.circuit_gbps(s)) for s in traffic.services], return_counts=True
    )


def _some_routes(scenario: Scenario) -> Routes:
    network, sites = scenario.network, len(scenario.network.sites)
    a, ahead = np.divmod(_sample(sites * (sites - 1), _MOST_PAIRS), max(sites - 1, 1))
    table = RouteTable(network, 1, scenario.policy.metric)
    routes = table.first_routes(a, (a + ahead + 1) % sites)
    return routes.take(np.flatnonzero(routes.hops))


def _sample(count: int, most: int) -> np.ndarray:
    return np.arange(min(count, most)) * count // max(min(count, most), 1)
