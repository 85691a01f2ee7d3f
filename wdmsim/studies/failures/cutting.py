"""One failure at a time: what it hits, what switches over, and what is restored."""

from collections.abc import Callable, Collection, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wdmsim.model.assignment import Assignment
from wdmsim.model.lightpaths import Lightpaths, Signal
from wdmsim.model.network import Network
from wdmsim.model.risks import Risk, duct_risk, link_risk, site_risk
from wdmsim.model.scenario import Scenario
from wdmsim.provision import restore
from wdmsim.provision.limits import ServiceLimits
from wdmsim.routing.limited import RouteLimits
from wdmsim.state.needs import Needs, Routing, Scope
from wdmsim.state.network_state import NetworkState

KINDS = ("link", "duct", "site")


def risks_of(network: Network, kinds: Collection[str]) -> list[Risk]:
    risks = [link_risk(network, link) for link in range(len(network.links))]
    risks += [duct_risk(network, duct) for duct in network.ducts]
    risks += [site_risk(network, site) for site in range(len(network.sites))]
    return [risk for risk in risks if risk.kind in kinds]


@dataclass(frozen=True, eq=False)
class Outcome:
    """What one failure does. Its masks and lightpaths are by circuit of the damage."""

    damage: restore.Damage
    ending: np.ndarray  # at the failed site
    restored: np.ndarray
    after: Lightpaths  # once those that can be have been restored

    @cached_property
    def transit(self) -> np.ndarray:
        """The circuits that are down, but for those that end at the failed site."""
        return self.damage.down & ~self.ending

    @cached_property
    def lost(self) -> np.ndarray:
        """The rows of those that are not restored."""
        return self.damage.rows[self.transit & ~self.restored]


class Cutter:
    """Fails things under one assignment, whose circuits are the rows of `state`."""

    def __init__(
        self,
        scenario: Scenario,
        assignment: Assignment,
        restoration: bool = True,
        owes_all: bool = True,
    ) -> None:
        """Without `restoration`, only the circuits of `restored` services are restored.

        Unless it `owes_all`, pairs are lit only for those, and only they count as short.
        """
        self.scenario, self.assignment = scenario, assignment
        self.state = NetworkState(scenario, assignment.fibers)
        self.state.load(assignment)
        self.a, self.z = assignment.circuits["a"], assignment.circuits["z"]
        promised = restore.restorable(scenario, assignment.circuits)
        self.restores, self.owed = promised | restoration, promised | (restoration and owes_all)
        self.terms, self.limits = (restoration, owes_all), ServiceLimits(scenario)
        self.searches = 0  # a measure of the work done

    def fail(self, risk: Risk, may_light: bool = False) -> Outcome:
        """Let a failure happen, and leave the state as it then is."""
        state = self.state
        damage = restore.cut(state, frozenset(risk.links))
        restored = damage.down & self.restores[damage.rows]
        self.searches += int(restored.sum())
        owed = restored & self.owed[damage.rows]
        at_once = may_light and bool((owed == restored).all())
        restored[restored] = restore.restore(state, damage.rows[restored], at_once, self.limits)
        if may_light and not at_once:
            owed &= ~restored
            restored[owed] = restore.restore(state, damage.rows[owed], True, self.limits)
        site = state.network.site_index[risk.name] if risk.kind == "site" else -1
        ending = (self.a[damage.rows] == site) | (self.z[damage.rows] == site)
        return Outcome(damage, ending, restored, state.read(damage.rows))

    def cut(self, risk: Risk, may_light: bool = False) -> Outcome:
        """Try a failure and undo it. With `may_light`, the pairs that restoring takes stay lit."""
        with self.state.trial():
            outcome, pairs = self.fail(risk, may_light), self.state.pairs
        self.state.set_pairs(pairs)
        return outcome

    def strain(self, outcome: Outcome) -> dict[int, int]:
        """Return for each link of a detour how many more channels or slots it has in use."""
        taken = outcome.after.of(np.flatnonzero(outcome.restored))
        freed = outcome.damage.lightpaths.of(np.flatnonzero(outcome.damage.down))
        network = self.state.network
        more = (taken.loads(network) - freed.loads(network)).reshape(len(network.links), -1)
        return {link: int(more[link].sum()) for link in np.unique(taken.routes.arcs >> 1).tolist()}

    def routable(
        self, risk: Risk, rows: np.ndarray, eased: Callable[[RouteLimits], RouteLimits] = copy
    ) -> np.ndarray:
        """Return which of these circuits enough fibers would restore, within limits so `eased`."""
        if len(rows) == 0:
            return np.zeros(0, dtype=bool)
        with self._empty.trial():
            self._empty.cut(self.state.down.union(risk.links))
            own = self.assignment.circuits[rows]
            needs = Needs.between(own["a"], own["z"], gbps=own["gbps"], mode=own["mode"])
            found = self._empty.place(needs, scope := Scope(Routing.SHORTEST))
            for index in np.flatnonzero(found & self.limits.bind(own)).tolist():
                need = replace(needs.one(index), signal=Signal.of(own[index]))
                limits = eased(self.limits.of(int(own["service"][index])))
                found[index] = self.limits.find(self._empty, need, limits, scope) is not None
            return found

    def short(self, risk: Risk, outcome: Outcome) -> int:
        """Return how many circuits are lost only for want of channels."""
        return int(self.routable(risk, self.due(outcome)).sum())

    def due(self, outcome: Outcome) -> np.ndarray:
        """Return the rows of the lost circuits whose restoration is owed."""
        return outcome.lost[self.owed[outcome.lost]]

    @cached_property
    def _empty(self) -> NetworkState:
        """A state with nothing on it, and a pair on each link that has any, lit or dark."""
        return NetworkState(
            self.scenario, (self.scenario.network.fiber_limits > 0).astype(np.int64)
        )


def parts_without(network: Network, links: Sequence[int] = ()) -> np.ndarray:
    """Return a number for each site, the same for those that lit or dark pairs join."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    kept = network.fiber_limits[:: network.resources_per_link] > 0
    kept[list(links)] = False
    ends, sites = network.tails.reshape(-1, 2)[kept].T, len(network.sites)
    return connected_components(coo_array((kept[kept], tuple(ends)), (sites, sites)), False)[1]


def cut_off(
    network: Network, risk: Risk, whole: np.ndarray, down: Collection[int] = ()
) -> list[int]:
    """Return the sites that a failure parts from the largest piece of their part of the `whole`.

    That is `parts_without` the links that are `down` already.
    """
    parts, alive = parts_without(network, [*risk.links, *down]), np.ones(len(whole), dtype=bool)
    if risk.kind == "site":
        alive[network.site_index[risk.name]] = False
    sizes, firsts = np.bincount(parts[alive], minlength=len(parts)), np.unique(parts, True)[1]
    by_size = sorted(np.flatnonzero(sizes), key=sizes.__getitem__)
    largest = {whole[firsts[part]]: part for part in by_size}
    return np.flatnonzero(alive & ~np.isin(parts, list(largest.values()))).tolist()


def survivable_cuts(network: Network) -> list[Risk]:
    """Return the cuts of a link or a duct that leave the network connected."""
    whole = parts_without(network)
    return [r for r in risks_of(network, ("link", "duct")) if not cut_off(network, r, whole)]
