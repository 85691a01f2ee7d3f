"""The routes and diverse pairs of a network, whole or with some links cut."""

from functools import cached_property

import numpy as np

from wdmsim.model.network import Network
from wdmsim.model.settings import Policy
from wdmsim.routing.diverse import Diversity, Pair
from wdmsim.routing.pair_table import PairTable
from wdmsim.routing.table import RouteTable
from wdmsim.sim.kernel.diagnosis import CUT_OFF, NO_PAIR


class RouteCache:
    """Finds entries, and writes into an empty one why it is empty."""

    def __init__(
        self,
        network: Network,
        policy: Policy,
        down: frozenset[int] = frozenset(),
        whole: "RouteCache | None" = None,
        routes: RouteTable | None = None,
    ) -> None:
        self._network, self._policy, self.down, self._whole = network, policy, down, whole
        self.routes = routes or RouteTable(network, policy.k, policy.metric, down)

    def without(self, links: frozenset[int]) -> "RouteCache":
        """The atlas of the network with just these links cut."""
        whole = self._whole or self
        return RouteCache(self._network, self._policy, links, whole) if links else whole

    @cached_property
    def pairs(self) -> PairTable:
        policy = self._policy
        return PairTable(
            Diversity(self._network, policy.metric, policy.site_disjoint, policy.k, self.down)
        )

    def find_routes(self, a: np.ndarray, z: np.ndarray) -> None:
        self.routes.find(a, z)
        if self._whole:
            entry, store, _ = self.routes.candidates
            lacking = (store[entry[a, z]] <= 0) & (store[entry[a, z]] > CUT_OFF)
            a, z = a[lacking], z[lacking]
            for place, usual in zip(
                entry[a, z], self._whole.routes.first_routes(a, z), strict=True
            ):
                if len(usual):
                    store[place] = self._cut_off(usual)

    def find_pairs(self, a: int, z: int) -> list[Pair]:
        """Two sites' diverse pairs. Their entries, for both directions, are then at hand."""
        for ends in ((a, z), (z, a)):
            place = self.pairs.find(*ends)
            if self.pairs.candidates.store[place] == 0:
                self.pairs.candidates.store[place] = self._why_no_pair(*ends)
        return self.pairs.pairs(a, z)

    def _why_no_pair(self, a: int, z: int) -> int:
        if self._whole and (usual := self._whole.find_pairs(a, z)):
            return self._cut_off(np.concatenate(usual[0]))
        whole = (self._whole or self).routes
        whole.find(np.array([a]), np.array([z]))
        count = int(whole.candidates.store[whole.candidates.entry[a, z]])
        return NO_PAIR if count > 0 else count

    def _cut_off(self, usual: np.ndarray) -> int:
        """The code that blames the first cut link of what would otherwise be taken."""
        first = np.isin(usual >> 1, list(self.down)).argmax()
        return CUT_OFF - int(self._network.resources_of(usual)[first])
