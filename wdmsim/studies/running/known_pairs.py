"""Diverse pairs of routes, kept from one run to the next.

Finding them takes far longer than a short run does, and a study's runs mostly share their links.
"""

from collections.abc import Hashable
from functools import lru_cache

from wdmsim.model.scenario import Scenario
from wdmsim.routing.diverse import Diversity, Pair

_NETWORKS = 2  # whose pairs are kept
_MOST_KEPT = 20_000  # pairs of sites, in each


class KnownPairs(Diversity):
    """Each run needs its own, since a search has scratch arrays. Only the answers are shared."""

    def __init__(self, scenario: Scenario) -> None:
        network, policy = scenario.network, scenario.policy
        super().__init__(network, policy.metric, policy.site_disjoint, policy.k)
        links = tuple((link.a, link.z, link.km, link.ducts) for link in network.links)
        rules = network.reach_km, policy.metric, policy.site_disjoint, policy.k
        self._known = _store_for((len(network.sites), links, rules))

    def pairs(self, a: int, z: int) -> list[Pair]:
        if (found := self._known.get((a, z))) is None:
            found = super().pairs(a, z)
            if len(self._known) < _MOST_KEPT:
                self._known[a, z] = found
        return found


@lru_cache(_NETWORKS)
def _store_for(network: Hashable) -> dict[tuple[int, int], list[Pair]]:
    return {}
