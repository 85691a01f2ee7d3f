"""What the engine is asked: lightpaths to place on a network, and what to make best."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np

from wdmsim.model.network import Network
from wdmsim.model.routes import Routes

NONE = -1  # in an array of wavelengths: not pinned, or not carried


class Objective(StrEnum):
    MIN_WAVELENGTHS = "min-wavelengths"
    MIN_FIBERS = "min-fibers"
    MIN_ADDED_FIBERS = "min-added-fibers"
    MIN_UNIFORM_FIBERS = "min-uniform-fibers"
    MAX_ACCEPTED = "max-accepted"
    FRACTIONAL = "fractional"


@dataclass(frozen=True, eq=False)
class Problem:
    """One entry of `a`, `z`, `routes`, `pins` and `profits` for each lightpath.

    The network gives W, the reserved channels, the reach and whether lightpaths are simplex.
    Fiber counts come from here, since they change as a simulation runs.
    """

    objective: Objective
    network: Network
    a: np.ndarray  # int32 sites
    z: np.ndarray
    routes: Routes  # from a to z; an empty one is for the engine to choose
    pins: np.ndarray  # int32: the wavelength to keep, or NONE. A pinned lightpath is carried
    profits: np.ndarray  # float64
    fibers: np.ndarray  # int64: lit on each resource
    costs: np.ndarray  # float64: of one fiber on each resource
    fiber_limits: np.ndarray  # float64: the most that a fiber objective may use; inf: no limit
    metric: str = "km"  # what "shortest" means where an algorithm needs fixed routes

    @staticmethod
    def on_routes(objective: Objective, network: Network, routes: Routes) -> "Problem":
        """Fixed routes on the network's lit fibers: no pins or limits, unit costs and profits."""
        return Problem(
            objective,
            network,
            a=network.tails[routes.arcs[routes.starts[:-1]]],
            z=network.heads[routes.arcs[routes.starts[1:] - 1]],
            routes=routes,
            pins=np.full(len(routes), NONE, dtype=np.int32),
            profits=np.ones(len(routes)),
            fibers=network.fibers,
            costs=np.ones(network.resource_count),
            fiber_limits=np.full(network.resource_count, np.inf),
        )

    def __len__(self) -> int:
        return len(self.a)

    @property
    def wavelengths(self) -> int:
        return self.network.wavelengths

    @cached_property
    def routes_fixed(self) -> bool:
        return bool((self.routes.hops > 0).all())

    @cached_property
    def resources(self) -> np.ndarray:
        """The resource of each entry of `routes.arcs`."""
        return self.network.resources_of(self.routes.arcs)

    @cached_property
    def loads(self) -> np.ndarray:
        """How many of the fixed routes use each resource."""
        return np.bincount(self.resources, minlength=self.network.resource_count)
