"""The network that a plan proposes, which is all that its maps and tables need."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from wdmsim.engine.problem import Objective
from wdmsim.model.assignment import Assignment, Rejection
from wdmsim.model.lightpaths import ANY
from wdmsim.model.scenario import Scenario
from wdmsim.provision.listing import lightpath_table, numbered

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PlannedNetwork:
    """The arrays are by resource."""

    scenario: Scenario
    objective: Objective
    score: float
    assignment: Assignment  # with the circuits as the scenario lists them
    to_build: np.ndarray  # fibers past the dark ones, which the rejected circuits would need

    @property
    def value(self) -> float:
        return plain(self.score)

    @property
    def rejections(self) -> tuple[Rejection, ...]:
        return self.assignment.rejections

    @property
    def fibers(self) -> np.ndarray:
        return self.assignment.fibers

    @cached_property
    def load(self) -> np.ndarray:
        """The lightpaths that are carried."""
        return self.assignment.loads(self.scenario.network)

    @cached_property
    def needed(self) -> np.ndarray:
        """The fibers that would do: the most lightpaths that share one wavelength."""
        network, needed = self.scenario.network, np.zeros_like(self.fibers)
        if ANY not in (lightpaths := numbered(network, self.assignment.lightpaths)).wavelengths:
            np.maximum.at(
                needed, network.resources_of(lightpaths.routes.arcs), lightpaths.fibers + 1
            )
        return needed

    @cached_property
    def added(self) -> np.ndarray:
        """The fibers to light, beyond those that are lit."""
        return np.maximum(self.needed - self.scenario.network.fibers, 0)

    @property
    def lightpaths(self) -> "pd.DataFrame":
        """The channel plan: each carried lightpath's role, route, channel, frequency and fibers."""
        table = lightpath_table(self.scenario, self.assignment).drop(columns="circuit")
        table = table.assign(service=self._names(self.assignment.owners["service"].tolist()))
        return table[list(dict.fromkeys(["service", "a", "z", *table.columns]))]

    @property
    def links(self) -> "pd.DataFrame":
        """Each link's load, and its fibers: lit, needed, to add and to build."""
        import pandas as pd

        network, resources = self.scenario.network, range(len(self.fibers))
        rows = ((network.resource_label(r), *network.resource_ends(r)) for r in resources)
        return pd.DataFrame(rows, columns=["link", "a", "z"]).assign(
            km=network.per_resource(network.km).round(1),
            load=self.load,
            lit=network.fibers,
            needed=self.needed,
            to_add=self.added,
            added_cost=self.added * network.per_resource(self.scenario.pair_costs),
            to_build=self.to_build,
        )

    @property
    def rejected(self) -> "pd.DataFrame":
        """The services that are not carried in full, each with its cause and bottleneck."""
        import pandas as pd

        network, services, left = (
            self.scenario.network,
            self.scenario.traffic.services,
            self.rejections,
        )
        ends = [(services[r.service].a, services[r.service].z) for r in left]
        rows = (
            (name, network.site_names[a], network.site_names[z])
            for name, (a, z) in zip(self._names([r.service for r in left]), ends, strict=True)
        )
        return pd.DataFrame(rows, columns=["service", "a", "z"]).assign(
            count=np.array([r.count for r in left], dtype=np.int64),
            cause=[r.cause.value for r in left],
            bottleneck=[
                None if r.bottleneck is None else network.resource_label(r.bottleneck) for r in left
            ],
        )

    def _names(self, indices: list[int]) -> list[str]:
        """Return each service's name, or else its number from 1."""
        return [self.scenario.traffic.services[i].name or str(i + 1) for i in indices]


def plain(number: float) -> float:
    """Return a Python number without rounding dust, and an int if it is whole."""
    rounded = float(f"{number:.12g}")
    return int(rounded) if rounded.is_integer() else rounded
