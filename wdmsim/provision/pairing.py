"""The pairs of routes that a 1+1 circuit may take, and the circuits whose pair is not diverse."""

from collections import Counter
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wdmsim.model.assignment import Assignment
from wdmsim.model.lightpaths import NOBODY
from wdmsim.model.network import Network
from wdmsim.model.risks import Risk, shared_risks
from wdmsim.model.routes import Route
from wdmsim.model.scenario import Scenario
from wdmsim.provision.limits import ServiceLimits
from wdmsim.routing.diverse import Diversity, Pair
from wdmsim.routing.limited import NO_LIMITS, LimitedRoutes, RouteLimits
from wdmsim.text import counted, listed


@dataclass(frozen=True)
class PairRule:
    """The rule by which two routes count as a pair, and the best pair under it."""

    diversity: Diversity
    best: Pair  # a route that was given comes first
    concedes: bool  # whether the rule overlooks some ducts


class Pairing:
    """Chooses the pairs of routes for 1+1 circuits, as diverse as the network allows."""

    def __init__(
        self,
        scenario: Scenario,
        dark: bool = False,
        concedes: bool = True,
        down: frozenset[int] = frozenset(),
    ) -> None:
        """With `dark`, links with only dark pairs count too.

        Only a pairing that `concedes` lets two routes share a duct, and then only if no diverse
        pair exists. Standing services may do that, and new orders may not.
        """
        network = scenario.network
        usable = ((network.fiber_limits if dark else network.fibers) > 0) & network.usable().any(1)
        closed = np.flatnonzero(~usable[:: network.resources_per_link]).tolist()
        self._scenario, self._down = scenario, down | frozenset(closed)
        self._every_duct = frozenset(network.ducts if concedes else ())
        self.limits, self._views = NO_LIMITS, {NO_LIMITS: self}
        self._searches: dict[tuple[frozenset[str], RouteLimits], Diversity] = {}
        self._limited: dict[frozenset[str], LimitedRoutes] = {}
        self._rules: dict[tuple[int, int, Route], PairRule | None] = {}

    @cached_property
    def services(self) -> ServiceLimits:
        root = self._views[NO_LIMITS]
        return ServiceLimits(self._scenario) if root is self else root.services

    def within(self, limits: RouteLimits) -> "Pairing":
        """Return the pairing in which each route that is chosen keeps these limits."""
        if limits not in self._views:
            view = self._views[limits] = copy(self)
            view.limits, view._rules = limits, {}
        return self._views[limits]

    def for_service(self, service: int) -> "Pairing":
        return self.within(self.services.of(service))

    def routes(self, a: int, z: int, barred: frozenset[int] = frozenset()) -> list[Route]:
        """Return the policy's k shortest single routes within the limits."""
        most = self._scenario.policy.k
        return self.services.routes(a, z, self.limits, most, self._down | barred)

    def first_ways(self, a: int, z: int, stated: tuple[Route, ...]) -> list[tuple[Route, ...]]:
        """Return the best routes for the legs of a circuit, given those that it states."""
        if all(stated):
            return [stated]
        if len(stated) == 1:
            return [(route,) for route in self.routes(a, z)]
        if not (rule := self.rule(a, z, max(stated))):
            return []
        return [rule.best[::-1] if stated[1] else rule.best]

    def rule(self, a: int, z: int, route: Route = ()) -> PairRule | None:
        """Return the strictest rule that allows a pair, with this route in it if one is given."""
        if (key := (a, z, route)) not in self._rules:
            rules = (self._under(ignored, *key) for ignored in self._concessions(a, z))
            self._rules[key] = next(filter(None, rules), None)
        return self._rules[key]

    def duct_blind(self, a: int, z: int, route: Route) -> Pair | None:
        """Return the pair that someone who knew nothing of the ducts would choose."""
        rule = self._under(self._every_duct, a, z, route)
        return rule.best if rule else None

    def _concessions(self, a: int, z: int) -> Iterator[frozenset[str]]:
        """Yield the ducts to overlook: none, then those that every route runs through, then all."""
        yield frozenset()
        if self._every_duct:
            risks = self._search(frozenset()).single_risks(a, z)
            if unavoidable := frozenset(risk.name for risk in risks if risk.kind == "duct"):
                yield unavoidable
            yield self._every_duct

    def _under(self, ignored: frozenset[str], a: int, z: int, route: Route) -> PairRule | None:
        search = self._search(ignored)
        best = (route, search.partner(route)) if route else search.pair(a, z)
        return PairRule(search, best, bool(ignored)) if best and best[1] else None

    def _search(self, ignored: frozenset[str]) -> Diversity:
        if (key := (ignored, self.limits)) not in self._searches:
            if not self.limits:
                self._searches[key] = Diversity(*self._terms(ignored))
            else:
                if ignored not in self._limited:
                    self._limited[ignored] = LimitedRoutes(*self._terms(ignored))
                self._searches[key] = self._limited[ignored].within(self.limits)
        return self._searches[key]

    def _terms(self, ignored: frozenset[str]) -> tuple[Network, str, bool, int, frozenset[int]]:
        network, policy = self._scenario.network, self._scenario.policy
        links = tuple(
            replace(link, ducts=tuple(duct for duct in link.ducts if duct not in ignored))
            for link in network.links
        )
        rules = policy.metric, policy.site_disjoint, policy.k, self._down
        return replace(network, links=links), *rules


@dataclass(frozen=True)
class StandingPair:
    """The circuits of one 1+1 service that stand on the same two routes."""

    service: int
    count: int
    routes: Pair
    shared: tuple[Risk, ...]  # what takes both legs at once; if anything does, they are exposed


def standing_pairs(scenario: Scenario, assignment: Assignment) -> list[StandingPair]:
    """Return the pairs on which the services stand, in the order of the services."""
    circuits = assignment.circuits
    paired = np.flatnonzero((circuits["protected"] == 1) & (circuits["service"] != NOBODY))
    lightpaths, legs = assignment.lightpaths.of(paired), dict[int, list[Route]]()
    owners = lightpaths.circuits.tolist(), lightpaths.legs.tolist()
    for circuit, leg, route in zip(*owners, lightpaths.routes.as_tuples(), strict=True):
        legs.setdefault(circuit, [(), ()])[leg] += route
    services = circuits["service"][paired].tolist()
    counts = Counter((services[c], (one, other)) for c, (one, other) in legs.items() if other)
    network, site_disjoint = scenario.network, scenario.policy.site_disjoint

    def shared(service: int, pair: Pair) -> tuple[Risk, ...]:
        limits = RouteLimits.of(scenario.traffic.services[service])
        return tuple(limits.but_via(network, shared_risks(network, *pair, site_disjoint)))

    return [
        StandingPair(service, count, pair, shared(service, pair))
        for (service, pair), count in sorted(counts.items())
    ]


def exposure_warnings(scenario: Scenario, assignment: Assignment) -> list[str]:
    """Return a warning about the 1+1 services that one failure would drop, if there are any."""
    services, sites = scenario.traffic.services, scenario.network.site_names
    if not (scenario.network.ducts or any(service.protection_route for service in services)):
        return []
    if not (exposed := [pair for pair in standing_pairs(scenario, assignment) if pair.shared]):
        return []
    names = sorted({services[pair.service].label(pair.service, sites) for pair in exposed})
    risks = sorted({pair.shared[0].label for pair in exposed})
    circuits = counted(sum(pair.count for pair in exposed), "protected circuit")
    return [
        f"One cut would drop {circuits}: {listed(names)} {'are' if names[1:] else 'is'} exposed, "
        f"with both legs in {listed(risks)}."
    ]
