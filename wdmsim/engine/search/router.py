"""A placer that also chooses routes."""

from functools import cached_property

import numpy as np

from wdmsim.engine.problem import Problem
from wdmsim.engine.search.board import NOBODY, UNIT, MoveRules, RunTolls
from wdmsim.engine.search.free_routes import UNLIMITED, Labels, Ladders, Roads, place_anywhere
from wdmsim.engine.search.placer import Placer
from wdmsim.engine.spectrum import band_ends, ladders
from wdmsim.model.routes import Routes
from wdmsim.optics.reach import CM
from wdmsim.optics.signals import Signals
from wdmsim.routing.graph import Graph, build_graph, measure_from, new_search, reach_cm

_MEAN_FARE = 16
_FARE_PRICE = 4  # units of weight
_DEAREST_ROUTE = 2**16
_WHOLE_BUDGET = 2**24  # as a length
_STORED_HOPS = 2_000_000  # if there is room for fewer, only detours up to twice as long are kept


def roads_of(problem: Problem) -> Roads:
    network = problem.network
    graph = build_graph(network, "hops")
    free = problem.routes.hops == 0
    targets = np.unique(problem.z[free])
    lengths = np.zeros((1, len(network.links)), dtype=np.int64)
    length_to, reach = np.zeros((0, 0, 0), dtype=np.int32), UNLIMITED
    cm, rungs = network.cm, None
    if problem.signals:
        lengths, rungs = _ladders(problem.signals)
        graphs = (graph._replace(weights=ruler) for ruler in lengths)
        length_to = np.stack([_distances(own, targets, UNLIMITED - 1) for own in graphs])
    elif cm.sum() > reach_cm(network):
        # Rounding up keeps every route within reach, where centimetres would not fit an int32.
        scale = reach_cm(network) // (UNLIMITED // 2) + 1
        reach = reach_cm(network) // scale
        lengths[0] = np.minimum(-(-cm // scale), reach + 1)
        length_to = _distances(graph._replace(weights=lengths[0]), targets, reach + 1)[None]
    fares = _fares(problem)
    fare_to = _distances(graph._replace(weights=fares), targets, _DEAREST_ROUTE)
    ends = np.where(free[:, None], np.column_stack([problem.a, problem.z]), NOBODY).astype(np.int32)
    pins = problem.pins.astype(np.int32)
    arcs = graph.first, graph.arcs, graph.heads
    return Roads(*arcs, fares, fare_to, ends, pins, lengths, length_to, reach, rungs)


def _ladders(signals: Signals) -> tuple[np.ndarray, Ladders]:
    """Return the [ruler, link] lengths that a search adds up, and the ladders that use them."""
    rungs, reach = ladders(signals), signals.reach
    table = np.zeros((3, len(rungs), max(1, *map(len, rungs))), dtype=np.int64)
    for kind, own in enumerate(rungs):
        table[:, kind, : len(own)] = np.transpose(own).reshape(3, -1)
    widths, modes, binds = table
    if reach.quality:
        used, rulers = np.unique(modes, return_inverse=True)
        shares = (reach.lengths / reach.budgets[used, None, None].clip(1)).max(axis=-1).min(axis=-1)
        lengths = (shares.clip(max=2) * _WHOLE_BUDGET).astype(np.int64)
        reaches = np.full_like(modes, _WHOLE_BUDGET)
    else:
        cm = reach.lengths[:, 0, CM]
        scale = 10 ** len(str(cm.sum() // (UNLIMITED // 2)).lstrip("0"))  # keeps round km exact
        lengths, rulers, reaches = (
            -(-cm[None] // scale),
            0 * modes,
            reach.budgets[modes, CM] // scale,
        )
    tables = np.unique(widths[widths > 0]).searchsorted(widths)
    by_rung = widths, tables, np.where(binds, reaches, UNLIMITED), rulers, reach.budgets[modes]
    return lengths, Ladders(signals.kinds[1], *by_rung, reach.lengths)


def _fares(problem: Problem) -> np.ndarray:
    """Links count alike, unless it is their costs that are to be kept low."""
    costs = problem.costs[:: problem.network.resources_per_link]
    if not (problem.objective.prices_fibers and costs.any()):
        costs = np.ones(len(costs))
    return np.round(costs * (_MEAN_FARE / costs.mean())).clip(1, 8 * _MEAN_FARE).astype(np.int64)


def _distances(graph: Graph, targets: np.ndarray, most: int) -> np.ndarray:
    sites, search = len(graph.first) - 1, new_search(graph)
    table, row = np.zeros((sites, sites), dtype=np.int32), np.zeros(sites, dtype=np.int64)
    for target in targets.tolist():
        measure_from(graph, search, target, row)
        table[target] = np.minimum(row, most)
    return table


class Router(Placer):
    """A lightpath's weight starts at a quarter of what its cheapest route costs in fares."""

    fare_price = _FARE_PRICE * UNIT

    def __init__(self, problem: Problem, rng: np.random.Generator, roads: Roads) -> None:
        self._roads = roads
        super().__init__(problem, rng)

    @cached_property
    def resting_weights(self) -> np.ndarray:
        problem = self.problem
        cheapest = self._roads.fare_to[problem.z, problem.a]
        fare = np.where(problem.routes.hops > 0, _MEAN_FARE * problem.routes.hops, cheapest)
        return np.minimum(fare, 100 * _MEAN_FARE) * (_FARE_PRICE / 4)

    def _run_tolls(self, width: int) -> RunTolls | None:
        if (rungs := self._roads.ladders) is None:
            return None
        network, widths = self.problem.network, np.unique(rungs.widths[rungs.widths > 0])
        widths = widths[:0] if self.problem.routes_fixed else widths
        tolls = np.empty((len(widths), network.resource_count, width), dtype=np.int32)
        return RunTolls(widths, tolls, band_ends(network.band_of(width)))

    def _store(self, routes: Routes) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Copy the routes into slots that leave room for detours."""
        problem = self.problem
        room = np.maximum(2 * problem.first_routes.hops + 4, _STORED_HOPS // len(problem))
        room = np.minimum(room, len(problem.network.sites) - 1)
        room = np.maximum(np.where(problem.routes.hops > 0, 0, room), routes.hops)
        slots = Routes.from_hops(room, np.zeros(room.sum(), dtype=np.int32))
        slots.arcs[_places(slots.starts, routes.hops)] = routes.arcs
        return slots.starts, routes.hops.copy(), slots.arcs

    def _routes(self) -> Routes:
        paths = self.board.lightpaths
        return Routes.from_hops(paths.hops, paths.arcs[_places(paths.starts, paths.hops)])

    def _move(self, rules: MoveRules, steps: int) -> int:
        return place_anywhere(self.board, self._roads, self._labels(), rules, steps)

    def _labels(self) -> Labels:
        sites = len(self.problem.network.sites)
        return Labels(
            rows=np.empty((sites, 4, self.width), dtype=np.int32),
            keys=np.empty(sites, dtype=np.int64),
            frontier=np.empty(sites, dtype=np.int32),
            sums=np.empty(self.width, dtype=np.int32),
        )


def _places(starts: np.ndarray, hops: np.ndarray) -> np.ndarray:
    """The index of each hop of each route, where route i begins at `starts[i]`."""
    return np.arange(hops.sum()) + np.repeat(starts[:-1] - (np.cumsum(hops) - hops), hops)
