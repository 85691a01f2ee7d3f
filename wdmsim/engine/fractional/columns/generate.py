"""The column generation loop. At every moment it holds a valid colouring and a valid bound."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from wdmsim.engine.first_fit import first_fit
from wdmsim.engine.fractional.bags import oracle_bags
from wdmsim.engine.fractional.budget import WorkLimit
from wdmsim.engine.fractional.classes import packings_of
from wdmsim.engine.fractional.columns.master import Master
from wdmsim.engine.fractional.columns.oracles import heaviest_packing
from wdmsim.engine.fractional.columns.pricing import greedy_colouring, heavy_packings
from wdmsim.engine.fractional.demand import (
    Packing,
    RouteDemand,
    Weighted,
    packing_of,
    total_weight,
)
from wdmsim.engine.fractional.local_sets import Bag
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.solution import Solution

_CLOSED = 1e-9  # relative gap
_IMPROVES = 1 + 1e-8  # the price above which a packing lowers the master's value
_NOISE = 0.01

Level = Callable[[float], float]  # what matters of a value, such as its ceiling


@dataclass(frozen=True, eq=False)
class Relaxation:
    """Colourings of groups of routes that never compete, and a bound on the fractional optimum."""

    parts: list[Weighted]
    bound: float
    prices: np.ndarray  # the proof: they add up to the bound, and to at most 1 in any packing
    finished: bool  # otherwise the budget ended the run

    @property
    def value(self) -> float:
        return max(map(total_weight, self.parts))


def relax(
    problem: Problem,
    demand: RouteDemand,
    lightpaths: Sequence[Sequence[int]],
    budget: WorkLimit,
    *,
    start: Solution | None = None,
    level: Level = float,
    report: Callable[[float, float], None] | None = None,
) -> Relaxation:
    """Generate columns for a problem's demand, from `start` as mended by first-fit."""
    wishes = start.wavelengths if start else None
    fitted = first_fit(unpinned(problem), problem.routes, wishes)
    colouring = packings_of(fitted.wavelengths, lightpaths)
    return generate(demand, colouring, budget, oracle_bags(problem), level=level, report=report)


def unpinned(problem: Problem) -> Problem:
    """The problem of fewest wavelengths for the same lightpaths, with no pins."""
    pins = np.full_like(problem.pins, NONE)
    return replace(problem, objective=Objective.MIN_WAVELENGTHS, pins=pins)


def generate(
    demand: RouteDemand,
    start: Weighted,
    budget: WorkLimit,
    bags: Sequence[Bag] | None = None,
    *,
    level: Level = float,
    report: Callable[[float, float], None] | None = None,
) -> Relaxation:
    """Improve `start` until its value and the bound reach the same level."""
    parts = _parts_of(demand, start, bags, budget)
    while True:
        heaviest = max(parts, key=lambda part: part.value)
        strongest = max(parts, key=lambda part: part.bound)
        if report:
            report(heaviest.value, strongest.bound)
        closed = level(heaviest.value) <= level(strongest.bound) * (1 + _CLOSED)
        if closed or heaviest.optimal or budget.spent:
            break
        heaviest.improve(level, strongest.bound)
    prices = np.zeros(len(demand))
    prices[strongest.routes] = strongest.proof
    colourings = [part.in_whole_demand() for part in parts]
    return Relaxation(colourings, strongest.bound, prices, closed or heaviest.optimal)


def _parts_of(
    demand: RouteDemand, start: Weighted, bags: Sequence[Bag] | None, budget: WorkLimit
) -> list["_Part"]:
    groups = demand.independent_parts()
    homes = {
        route: (group, index)
        for group, routes in enumerate(groups)
        for index, route in enumerate(routes.tolist())
    }
    starts: list[Weighted] = [[] for _ in groups]
    for weight, packing in start:
        shares = defaultdict(list)
        for route, held in packing:
            group, index = homes[route]
            shares[group].append((index, held))
        for group, share in shares.items():
            starts[group].append((weight, tuple(share)))
    return [
        _Part(routes, demand.take(routes), own, bags, budget)
        for routes, own in zip(groups, starts, strict=True)
    ]


