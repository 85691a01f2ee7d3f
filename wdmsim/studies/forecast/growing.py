"""A network that takes on its services' lightpaths, quarter by quarter."""

from collections.abc import Iterable
from itertools import chain

import numpy as np

from wdmsim.model.scenario import Scenario
from wdmsim.studies.forecast import search
from wdmsim.studies.forecast.search import Positions
from wdmsim.studies.placing.diagnosis import diagnose
from wdmsim.studies.placing.layout import Layout, Lightpath, Position
from wdmsim.studies.placing.lighting import Lighting
from wdmsim.studies.placing.moving import move_in
from wdmsim.studies.placing.pairing import cheapest_pair, first_free_pair, tied

_MOST_MOVES = 3  # for one lightpath
_NONE_SHORT = (0, 0.0, 0)


class Growing:
    """Pairs are lit as late as possible, and stay lit."""

    def __init__(self, scenario: Scenario, *, moves_circuits: bool) -> None:
        self.layout = Layout(scenario)
        self._services, self._moves_circuits = scenario.traffic.services, moves_circuits
        self._lighting = Lighting(self.layout)
        self._by_service: list[list[Lightpath]] = [[] for _ in self._services]
        self._opened = False
        self.paths: list[Lightpath] = []  # oldest first, and a protection one after its working one
        self.causes: dict[int, str] = {}  # by service: why it first fell short

    def open(self) -> None:
        """Lay out today's services. One that states no channel may be wherever fits best."""
        services = self._services
        order = sorted(
            range(len(services)),
            key=lambda i: (
                not services[i].pinned,
                services[i].wavelength is None,
                not services[i].route,
                not services[i].protected,
            ),
        )
        self._add(chain.from_iterable([i] * services[i].count for i in order), today=True)
        stated = []
        for path in self.paths:
            wavelength = services[path.service or 0].wavelength
            if wavelength is not None and not path.protects:
                self.layout.put(path, self._on_channel(path, wavelength))
            stated.append(path.position)
        self._settle(stated, may_search=True)
        search.check(self.layout, self.paths, stated)
        self._opened = True

    def grow_to(self, counts: np.ndarray) -> int:
        """Give each service so many lightpaths. Return how many circuits had to move."""
        change = counts - [len(paths) for paths in self._by_service]
        self._drop(np.maximum(-change, 0))
        self._add(np.repeat(np.arange(len(change)), np.maximum(change, 0)).tolist(), today=False)
        before = self._positions()
        kept = [None if self._moves_circuits and not p.pinned else p.position for p in self.paths]
        self._settle(kept, may_search=self._moves_circuits)
        search.check(self.layout, self.paths, kept)
        return sum(
            1 for path, old in zip(self.paths, before, strict=True) if old and old != path.position
        )

    def _on_channel(self, path: Lightpath, wavelength: int) -> Position | None:
        """The first candidate with this channel free; if it is protected, one with a partner."""
        routes = (way[0] for way in self.layout.ways_for(path))
        free = (self.layout.first_free(tied(path, route), 1 << wavelength) for route in routes)
        return next(filter(None, free), None)

    def _add(self, services: Iterable[int], *, today: bool) -> None:
        """Only the lightpaths that stand today have their service's pin."""
        first = len(self.paths)
        for index in services:
            service = self._services[index]
            pinned = today and service.pinned
            wavelength = service.wavelength if pinned else None
            path = Lightpath(service.a, service.z, service.route, wavelength, pinned, index)
            self._by_service[index].append(path)
            if service.protected:
                path.protect()
            self.paths += path.circuit
        self.layout.find_routes(self.paths[first:])

    def _drop(self, counts: np.ndarray) -> None:
        """A service gives up what is not carried, and then its newest lightpaths."""
        gone = set()
        for service in np.flatnonzero(counts).tolist():
            paths = self._by_service[service]
            paths.sort(key=lambda path: path.position is None)
            for _ in range(counts[service]):
                for path in paths.pop().circuit:
                    gone.add(path)
                    self.layout.put(path, None)
        self.paths = [path for path in self.paths if path not in gone]

    def _settle(self, kept: Positions, *, may_search: bool) -> None:
        """Carry what waits. If that takes new pairs, see whether moving circuits takes fewer."""
        before, lit = self._positions(), self.layout.pairs.copy()
        self._carry_waiting()
        for index, path in enumerate(self.paths):
            if not path.position:  # it may have stood on its stated channel, and found no partner
                before[index] = kept[index] = None
        if may_search and self._shortfall(self._positions(), self.layout.pairs, lit) != _NONE_SHORT:
            self._search(before, kept, lit)
        for path in self.paths:
            if not path.position and (service := path.service or 0) not in self.causes:
                self.causes[service], _ = diagnose(self.layout, path)

    def _carry_waiting(self) -> None:
        hopeless = set()
        for path in self.paths:
            if path.position:
                continue
            if path.protects:
                if path.working.position and not self._carry(path):
                    self.layout.put(path.working, None)
                continue
            kind = path.a, path.z, path.given_route, path.given_wavelength, bool(path.sibling)
            carry = self._carry_both if path.sibling else self._carry
            if kind not in hopeless and not carry(path):
                hopeless.add(kind)

    def _carry(self, path: Lightpath) -> bool:
        layout, lighting = self.layout, self._lighting
        if free := layout.first_free(path):
            layout.put(path, free)
        elif position := lighting.on_candidates(path) or lighting.on_any_route(path):
            lighting.carry(path, position)
        return path.position is not None

    def _carry_both(self, working: Lightpath) -> bool:
        layout, lighting = self.layout, self._lighting
        both = (
            first_free_pair(layout, working)
            or cheapest_pair(layout, lighting, working, anywhere=False)
            or cheapest_pair(layout, lighting, working, anywhere=True)
        )
        for path, position in zip(working.circuit, both or (), strict=False):
            lighting.carry(path, position)
        return both is not None

    def _search(self, before: Positions, kept: Positions, lit: np.ndarray) -> None:
        """Find the pairs first, and then a plan on them that strays little from `before`."""
        layout = self.layout
        rows = [i for i, path in enumerate(self.paths) if path.position or self._could_fit(path)]
        paths = [self.paths[i] for i in rows]
        before, kept = ([column[i] for i in rows] for column in (before, kept))
        plain = self._shortfall([path.position for path in paths], layout.pairs, lit)
        if plain == _NONE_SHORT:
            return
        if not self._pack(paths, before, kept, lit):
            found, pairs = search.cheapest_pairs(layout, paths, kept, lit)
            if _drops_a_circuit(before, found) or self._shortfall(found, pairs, lit) >= plain:
                return
            if not (all(found) and self._pack(paths, before, kept, pairs)):
                layout.restore(paths, found, pairs)
        self._send_home(paths, before)

    def _pack(
        self, paths: list[Lightpath], before: Positions, kept: Positions, pairs: np.ndarray
    ) -> bool:
        """Carry them all on these pairs, searching from `before`, or else change nothing."""
        layout = self.layout
        fallback = [path.position for path in paths], layout.pairs
        layout.restore(paths, before, pairs)
        for path in paths:
            if path.position:
                continue
            if path.sibling and not path.protects and (both := first_free_pair(layout, path)):
                layout.put(path, both[0])
                layout.put(path.sibling, both[1])
            else:
                layout.put(path, layout.first_free(path))
        # Moving just those in the way disturbs far fewer circuits than a search does.
        waiting = (path for path in paths if not path.position)
        if self._opened and all(move_in(layout, p, _MOST_MOVES) is not None for p in waiting):
            return True
        found = search.packed(layout, paths, kept)
        layout.restore(paths, *((found, pairs) if all(found) else fallback))
        return all(found)

    def _could_fit(self, path: Lightpath) -> bool:
        """Whether the engine may be asked to carry it: alone, it would have a channel."""
        ways = () if path.working.pinned else self.layout.ways_for(path)
        return any(all(map(self.layout.could_carry, way)) for way in ways)

    def _send_home(self, paths: list[Lightpath], homes: Positions) -> None:
        """Undo each move that turned out needless. One undone may make room for another."""
        away = {
            p: home for p, home in zip(paths, homes, strict=True) if home and home != p.position
        }
        while True:
            for path, home in away.items():
                if self.layout.could_move(path, home) and self.layout.keeps_apart(path, home.route):
                    self.layout.put(path, home)
            still = {path: home for path, home in away.items() if home != path.position}
            if len(still) == len(away):
                return
            away = still

    def _shortfall(self, positions: Positions, pairs: np.ndarray, lit: np.ndarray) -> tuple:
        """What to keep low, in this order: lightpaths left out, cost, and pairs."""
        cost = round(float(self.layout.scenario.pair_costs @ (pairs - lit)), 9)
        return positions.count(None), cost, int((pairs - lit).sum())

    def _positions(self) -> Positions:
        return [path.position for path in self.paths]


def _drops_a_circuit(before: Positions, after: Positions) -> bool:
    return any(old and not new for old, new in zip(before, after, strict=True))
