"""The share of time that a circuit is up, worked out from cut rates and the repair time.

Links and ducts are cut independently, as in a simulation. One that is cut λ times a day and mended
in T days is down for λT / (1 + λT) of the time. A set of them is held as the bits of an integer.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import reduce
from operator import and_, or_

from wdmsim.model.risks import Risk
from wdmsim.model.routes import Route
from wdmsim.model.scenario import Scenario
from wdmsim.sim.cuts.rates import cuts_a_day

USUAL_CUTS = 2.0  # per 1,000 km a year, where the scenario states none

_FEW_RISKS, _MANY_RISKS = 12, 200

Detour = Callable[[frozenset[int]], Route]  # a route off these links, or an empty one


class Outages:
    """The links and ducts that can be cut, and how much of the time each is down."""

    def __init__(self, scenario: Scenario) -> None:
        failures, self._network = scenario.failures, scenario.network
        self.rate = failures.cuts_per_1000_km_year or USUAL_CUTS
        failures = failures.model_copy(update={"cuts_per_1000_km_year": self.rate})
        rates = cuts_a_day(replace(scenario, failures=failures))
        self.risks: list[Risk] = list(rates)
        self.shares = [1 - 1 / (1 + rate * failures.repair_time) for rate in rates.values()]
        self._of_link = [0] * len(self._network.links)
        for index, risk in enumerate(self.risks):
            for link in risk.links:
                self._of_link[link] |= 1 << index
        count = len(self.risks)
        self.most_at_once = count if count <= _FEW_RISKS else 3 if count <= _MANY_RISKS else 2

    def on(self, route: Route) -> int:
        """Return the set of what takes a route down."""
        return reduce(or_, (self._of_link[arc >> 1] for arc in route), 0)

    def on_all(self, legs: Sequence[Route]) -> int:
        """Return the set of what takes down all of these legs at once."""
        return reduce(and_, map(self.on, legs))

    def all_up(self, risks: int) -> float:
        """Return the share of time in which none of a set is cut."""
        return math.prod(1 - self.shares[index] for index in members(risks))

    def of_legs(self, legs: Sequence[Route]) -> float:
        """Return the availability of a circuit that keeps its one or two legs. It is exact."""
        shared = self.on_all(legs)
        each_down = math.prod(1 - self.all_up(self.on(leg) & ~shared) for leg in legs)
        return self.all_up(shared) * (1 - each_down)

    def with_restoration(self, legs: Sequence[Route], detour: Detour, fatal: int = 0) -> float:
        """Return the availability of a circuit that is up while it has any route.

        It is down all the same while one of the set `fatal` is cut. Up to `most_at_once` cuts are
        counted together, by factoring: a route is up, or else one of its risks is the first down.
        """
        routes, shares = list(map(self.on, legs)), self.shares
        # Routes that share no link answer for most sets of cuts, which saves a search for each.
        taken = frozenset(arc >> 1 for leg in legs for arc in leg)
        while len(routes) <= self.most_at_once and (apart := detour(taken)):
            routes.append(self.on(apart))
            taken = taken.union(arc >> 1 for arc in apart)

        def down(cut: int, up: int, more: int) -> float:
            if not (alive := [route for route in routes if not route & cut]):
                links = (link for index in members(cut) for link in self.risks[index].links)
                if not (found := detour(frozenset(links))):
                    return 1.0
                routes.append(self.on(found))
                alive = routes[-1:]
            if not more:
                return 0.0
            undecided = min((route & ~up for route in alive), key=int.bit_count)
            telling = undecided if more > 1 else reduce(and_, alive)
            total, chance = 0.0, 1.0
            for index in members(undecided):
                if (risk := 1 << index) & telling:
                    total += chance * shares[index] * down(cut | risk, up, more - 1)
                chance, up = chance * (1 - shares[index]), up | risk
            return total

        # However many links an end has, they can all be cut.
        ends = self._network.tails[legs[0][0]], self._network.heads[legs[0][-1]]
        least = max(map(self._cut_off, ends))
        available = self.all_up(fatal) * (1 - down(0, fatal, self.most_at_once))
        return max(min(available, 1 - least), self.of_legs(legs))

    def _cut_off(self, site: int) -> float:
        """Return at most the share of time in which every link of a site is down."""
        arcs = (self._network.tails == site).nonzero()[0].tolist()
        return math.prod(1 - self.all_up(self._of_link[arc >> 1]) for arc in arcs)


def members(risks: int) -> Iterator[int]:
    """Yield the index of each risk in a set."""
    while risks:
        yield (lowest := risks & -risks).bit_length() - 1
        risks ^= lowest
