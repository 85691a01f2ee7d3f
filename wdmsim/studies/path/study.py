"""Finds the routes between two sites, and tries every mode on them."""

from dataclasses import replace

import numpy as np

from wdmsim.errors import InputError
from wdmsim.model.routes import Routes
from wdmsim.model.scenario import Scenario
from wdmsim.optics.budgets import Budgets
from wdmsim.optics.reach import reach_of
from wdmsim.optics.verdicts import judge
from wdmsim.routing.table import RouteTable
from wdmsim.studies.fits.order import site_named
from wdmsim.studies.path.result import PathStudy

_SITES_AT_ONCE = 50


def study_path(scenario: Scenario, a: str, z: str) -> PathStudy:
    """Judge the candidates from `a` to `z`, and find how far each mode reaches from `a`."""
    network = scenario.network
    start, end = site_named(network, a), site_named(network, z)
    if start == end:
        raise InputError(f'A path joins two different sites, but both ends are "{a}".')
    reach, finder = reach_of(scenario), RouteFinder(scenario)
    budgets = reach.quality or Budgets(scenario)
    routes, _ = finder.between(np.array([start]), np.array([end]))
    fewest = np.full((len(network.sites), len(budgets.modes)), np.inf)
    others = np.delete(np.arange(len(network.sites)), start)
    for sites in np.array_split(others, 1 + len(others) // _SITES_AT_ONCE):
        found, pairs = finder.between(np.full(len(sites), start), sites)
        verdicts = judge(reach, budgets, found)
        needed = np.where(verdicts.works, verdicts.regenerators, np.inf).min(axis=1)
        np.minimum.at(fewest, sites[pairs], needed)
    return PathStudy(scenario, start, end, routes, budgets, judge(reach, budgets, routes), fewest)


class RouteFinder:
    """The policy's k shortest routes, however long, and then any others within reach."""

    def __init__(self, scenario: Scenario) -> None:
        network, policy = scenario.network, scenario.policy
        networks = [replace(network, reach_km=None, modes=())]
        networks += [network] * (policy.metric != "km" and network.longest_leg_km is not None)
        self._tables = [RouteTable(each, policy.k, policy.metric) for each in networks]
        self._k = policy.k

    def between(self, a: np.ndarray, z: np.ndarray) -> tuple[Routes, np.ndarray]:
        """Return the routes of these pairs, pair after pair, and the pair that each is of."""
        (routes, counts), *others = (table.routes(a, z, self._k) for table in self._tables)
        pairs = np.arange(len(a)).repeat(counts)
        for more, counts in others:
            routes, pairs = routes.join(more), np.append(pairs, np.arange(len(a)).repeat(counts))
            firsts = {route: i for i, route in reversed(list(enumerate(routes.as_tuples())))}
            kept = np.array(sorted(firsts.values(), key=lambda i: (pairs[i], i)), dtype=int)
            routes, pairs = routes.take(kept), pairs[kept]
        return routes, pairs
