"""What the balanced colourings share: padding, local symmetry, and the sites' pattern weights.

A colouring is *balanced* with parameter D if, on every link of load L, two opposite lightpaths
share the weight D/L and each has the weight 1 - D to itself. That fixes all traces in advance, so
each site can be coloured on its own.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import TypeVar

import numpy as np

from wdmsim.engine.colouring import END, Pattern, SitePatterns, Turn, WeightedClasses
from wdmsim.engine.fractional.budget import WorkLimit
from wdmsim.engine.fractional.classes import fractional_solution, spread
from wdmsim.engine.fractional.demand import RouteDemand
from wdmsim.engine.fractional.merge import merge
from wdmsim.engine.fractional.turns import Star, stars_of
from wdmsim.engine.problem import Problem
from wdmsim.engine.shapes.answers import Guarantee, peak_load, promising
from wdmsim.engine.solution import Solution
from wdmsim.text import figure

ANY_BALANCE = 4 / 5  # gives 7L/5
SYMMETRIC_BALANCE = (2 + math.sqrt(2)) / 4  # gives 1.36684 L

_MOST_CLASSES = 20_000
_MOST_CELLS = 1_000_000  # classes times sites
_AS_PATTERNS = "The classes would be too many to list, so each site's pattern weights are given."

T = TypeVar("T")
Weights = dict[Pattern, float]
SiteRule = Callable[[dict[Turn, int], int, float], Weights]  # of turn counts, L and D


@dataclass(frozen=True, eq=False)
class PaddedTree:
    """Both arcs of every link in use, filled up to the load with one-link routes."""

    problem: Problem
    lightpaths: list[list[int]]  # of each route but the padding, which comes last
    copies: list[int]
    stars: list[Star]

    @staticmethod
    def of(problem: Problem) -> "PaddedTree":
        demand, lightpaths = RouteDemand.of(problem)
        in_use = problem.network.per_resource(problem.loads[::2] + problem.loads[1::2] > 0)
        padded = demand.padded(in_use * peak_load(problem))
        real = problem.routes.take(np.array([sharing[0] for sharing in lightpaths]))
        routes = real.join(padded.uses.take(np.arange(len(demand), len(padded))))
        stars = stars_of(problem.network, routes)
        return PaddedTree(problem, lightpaths, padded.copies.tolist(), stars)

    @cached_property
    def counts(self) -> list[Counter[Turn]]:
        """For each star, how many lightpaths make each turn."""
        return [
            Counter(
                {turn: sum(self.copies[r] for r in routes) for turn, routes in star.turns.items()}
            )
            for star in self.stars
        ]

    def patterns(self, rule: SiteRule, balance: float, budget: WorkLimit) -> SitePatterns:
        """Each site's weights by `rule`. The empty pattern brings all up to the heaviest."""
        load, sites = peak_load(self.problem), {}
        for star, counts in zip(self.stars, self.counts, strict=True):
            budget.check()
            weights = rule(counts, load, balance)
            sites[star.site] = {key: weight for key, weight in weights.items() if weight > 1e-12}
        heaviest = max(sum(weights.values()) for weights in sites.values())
        for weights in sites.values():
            if (spare := heaviest - sum(weights.values())) > 1e-12:
                weights[()] = weights.get((), 0.0) + spare
        return SitePatterns(load, balance, sites)

    def solution(self, patterns: SitePatterns) -> Solution:
        """With explicit classes, if they are few enough."""
        classes = sum(
            math.prod(len(star.turns[turn]) for turn in pattern)
            for star in self.stars
            for pattern in patterns.sites[star.site]
        )
        few = classes <= min(_MOST_CLASSES, _MOST_CELLS // len(self.stars))
        ratio, load = cost_ratio(patterns.balance), patterns.load
        working = f"With L = {load:,}, {ratio:.6g} × L = {figure(ratio * load)}."
        solution = fractional_solution(self.problem, self._classes(patterns) if few else patterns)
        solution = promising(solution, Guarantee(ratio * load, working))
        return replace(solution, notes=() if few else (_AS_PATTERNS,))

    def _classes(self, patterns: SitePatterns) -> WeightedClasses:
        """Within a pattern, each turn's lightpath is uniform and independent of the others."""
        pieces, weights = [], []
        for star, counts in zip(self.stars, self.counts, strict=True):
            sets = []
            for pattern, weight in patterns.sites[star.site].items():
                each = weight / math.prod(counts[turn] for turn in pattern)
                for routes in product(*(star.turns[turn] for turn in pattern)):
                    sets.append(tuple((route, 1) for route in sorted(routes)))
                    weights.append(each * math.prod(self.copies[route] for route in routes))
            pieces.append(star.piece(sets))
        return spread(merge(pieces, np.array(weights)), self.lightpaths)


def cost_ratio(balance: float) -> float:
    """What the theorems promise for each unit of load, at one of the two balances."""
    if balance == ANY_BALANCE:
        return 7 / 5
    return (4 * balance**2 - 4 * balance + 4) / (3 * balance)


def link_weights(
    inward: Mapping[T, float], outward: Mapping[T, float], load: int, balance: float
) -> dict[tuple[T, ...], float]:
    """The balanced weights on one link, given how many lightpaths of each type travel each way."""
    weights: dict[tuple[T, ...], float] = {
        (kind,): (1 - balance) * count for kind, count in {**inward, **outward}.items()
    }
    for (one, count), (other, other_count) in product(inward.items(), outward.items()):
        weights[one, other] = balance * count * other_count / load
    return weights


def weights_across(arc: int, counts: Mapping[Turn, int], load: int, balance: float) -> Weights:
    """The balanced weights on the link by which `arc` enters a site."""
    inward = {turn: count for turn, count in counts.items() if turn[0] == arc}
    outward = {turn: count for turn, count in counts.items() if turn[1] == arc ^ 1}
    return link_weights(inward, outward, load, balance)


def arrivals(turns: Iterable[Turn]) -> list[int]:
    """The arcs that enter a site."""
    return sorted({arrival for arrival, _ in turns} - {END})


def locally_symmetric(problem: Problem) -> str | None:
    """A precondition: opposite arcs have equal loads, and opposite turns equal counts."""
    network, arcs, loads = problem.network, problem.routes.arcs, problem.loads
    wanted = "It needs locally symmetric routes, but"
    for arc in np.flatnonzero(loads > loads[np.arange(len(loads)) ^ 1]).tolist():
        there, back = network.resource_label(arc), network.resource_label(arc ^ 1)
        return f"{wanted} {there} carries {loads[arc]} and {back} {loads[arc ^ 1]}."
    onward = np.diff(problem.routes.owners) == 0
    turns = Counter(zip(arcs[:-1][onward].tolist(), arcs[1:][onward].tolist(), strict=True))
    for (arrival, departure), count in turns.items():
        if count != (opposite := turns[departure ^ 1, arrival ^ 1]):
            way = "→".join(network.sites_along(np.array([arrival, departure])))
            return f"{wanted} {way} is taken by {count}, and the opposite way by {opposite}."
    return None
