"""The pairs of routes that a 1+1 service may take in this study."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from wdmsim.model.scenario import Scenario
from wdmsim.model.traffic import Service
from wdmsim.routing.diverse import Diversity, Pair, Route


@dataclass(frozen=True)
class Choice:
    """The best pair, and the rule by which it and any other counts as diverse."""

    rule: Diversity
    best: Pair
    route_given: bool
    is_diverse: bool  # False: the rule overlooks some ducts

    def pairs(self) -> Iterator[Pair]:
        yield self.best
        yield from self._others

    @cached_property
    def _others(self) -> list[Pair]:
        network, route = self.rule.network, self.best[0]
        ends = int(network.tails[route[0]]), int(network.heads[route[-1]])
        return [] if self.route_given else self.rule.pairs(*ends)[1:]


class Pairing:
    """Where no pair keeps out of every shared duct, one that shares no link will do."""

    def __init__(self, scenario: Scenario, unlit: frozenset[int]) -> None:
        self._scenario, self._unlit = scenario, unlit
        self._every_duct = frozenset(scenario.network.ducts)
        self._rules: dict[frozenset[str], Diversity] = {}
        self._choices: dict[tuple[int, int, Route], Choice | None] = {}

    def choice(self, service: Service) -> Choice | None:
        """None if no two routes are even link-disjoint."""
        if (key := (service.a, service.z, service.route)) not in self._choices:
            choices = (self._under(ignored, service) for ignored in self._concessions(service))
            self._choices[key] = next(filter(None, choices), None)
        return self._choices[key]

    def duct_blind(self, service: Service) -> Pair | None:
        """The pair that someone who knew nothing of the ducts would choose."""
        choice = self._under(self._every_duct, service)
        return choice.best if choice else None

    def _concessions(self, service: Service) -> Iterator[frozenset[str]]:
        """The ducts to overlook: none, then those that every route runs through, then all."""
        yield frozenset()
        if self._every_duct:
            risks = self._rule(frozenset()).single_risks(service.a, service.z)
            if unavoidable := frozenset(risk.name for risk in risks if risk.kind == "duct"):
                yield unavoidable
            yield self._every_duct

    def _under(self, ignored: frozenset[str], service: Service) -> Choice | None:
        rule = self._rule(ignored)
        if service.route:
            partner = rule.partner(service.route)
            return Choice(rule, (service.route, partner), True, not ignored) if partner else None
        best = rule.pair(service.a, service.z)
        return Choice(rule, best, False, not ignored) if best else None

    def _rule(self, ignored: frozenset[str]) -> Diversity:
        if ignored not in self._rules:
            network, policy = self._scenario.network, self._scenario.policy
            links = tuple(
                replace(link, ducts=tuple(duct for duct in link.ducts if duct not in ignored))
                for link in network.links
            )
            self._rules[ignored] = Diversity(
                replace(network, links=links),
                policy.metric,
                policy.site_disjoint,
                policy.k,
                self._unlit,
            )
        return self._rules[ignored]
