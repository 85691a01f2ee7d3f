"""The cheapest pairs to light so that one more lightpath has a channel."""

import heapq
import math
from collections import defaultdict

import numpy as np

from wdmsim.engine.shapes.palette import members
from wdmsim.routing.diverse import Route
from wdmsim.routing.graph import lengths_cm, reach_cm
from wdmsim.studies.placing.layout import Layout, Lightpath, Position

_LEAST_COST = 1e-9  # so that fewer pairs are lit even where they cost nothing


class Lighting:
    """Prices a position at the cost of one more pair on each link where its channel is taken."""

    def __init__(self, layout: Layout) -> None:
        self._layout, network = layout, layout.network
        self._costs = np.maximum(layout.scenario.pair_costs, _LEAST_COST)
        self._cm, self._reach_cm = lengths_cm(network).tolist(), reach_cm(network)
        self._leaving = defaultdict(list)
        for arc, ends in enumerate(
            zip(network.tails.tolist(), network.heads.tolist(), strict=True)
        ):
            self._leaving[ends[0]].append((arc, ends[1]))

    def on_candidates(self, path: Lightpath) -> Position | None:
        """The cheapest position on a candidate route; the earliest and lowest of equals."""
        layout, best, least = self._layout, None, math.inf
        costs = np.where(layout.pairs < layout.limits, self._costs, np.inf)
        for route in layout.routes_for(path):
            arcs = np.array(route)
            resources, links = arcs >> layout.shift, arcs >> 1
            taken = layout.held[resources] >= layout.pairs[links, None]
            prices = np.where(taken, costs[links, None], 0).sum(axis=0)
            prices[~layout.usable[resources].all(axis=0)] = np.inf
            wavelength = path.given_wavelength
            wavelength = int(prices.argmin()) if wavelength is None else wavelength
            if prices[wavelength] < least * (1 - 1e-12):
                best, least = Position(route, wavelength), prices[wavelength]
        return best

    def on_any_route(self, path: Lightpath) -> Position | None:
        """The cheapest position within reach; a candidate, or else the shortest, of equals."""
        best = self.on_candidates(path)
        least = (self.price(best), 0) if best else (math.inf, 0)
        if not path.given_route and least[0] > 0:
            channels = self._open_channels(path)
            for wavelength in members(self._reaching(path, channels)):
                if found := self._cheapest_route(path, channels, wavelength, least):
                    least, best = found[0], Position(found[1], wavelength)
        return best

    def links_to_light(self, position: Position) -> list[int]:
        free, shift = self._layout.free, self._layout.shift
        return [a >> 1 for a in position.route if not free[a >> shift] >> position.wavelength & 1]

    def price(self, position: Position) -> float:
        return float(self._costs[self.links_to_light(position)].sum())

    def carry(self, path: Lightpath, position: Position) -> None:
        """Light what the position needs, and put the lightpath there."""
        pairs = self._layout.pairs.copy()
        pairs[self.links_to_light(position)] += 1
        self._layout.set_pairs(pairs)
        self._layout.put(path, position)

    def _open_channels(self, path: Lightpath) -> list[int]:
        """By arc, the wavelengths that are free for it, or could be made so."""
        layout = self._layout
        has_dark, barred = (layout.pairs < layout.limits).tolist(), layout.barred_to(path)
        return [
            (layout.unreserved if has_dark[arc >> 1] else layout.free)[arc >> layout.shift]
            * (arc >> 1 not in barred)
            for arc in range(2 * len(has_dark))
        ]

    def _reaching(self, path: Lightpath, channels: list[int]) -> int:
        """The wavelengths that are open along some route, however long."""
        reached = defaultdict(int, {path.a: self._layout.allowed(path)})
        waiting = [path.a]
        for site in waiting:
            for arc, head in self._leaving[site]:
                if more := reached[site] & channels[arc] & ~reached[head]:
                    reached[head] |= more
                    waiting.append(head)
        return reached[path.z]

    def _cheapest_route(
        self, path: Lightpath, channels: list[int], wavelength: int, below: tuple[float, int]
    ) -> tuple[tuple[float, int], Route] | None:
        """Dijkstra by price and then length. A dearer way to a site counts if it is shorter."""
        layout, limited = self._layout, self._layout.network.reach_km is not None
        queue: list[tuple[float, int, int, Route]] = [(0.0, 0, path.a, ())]
        shortest: dict[int, int] = {}
        while queue and queue[0][:2] < below:
            price, cm, site, route = heapq.heappop(queue)
            if site == path.z:
                return (price, cm), route
            if site in shortest and not (limited and cm < shortest[site]):
                continue
            shortest[site] = cm
            for arc, head in self._leaving[site]:
                length = cm + self._cm[arc >> 1]
                if length <= self._reach_cm and channels[arc] >> wavelength & 1:
                    free = layout.free[arc >> layout.shift] >> wavelength & 1
                    toll = 0.0 if free else float(self._costs[arc >> 1])
                    heapq.heappush(queue, (price + toll, length, head, (*route, arc)))
        return None
