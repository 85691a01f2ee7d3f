"""Gives a `restored` circuit a mode that also reaches on its detours.

A cut changes a circuit's route, but not its transponders.
"""

import numpy as np

from wdmsim.model.lightpaths import NOBODY, WORKING
from wdmsim.model.risks import risks_of_link
from wdmsim.model.routes import Route, Routes
from wdmsim.model.scenario import Scenario
from wdmsim.optics.reach import Reach, reach_of
from wdmsim.optics.signals import Signals
from wdmsim.recent import RecentResults
from wdmsim.routing.shortest import shortest_routes
from wdmsim.routing.table import RouteTable

_latest = RecentResults[np.ndarray](2)


class DetourModes:
    """Which modes work for each service, on its own route and on its shortest way round any cut."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, services = scenario, scenario.traffic.services
        chooses = len(scenario.network.modes) > 1 and not scenario.network.regenerates
        ways: dict[tuple[int, int, Route], int] = {}
        self._ways = np.full(len(services), NOBODY)
        for index, own in enumerate(services if chooses else ()):
            is_open = own.mode is None and own.wavelength is None and not (own.via or own.avoid)
            if own.restored and is_open:
                self._ways[index] = ways.setdefault((own.a, own.z, own.route), len(ways))
        self._works = _remembered(scenario, tuple(ways)) if ways else np.zeros((2, 0, 0), bool)

    def hold(self, circuits: np.ndarray) -> None:
        """Hold to a further-reaching mode those circuit records whose usual one misses a detour."""
        if self._works.size == 0:
            return
        rows = np.flatnonzero(self._ways[circuits["service"]] != NOBODY)
        signals = Signals.of(self._scenario, circuits[rows], WORKING)
        works = self._works[:, self._ways[circuits["service"][rows]]]
        usual, safe = (signals.best_of(own)[0] for own in works)
        differs = (safe != usual) & (safe != NOBODY)
        circuits["mode"][rows[differs]] = safe[differs]


def _remembered(scenario: Scenario, ways: tuple[tuple[int, int, Route], ...]) -> np.ndarray:
    """Return by [0 or 1, way, mode] what works on its route, and on its detours too."""
    key = scenario.network, scenario.optics, scenario.traffic.line_rate_gbps, ways
    if (known := _latest.get(key)) is not None:
        return known
    network, reach = scenario.network, reach_of(scenario)
    a, z = np.array([way[:2] for way in ways]).T
    routes = Routes.from_lists(way[2] for way in ways)
    routes = routes.filled_from(shortest_routes(network, a, z, "km"))
    works, links = np.array([_working(reach, routes)] * 2), routes.arcs >> 1
    cuts = {cut.links for k in np.unique(links).tolist() for cut in risks_of_link(network, k)}
    for cut in cuts:
        hit = np.unique(routes.owners[np.isin(links, cut)])
        table = RouteTable(network, 1, "km", frozenset(cut))
        far = _working(reach, table.first_routes(a[hit], z[hit]))
        works[1, hit] &= far | ~far.any(axis=1, keepdims=True)  # no mode helps with that cut
    _latest.put(key, works)
    return works


def _working(reach: Reach, routes: Routes) -> np.ndarray:
    return np.asarray(reach.works(routes).any(axis=1))
