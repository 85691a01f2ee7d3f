"""What every study yields: which circuits are carried, where, and on how many fibers."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wdmsim.model.causes import Cause
from wdmsim.model.lightpaths import Lightpaths
from wdmsim.model.network import Network


@dataclass(frozen=True)
class Rejection:
    """The circuits of one service that are not carried."""

    service: int
    count: int
    cause: Cause
    bottleneck: int | None  # a resource
    clients: tuple[int, ...] = ()  # if the circuits are waves, the services that ride them


@dataclass(frozen=True, eq=False)
class Assignment:
    """A network at one moment. A circuit that has no lightpath is not carried."""

    circuits: np.ndarray  # CIRCUIT records
    lightpaths: Lightpaths
    fibers: np.ndarray  # lit, by resource
    rejections: tuple[Rejection, ...] = ()  # in the order of the services
    clients: np.ndarray | None = None  # CLIENT records; None: as at the scenario's start

    @cached_property
    def carried(self) -> np.ndarray:
        """Whether each circuit has lightpaths."""
        return np.bincount(self.lightpaths.circuits, minlength=len(self.circuits)) > 0

    @cached_property
    def owners(self) -> np.ndarray:
        """The circuit record of each lightpath."""
        return self.circuits[self.lightpaths.circuits]

    def loads(self, network: Network) -> np.ndarray:
        """Return how many channels or slots are held on each resource."""
        return self.lightpaths.loads(network)

    def as_listed(self) -> "Assignment":
        """Return it with services as the scenario lists them, and then requests as they came."""
        circuits = self.circuits
        keys = circuits["unit"], circuits["service"], circuits["request"], circuits["service"] < 0
        order = np.lexsort(keys)
        return replace(self, circuits=circuits[order], lightpaths=self.lightpaths.of(order))
