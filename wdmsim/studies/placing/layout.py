"""Which lightpath holds which channel, and on how many lit pairs."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import and_
from typing import NamedTuple

import numpy as np

from wdmsim.engine.shapes.palette import lowest
from wdmsim.model.limits import MAX_FIBERS
from wdmsim.model.scenario import Scenario
from wdmsim.routing.diverse import Diversity, Route
from wdmsim.routing.table import RouteTable


class Position(NamedTuple):
    route: Route
    wavelength: int


@dataclass(eq=False, slots=True)
class Lightpath:
    a: int
    z: int
    given_route: Route = ()  # the only one that it may take; empty: any
    given_wavelength: int | None = None  # likewise
    pinned: bool = False  # never moved once placed
    service: int | None = None
    request: int | None = None
    position: Position | None = None  # None: not carried
    sibling: "Lightpath | None" = None  # the other of a 1+1 pair
    protects: bool = False  # whether it is the pair's protection lightpath

    @property
    def working(self) -> "Lightpath":
        return self.sibling if self.protects and self.sibling else self

    @property
    def circuit(self) -> "tuple[Lightpath, ...]":
        """The lightpaths that stand or fall with it, the working one first."""
        working = self.working
        return (working, working.sibling) if working.sibling else (working,)

    def protect(self) -> None:
        """Give it a protection lightpath, which is free to take any route and channel."""
        self.sibling = Lightpath(self.a, self.z, service=self.service, sibling=self, protects=True)


class Layout:
    """A set of wavelengths is an integer here, with bit w standing for wavelength w."""

    def __init__(self, scenario: Scenario, down: frozenset[int] = frozenset()) -> None:
        """`down` are the links that are cut."""
        self.scenario, self.network, self.down = scenario, scenario.network, down
        network, every = self.network, self.network.resources_per_link
        self.pairs = network.fibers[::every].copy()  # lit, by link
        self.limits = np.minimum(network.fiber_limits[::every], MAX_FIBERS).astype(np.int64)
        cut = np.isin(np.arange(network.resource_count) // every, list(down))
        self.usable = network.usable() & ~cut[:, None]
        self.held = np.zeros(self.usable.shape, dtype=np.int32)  # [resource, wavelength]
        self.holders: defaultdict[tuple[int, int], list[Lightpath]] = defaultdict(list)
        self.unreserved = [_as_set(row) for row in self.usable]
        self.free = [_as_set(row) for row in self.room()]
        self.shift = 0 if network.simplex else 1  # from an arc to its resource
        self._table = RouteTable(network, scenario.policy.k, scenario.policy.metric, down)
        self._candidates: dict[tuple[int, int], list[Route]] = {}
        self._partners: dict[Route, list[Route]] = {}

    @cached_property
    def diversity(self) -> Diversity:
        policy = self.scenario.policy
        return Diversity(self.network, policy.metric, policy.site_disjoint, policy.k, self.down)

    def room(self) -> np.ndarray:
        """[resource, wavelength]: on how many lit fibers each is free."""
        return self.network.per_resource(self.pairs)[:, None] * self.usable - self.held

    def find_routes(self, lightpaths: Iterable[Lightpath]) -> None:
        """Look up many candidates at once, which is far quicker than one by one."""
        pairs = list({(path.a, path.z) for path in lightpaths} - self._candidates.keys())
        if pairs:
            a, z = np.array(pairs, dtype=np.int32).T
            routes, counts = self._table.routes(a, z, self.scenario.policy.k)
            found = (tuple(route.tolist()) for route in routes)
            for pair, count in zip(pairs, counts.tolist(), strict=True):
                self._candidates[pair] = [next(found) for _ in range(count)]

    def routes_for(self, path: Lightpath) -> list[Route]:
        """Its candidates, in the policy's order. All are in reach, and clear of its sibling."""
        if path.sibling and (taken := path.sibling.position):
            if not path.given_route:
                return self._beside(path, taken.route)
            if not self.keeps_apart(path, path.given_route):
                return []
        return self._own_routes(path)

    def ways_for(self, path: Lightpath) -> Sequence[tuple[Route, ...]]:
        """The candidates of its whole circuit: each has a route for each of its lightpaths."""
        working = path.working
        if not working.sibling:
            return [(route,) for route in self._own_routes(working)]
        if working.given_route:
            routes = self._own_routes(working)
            return [(route, other) for route in routes for other in self._beside(path, route)]
        pairs = self.diversity.pairs(path.a, path.z)
        return pairs if working.given_wavelength is None else [*pairs, *(p[::-1] for p in pairs)]

    def barred_to(self, path: Lightpath) -> frozenset[int]:
        """The links that its sibling's route rules out."""
        taken = path.sibling and path.sibling.position
        return self.diversity.barred_by(taken.route) if taken else frozenset()

    def keeps_apart(self, path: Lightpath, route: Route) -> bool:
        """Whether on this route it would be diverse from its sibling."""
        return self.barred_to(path).isdisjoint(arc >> 1 for arc in route)

    def _beside(self, path: Lightpath, route: Route) -> list[Route]:
        """The shortest route that is diverse from this one, and the candidates that are."""
        if route not in self._partners:
            usual = self._own_routes(Lightpath(path.a, path.z))
            apart = [other for other in usual if not self.diversity.shared(route, other)]
            found = dict.fromkeys([self.diversity.partner(route), *apart])
            self._partners[route] = list(filter(None, found))
        return self._partners[route]

    def _own_routes(self, path: Lightpath) -> list[Route]:
        if path.given_route:
            return [path.given_route] if self.within_reach(path.given_route) else []
        if (path.a, path.z) not in self._candidates:
            self.find_routes([path])
        return self._candidates[path.a, path.z]

    def within_reach(self, route: Route) -> bool:
        reach = self.network.reach_km
        return reach is None or not self.km_of(route) > reach + 1e-6

    def km_of(self, route: Route) -> float:
        return float(sum(self.network.km[arc >> 1] for arc in route))

    def allowed(self, path: Lightpath) -> int:
        """The wavelengths that it may take."""
        if path.given_wavelength is None:
            return (1 << self.network.wavelengths) - 1
        return 1 << path.given_wavelength

    def free_on(self, route: Route) -> int:
        free, by_resource, shift = -1, self.free, self.shift
        for arc in route:
            if not (free := free & by_resource[arc >> shift]):
                break
        return free

    def unreserved_on(self, route: Route) -> int:
        return reduce(and_, (self.unreserved[arc >> self.shift] for arc in route))

    def could_carry(self, route: Route) -> bool:
        """Whether the route would have a channel, were it empty and all its pairs lit."""
        return bool(self.unreserved_on(route)) and all(self.limits[arc >> 1] for arc in route)

    def first_free(self, path: Lightpath, wavelengths: int = -1) -> Position | None:
        """The first candidate on which one of these wavelengths is free, and the lowest such."""
        wavelengths &= self.allowed(path)
        for route in self.routes_for(path):
            if free := self.free_on(route) & wavelengths:
                return Position(route, lowest(free))
        return None

    def is_free(self, position: Position) -> bool:
        return bool(self.free_on(position.route) >> position.wavelength & 1)

    def could_move(self, path: Lightpath, position: Position) -> bool:
        """Whether the position would be free once the lightpath had left its own."""
        free, shift, (route, wavelength) = self.free, self.shift, position
        if not path.position or path.position.wavelength != wavelength:
            return all(free[arc >> shift] >> wavelength & 1 for arc in route)
        own = {arc >> shift for arc in path.position.route}
        return all(free[arc >> shift] >> wavelength & 1 or arc >> shift in own for arc in route)

    def put(self, path: Lightpath, position: Position | None) -> None:
        """Move a lightpath to a free position, or with None take it down."""
        # A memoryview reaches one element several times faster than its array does.
        held, pairs, free, shift = self.held.data, self.pairs.data, self.free, self.shift
        if path.position:
            route, wavelength = path.position
            for arc in route:
                cell = arc >> shift, wavelength
                (holders := self.holders[cell]).remove(path)
                held[cell] = len(holders)
                free[arc >> shift] |= 1 << wavelength
        path.position = position
        if position:
            route, wavelength = position
            for arc in route:
                cell = arc >> shift, wavelength
                (holders := self.holders[cell]).append(path)
                held[cell] = count = len(holders)
                if count >= pairs[arc >> 1]:
                    free[arc >> shift] &= ~(1 << wavelength)

    def set_pairs(self, pairs: np.ndarray) -> None:
        """Have so many pairs lit on each link."""
        every = self.network.resources_per_link
        for link in np.flatnonzero(pairs != self.pairs).tolist():
            for resource in range(link * every, (link + 1) * every):
                has_room = self.usable[resource] & (self.held[resource] < pairs[link])
                self.free[resource] = _as_set(has_room)
        self.pairs = pairs.copy()

    def restore(
        self, paths: list[Lightpath], positions: list[Position | None], pairs: np.ndarray
    ) -> None:
        """Give these lightpaths these positions all at once, on so many pairs."""
        moving = [(p, to) for p, to in zip(paths, positions, strict=True) if p.position != to]
        for path, _ in moving:
            self.put(path, None)
        self.set_pairs(pairs)
        for path, position in moving:
            self.put(path, position)


def _as_set(row: np.ndarray) -> int:
    return int.from_bytes(np.packbits(row > 0, bitorder="little").tobytes(), "little")
