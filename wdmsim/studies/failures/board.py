"""A network's channels, on which lightpaths are laid and lifted."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from wdmsim.compiled.bits import pack
from wdmsim.engine.shapes.palette import lowest
from wdmsim.model.limits import MAX_FIBERS
from wdmsim.model.network import Network
from wdmsim.model.routes import Routes
from wdmsim.model.scenario import Scenario
from wdmsim.routing.graph import build_graph, lengths_cm, measure_from, new_search, reach_cm
from wdmsim.studies.failures import detours
from wdmsim.studies.failures.detours import ANY, NOT_FOUND, Channels, Ruler

Sites = np.ndarray | Sequence[int]

_LEAST_TOLL = 1e-9  # so that fewer pairs are lit even where they cost nothing


class Lightpaths(NamedTuple):
    """One that is not carried has an empty route."""

    routes: Routes
    wavelengths: np.ndarray  # int64

    def take(self, indices: np.ndarray) -> "Lightpaths":
        return Lightpaths(self.routes.take(indices), self.wavelengths[indices])


class Ground:
    """What all boards of one scenario share. Arrays are by link."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.network = scenario, scenario.network
        network, every = self.network, self.network.resources_per_link
        self.lit = network.fibers[::every]
        self.limits = np.minimum(network.fiber_limits[::every], MAX_FIBERS).astype(np.int64)
        self.usable = network.usable()
        first = _ruler(network, scenario.policy.metric)
        needs_km = scenario.policy.metric != "km" and network.reach_km is not None
        self.rulers = first, _ruler(network, "km") if needs_km else first

    def unlimited(self) -> "Board":
        """A board on which no link that has any pair, lit or dark, is ever short of them."""
        return Board(self, np.where(self.limits > 0, np.iinfo(np.int32).max, 0))


class Board:
    def __init__(self, ground: Ground, pairs: np.ndarray) -> None:
        self._ground, network = ground, ground.network
        self.channels = Channels(
            held=np.zeros(ground.usable.shape, dtype=np.int32),
            free=pack(ground.usable & (network.per_resource(pairs) > 0)[:, None]),
            usable=pack(ground.usable),
            pairs=pairs.astype(np.int64),
            limits=ground.limits.copy(),
            tolls=np.maximum(ground.scenario.pair_costs, _LEAST_TOLL),
            closed=np.zeros(len(pairs), dtype=np.bool_),
            shift=0 if network.simplex else 1,
        )
        self._trail = detours.new_trail(len(network.sites), len(network.tails))

    @property
    def pairs(self) -> np.ndarray:
        return self.channels.pairs.copy()

    def set_pairs(self, pairs: np.ndarray) -> None:
        self.channels.pairs[:] = pairs
        self.channels.free[:] = pack(self.room() > 0)

    def room(self) -> np.ndarray:
        """[resource, wavelength]: on how many lit fibers each is free."""
        lit = self._ground.network.per_resource(self.channels.pairs)
        return lit[:, None] * self._ground.usable - self.channels.held

    def put(self, paths: Lightpaths) -> None:
        detours.hold(self.channels, paths.routes.starts, paths.routes.arcs, paths.wavelengths, 1)

    def lift(self, paths: Lightpaths) -> None:
        detours.hold(self.channels, paths.routes.starts, paths.routes.arcs, paths.wavelengths, -1)

    def lay(
        self,
        a: Sites,
        z: Sites,
        closed: Collection[int] = (),
        wavelengths: np.ndarray | int = ANY,
        may_light: bool = False,
    ) -> Lightpaths:
        """Put each in turn on its shortest route with a free wavelength, off the closed links.

        With `may_light`, one that has none gets the cheapest pairs that open one.
        """
        wanted = np.empty((len(a), 3), dtype=np.int64)
        wanted[:, 0], wanted[:, 1], wanted[:, 2] = a, z, wavelengths
        self.channels.closed[:] = False
        self.channels.closed[list(closed)] = True
        rulers = self._ground.rulers
        hops, arcs, found = detours.lay(self.channels, rulers, self._trail, wanted, may_light)
        return Lightpaths(Routes.from_hops(hops, arcs), found)

    def fits(self, a: Sites, z: Sites, closed: Collection[int] = ()) -> np.ndarray:
        """Which of these `lay` would carry. Nothing changes."""
        self.lift(found := self.lay(a, z, closed))
        return found.routes.hops > 0

    def first_free(self, route: Sequence[int], wanted: int = ANY) -> int:
        """The lowest wavelength that is free along a route, or NOT_FOUND."""
        rows = self.channels.free[[arc >> self.channels.shift for arc in route]]
        free = int.from_bytes(np.bitwise_and.reduce(rows).astype("<u8").tobytes(), "little")
        free &= -1 if wanted == ANY else 1 << wanted
        return lowest(free) if free else NOT_FOUND


def _ruler(network: Network, metric: str) -> Ruler:
    graph = build_graph(network, metric)
    ahead, search = np.zeros((len(network.sites),) * 2, dtype=np.int64), new_search(graph)
    for site, row in enumerate(ahead):
        measure_from(graph, search, site, row)
    return Ruler(graph, ahead, lengths_cm(network), reach_cm(network))
