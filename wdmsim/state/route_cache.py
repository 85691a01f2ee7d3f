"""The candidate routes and diverse pairs of a network, whole or with some links cut."""

from functools import cached_property

import numpy as np

from wdmsim.model.network import Network
from wdmsim.model.settings import Policy
from wdmsim.routing.diverse import Diversity, Pair
from wdmsim.routing.pair_table import PairTable
from wdmsim.routing.table import RouteTable
from wdmsim.state.kernel.diagnosis import CUT_OFF, NO_PAIR

_MOST_KEPT_PAIRS = 2_000_000  # of sites, over all the sets of cut links whose routes are kept


class RouteCache:
    """Computes the routes between two sites on first use.

    If there are none, their entry records why: the sites are disconnected, cut off or out of reach.
    """

    def __init__(
        self,
        network: Network,
        policy: Policy,
        down: frozenset[int] = frozenset(),
        whole: "RouteCache | None" = None,
        routes: RouteTable | None = None,
    ) -> None:
        self._network, self._policy, self.down, self._whole = network, policy, down, whole
        self._with_cuts: dict[frozenset[int], RouteCache] = {}  # the least lately used first
        if routes:
            self.routes = routes

    @cached_property
    def routes(self) -> RouteTable:
        return RouteTable(self._network, self._policy.k, self._policy.metric, self.down)

    def without(self, links: frozenset[int]) -> "RouteCache":
        """Return the routes of this whole network with these links cut."""
        if not links:
            return self
        kept = self._with_cuts
        known = kept.pop(links) if links in kept else None
        kept[links] = known or RouteCache(self._network, self._policy, links, self)
        if len(kept) > max(_MOST_KEPT_PAIRS // (len(self._network.sites) + 50) ** 2, 1):
            del kept[next(iter(kept))]
        return kept[links]

    @cached_property
    def pairs(self) -> PairTable:
        policy = self._policy
        return PairTable(
            Diversity(self._network, policy.metric, policy.site_disjoint, policy.k, self.down)
        )

    def find_routes(self, a: np.ndarray, z: np.ndarray) -> None:
        """Make sure that these pairs of sites have their entries."""
        self.routes.find(a, z)
        if self._whole:
            entry, store, _ = self.routes.candidates
            counts = store[entry[a, z]]
            if (lacking := (counts <= 0) & (counts > CUT_OFF)).any():
                a, z = a[lacking], z[lacking]
                usual = self._whole.routes.first_routes(a, z)
                for place, route in zip(entry[a, z], usual, strict=True):
                    if len(route):
                        store[place] = self._cut_off(route)

    def find_pairs(self, a: int, z: int) -> list[Pair]:
        """Return two sites' diverse pairs, and make sure that both directions have entries."""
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
        """Return the code that blames the first cut link of what would otherwise be taken."""
        first = np.isin(usual >> 1, list(self.down)).argmax()
        return CUT_OFF - int(self._network.resources_of(usual)[first])