class _Part:
    """One group of routes, with its own master LP."""

    def __init__(
        self,
        routes: np.ndarray,
        demand: RouteDemand,
        start: Weighted,
        bags: Sequence[Bag] | None,
        budget: WorkLimit,
    ) -> None:
        self.routes, self._demand, self._bags, self._budget = routes, demand, bags, budget
        self._rng = np.random.default_rng(budget.effort.seed)
        self._master: Master | None = None
        self._colouring, self.value = start, total_weight(start)
        fullest = int(demand.needs.argmax())
        self.bound = float(demand.needs[fullest])
        self.proof = np.zeros(len(demand))
        self.proof[demand.crossing[fullest]] = 1 / demand.fibers[fullest]
        self._recent = self.proof  # a moving average of the master's prices
        self.optimal = False

    def in_whole_demand(self) -> Weighted:
        routes = self.routes.tolist()
        return [
            (weight, tuple((routes[index], held) for index, held in packing))
            for weight, packing in self._colouring
        ]

    def improve(self, level: Level, bound: float) -> None:
        """One round. `bound` is the best of all parts."""
        if self._master is None:
            self._begin()
        elif optimum := self._master.solve(self._budget):
            self._keep(optimum.colouring)
            if level(self.value) > level(bound) * (1 + _CLOSED):
                self._add_columns(self._master, optimum.prices, level, bound)

    def _begin(self) -> None:
        greedy = greedy_colouring(self._demand, self._rng, self._budget) or []
        self._master = Master(self._demand.copies)
        self._master.add(packing for _, packing in self._colouring + greedy)
        if greedy and total_weight(greedy) < self.value:
            self._keep(greedy)

    def _keep(self, colouring: Weighted) -> None:
        self._colouring, self.value = colouring, total_weight(colouring)

    def _add_columns(self, master: Master, prices: np.ndarray, level: Level, bound: float) -> None:
        # The master's prices swing from round to round; calmer ones give better columns.
        self._recent = (self._recent + prices) / 2
        calm = prices / 2 + (self._recent + self.proof) / 4
        found, heaviest = self._search(master, prices, calm, _NOISE)
        if not found:
            found, heaviest = self._search(master, prices, prices, 0.0)
        # The exact oracle is slow, so it waits until it may close half of the gap.
        hoped = level(self.value / max(heaviest, 1.0))
        if not found or hoped >= (level(bound) + level(self.value)) / 2:
            found += self._ask_oracle(master, prices, last_resort=not found)
        master.add(found)

    def _search(
        self, master: Master, prices: np.ndarray, guide: np.ndarray, noise: float
    ) -> tuple[list[Packing], float]:
        """New packings that improve the master, and the most that any packing seen weighs."""
        seen = list(heavy_packings(self._demand, guide, noise, self._rng, self._budget))
        improving = (packing_of(held) for held in seen if prices @ held > _IMPROVES)
        heaviest = max((float(prices @ held) for held in seen), default=math.inf)
        return [packing for packing in improving if packing not in master], heaviest

    def _ask_oracle(self, master: Master, prices: np.ndarray, last_resort: bool) -> list[Packing]:
        if self._budget.seconds_left == 0:
            return []
        held, ceiling = heaviest_packing(self._demand, prices, self._bags, self._budget)
        # Scaled down by the heaviest packing, the prices are a feasible dual (Farley 1990).
        if (bound := float(prices @ self._demand.copies) / ceiling) > self.bound:
            self.bound, self.proof = bound, prices / ceiling
        if prices @ held > _IMPROVES and (packing := packing_of(held)) not in master:
            return [packing]
        self.optimal = last_resort and not self._budget.spent
        return []
