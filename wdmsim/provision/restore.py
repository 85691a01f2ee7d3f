"""What a cut does to the circuits on it, and the one way in which they are restored."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wdmsim.model.lightpaths import NOBODY, Lightpaths
from wdmsim.model.scenario import Scenario
from wdmsim.provision.limits import ServiceLimits
from wdmsim.state.needs import Needs, Routing, Scope
from wdmsim.state.network_state import NetworkState


@dataclass(frozen=True, eq=False)
class Damage:
    """The circuits of which a cut has broken a leg that was intact, in the order of their rows."""

    rows: np.ndarray
    lightpaths: Lightpaths  # as they stood
    intact: np.ndarray  # [circuit, leg]

    @cached_property
    def down(self) -> np.ndarray:
        """Whether each has no leg left. The others keep the channels of their broken one."""
        return ~(self.intact[:, 0] | self.intact[:, 1])


def cut(state: NetworkState, links: frozenset[int]) -> Damage:
    """Cut these links, and return what they carried. Every channel stays held."""
    rows, intact = state.cut(links)
    return Damage(rows, state.read(rows), intact)


def turns(circuits: np.ndarray) -> np.ndarray:
    """Return the order in which these circuit records are restored, the first first.

    The highest priority goes first; then services before requests, protected before unprotected,
    the oldest first, and otherwise as given.
    """
    is_request = circuits["service"] == NOBODY
    return np.lexsort(
        (circuits["request"], -circuits["protected"], is_request, -circuits["priority"])
    )


def restorable(scenario: Scenario, circuits: np.ndarray) -> np.ndarray:
    """Return which of these circuit records are restored whatever the policy says."""
    restored = [index for index, own in enumerate(scenario.traffic.services) if own.restored]
    return np.isin(circuits["service"], restored)


def restore(
    state: NetworkState, rows: np.ndarray, lights: bool = False, limits: ServiceLimits | None = None
) -> np.ndarray:
    """Free the channels of circuits that are down, and then reroute each in its turn.

    Each takes the shortest route within reach and within its service's limits that has a free
    channel, on the lowest. No other circuit moves. With `lights`, one that has no such route gets
    the cheapest pairs that open one. Return which are carried again.
    """
    state.release(rows)
    circuits = state.circuits
    queue = rows[turns(circuits.take(rows))]
    needs = Needs.between(circuits["a"][queue], circuits["z"][queue], circuit=queue)
    limits = ServiceLimits(state.scenario) if limits is None else limits
    limits.place(state, needs, Scope(Routing.SHORTEST, lights=lights))
    return state.holds(rows)
