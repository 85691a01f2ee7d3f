"""The widths that a scenario's lightpaths are likely to have."""

import numpy as np

from wdmsim.model.lightpaths import ANY
from wdmsim.model.scenario import Scenario
from wdmsim.model.transceivers import Signals
from wdmsim.routing.table import RouteTable

_MOST_RATES, _MOST_PAIRS = 100, 400  # of more, an even sample is taken


def usual_widths(scenario: Scenario) -> tuple[np.ndarray, np.ndarray]:
    """Return the distinct widths and the share of each, on the first route of every pair of sites.

    The rates are those of the requests, or of the services where there are no requests.
    """
    widths, weights = np.zeros((2, 0), dtype=np.int64)
    if scenario.is_flexible:
        gbps, shares = (column[_sample(len(column), _MOST_RATES)] for column in _rates(scenario))
        cm = _lengths(scenario)
        signals = Signals(scenario.transceivers, gbps, np.full(len(gbps), ANY))
        rates = np.arange(len(gbps)).repeat(len(cm))
        widths, weights = signals.take(rates).over(np.tile(cm, len(gbps)))[1], shares[rates]
    if not (carried := widths > 0).any():
        return np.ones(1, dtype=np.int64), np.ones(1)
    distinct, which = np.unique(widths[carried], return_inverse=True)
    totals = np.bincount(which, weights[carried])
    return distinct, totals / totals.sum()


def _rates(scenario: Scenario) -> tuple[np.ndarray, np.ndarray]:
    traffic = scenario.traffic
    if traffic.has_requests or not traffic.services:
        return traffic.mix
    return np.unique(
        [float(scenario.circuit_gbps(s)) for s in traffic.services], return_counts=True
    )


def _lengths(scenario: Scenario) -> np.ndarray:
    network, sites = scenario.network, len(scenario.network.sites)
    a, ahead = np.divmod(_sample(sites * (sites - 1), _MOST_PAIRS), max(sites - 1, 1))
    table = RouteTable(network, 1, scenario.policy.metric)
    routes = table.first_routes(a, (a + ahead + 1) % sites)
    return np.bincount(routes.owners, network.cm[routes.arcs >> 1], len(routes))[routes.hops > 0]


def _sample(count: int, most: int) -> np.ndarray:
    return np.arange(min(count, most)) * count // max(min(count, most), 1)
