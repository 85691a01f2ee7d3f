"""The linear program that spreads one period's circuits over options, buying parts of pairs.

It counts slots and regenerators, but does not choose them. Options join it as prices call for them.
"""

from typing import Any, NamedTuple

import numpy as np

from wdmsim.planning.buying.allowance import WorkAllowance
from wdmsim.planning.buying.market import Lines
from wdmsim.planning.buying.options import Option, Outfitter
from wdmsim.planning.buying.pricing import LeastPrices
from wdmsim.planning.buying.ways import Ways

_TIE = 1e-4  # the share of its price that a slot costs even where there is room
_CLOSE = 2e-4  # the share of the cost below which further options are not worth seeking
_MOST_ROUNDS = 40
_WORK_A_STEP, _WORK_AN_OPTION = 2e-8, 1.5e-4


class Spread(NamedTuple):
    """A solution of the program."""

    pairs: np.ndarray  # by link, beyond those that were given; not whole
    bands: np.ndarray  # [link, band]: the pairs that get a band which was not given
    unserved: np.ndarray  # by kind
    equipment: float  # its cost, if there is a choice of it
    prices: np.ndarray  # by row
    floors: np.ndarray | None  # by kind: the least that one costs at those prices

    @property
    def fits(self) -> bool:
        """Whether the lines that were given suffice."""
        return bool(self.pairs.max() < 1e-6 and self.bands.max() < 1e-6)


class RoutingProgram:
    def __init__(self, outfitter: Outfitter, ways: Ways, allowance: WorkAllowance) -> None:
        from ortools.linear_solver import pywraplp

        self.outfitter, self.ways, self.allowance = outfitter, ways, allowance
        market = self.market = outfitter.market
        self.share = outfitter.share
        self._ties = _TIE * market.slot_prices
        self._unit = float(market.slot_prices[: market.slots.size].mean())  # of money, inside
        solver = self._solver = pywraplp.Solver.CreateSolver("GLOP")
        solver.SetSolverSpecificParametersAsString("use_preprocessing: false")
        self._goal, self._terms = solver.Objective(), 0
        self._rows = [solver.Constraint(-np.inf, 0) for _ in range(market.row_count)]
        self._demands = [solver.Constraint(0, 0) for _ in ways.kinds]
        self._unserved = [self._column([(demand, 1)], 0) for demand in self._demands]
        self._pairs, self._bands = list[Any](), dict[tuple[int, int], tuple[Any, Any]]()
        for link in range(len(market.limits)):
            self._add_link(link)
        self.options: list[dict[Option, Any]] = [{} for _ in ways.kinds]
        self._dearest, self._roundings = 0.0, list[tuple[Any, float]]()
        terrain = outfitter.terrain(market.slot_prices)
        for index, kind in enumerate(ways.kinds):
            for way in list(ways.known[index])[:3]:
                self._add(index, outfitter.cheapest(kind, way, terrain, self.share)[1])

    def solve(
        self,
        counts: np.ndarray,
        period: int,
        lines: Lines,
        markup: float = 1.0,
        rounds: int = _MOST_ROUNDS,
        fixed: np.ndarray | None = None,
    ) -> Spread:
        """Carry so many of each kind on these lines, and on more at `markup` times their price.

        Links that are `fixed` get no more pairs. With no `rounds`, no new options are sought.
        """
        self._pose(counts, period, lines, markup)
        for row, least in self._roundings:
            row.SetLb(-np.inf if fixed is None else least)
        for link in [] if fixed is None else np.flatnonzero(fixed).tolist():
            self._pairs[link].SetUb(float(lines.pairs[link]))
        for turn in range(rounds + 1):
            solved = self._solver.Solve() == self._solver.OPTIMAL
            steps = self._solver.iterations() + 30
            self.allowance.charge(_WORK_A_STEP * steps * (self._terms / 4 + 2_000))
            if not solved:  # the fixed links cannot meet some rounded inequality
                none = np.zeros(self.market.lit.shape)
                return Spread(none[:, 0], none, counts * 1.0, 0.0, 0 * self._ties, None)
            prices = np.maximum([-row.dual_value() * self._unit for row in self._rows], 0)
            if rounds == 0 or self.allowance.past():
                return self._read(lines, prices, None)
            quotes = LeastPrices(self.outfitter, self.ways, prices + self._ties, self.share)
            paid = np.array([demand.dual_value() for demand in self._demands]) * self._unit
            gains = np.maximum(paid - quotes.floors, 0) * counts
            spread = self._read(lines, prices + self._ties, quotes.floors)
            scale = float(np.abs(paid) @ counts)
            wanting = np.flatnonzero(gains > 1e-7 * np.abs(paid))
            close = gains.sum() < _CLOSE * scale or (
                spread.fits and not self.share and not spread.unserved.any()
            )
            more = turn < rounds and not close and self._extend(wanting.tolist(), quotes, paid)
            self.allowance.charge(quotes.work)
            if not more:
                break
        return spread

    def round_up(self, factors: np.ndarray, least: float) -> None:
        """Require, while links are being `fixed`, this much worth of the pairs by [link, band]."""
        row = self._solver.Constraint(-np.inf, np.inf)
        for link, band in np.argwhere(factors * self.outfitter.allowed).tolist():
            own = self._bands[link, band][0] if (link, band) in self._bands else self._pairs[link]
            row.SetCoefficient(own, row.GetCoefficient(own) + float(factors[link, band]))
        self._roundings.append((row, least))

    def forget_roundings(self) -> None:
        for row, _ in self._roundings:
            row.Clear()
            row.SetLb(-np.inf)
        self._roundings = []

    def amounts(self) -> list[dict[Option, float]]:
        """Return how many circuits of each kind took each option, in the last solution."""
        return [{o: x.solution_value() for o, x in own.items()} for own in self.options]

    def _extend(self, wanting: list[int], quotes: LeastPrices, paid: np.ndarray) -> bool:
        added = False
        for index in wanting:
            kind, ways = self.ways.kinds[index], quotes.ways(index)
            self.allowance.charge(_WORK_AN_OPTION * (1 + len(ways) / 4))
            priced = [self.outfitter.cheapest(kind, w, quotes.terrain, self.share) for w in ways]
            price, option = min(priced, default=(np.inf, ()))
            self.ways.known[index] |= dict.fromkeys(ways)
            added |= price < paid[index] * (1 - 1e-8) and self._add(index, option)
        return added

    def _add(self, index: int, option: Option) -> bool:
        if not option or option in self.options[index]:
            return False
        rows = list(self.outfitter.rows(option))
        cost = self.share * self.outfitter.cost(option)
        self._dearest = max(self._dearest, cost)
        cost += sum(self._ties[row] * amount for row, amount in rows)
        entries = [(self._demands[index], 1), *((self._rows[row], amount) for row, amount in rows)]
        self.options[index][option] = self._column(entries, cost)
        return True

    def _column(self, entries: list[tuple[Any, int]], cost: float) -> Any:
        column = self._solver.NumVar(0, np.inf, "")
        for row, amount in entries:
            row.SetCoefficient(column, row.GetCoefficient(column) + amount)
        self._goal.SetCoefficient(column, cost / self._unit)
        self._terms += len(entries)
        return column

    def _add_link(self, link: int) -> None:
        market, resources = self.market, np.flatnonzero(self.market.link_of == link).tolist()

        def slots(band: int) -> list[tuple[Any, int]]:
            rows = (self._rows[r * market.band_count + band] for r in resources)
            return [(row, -int(market.slots[resources[0], band])) for row in rows]

        lit = np.flatnonzero(market.lit[link]).tolist()
        self._pairs.append(pairs := self._column([e for band in lit for e in slots(band)], 0))
        for band in np.flatnonzero(self.outfitter.allowed[link] & ~market.lit[link]).tolist():
            within = self._solver.Constraint(-np.inf, 0)
            within.SetCoefficient(pairs, -1)
            self._bands[link, band] = self._column([(within, 1), *slots(band)], 0), within

    def _pose(self, counts: np.ndarray, period: int, lines: Lines, markup: float) -> None:
        market, goal, scale = self.market, self._goal, markup / self._unit
        room = np.append(np.zeros(market.slots.size), market.regenerators)
        for row, most in zip(self._rows, room - self.outfitter.workload.held[period], strict=True):
            row.SetUb(most)
        prices = market.pair_prices + market.build_costs * (lines.pairs == 0) / 2
        for link, pairs in enumerate(self._pairs):
            pairs.SetBounds(float(lines.pairs[link]), float(market.limits[link]))
            goal.SetCoefficient(pairs, scale * prices[link])
        band_costs = np.maximum(market.scenario.band_costs, 1e-3 * market.pair_prices)
        for (link, band), (having, within) in self._bands.items():
            within.SetLb(0 if lines.bands[link, band] else -np.inf)
            goal.SetCoefficient(having, scale * band_costs[link])
        dear = 3 * (markup * np.sort(prices + band_costs)[-5:].sum() + 10 * self._dearest)
        for demand, left, count in zip(self._demands, self._unserved, counts.tolist(), strict=True):
            demand.SetBounds(count, count)
            goal.SetCoefficient(left, dear / self._unit)

    def _read(self, lines: Lines, prices: np.ndarray, floors: np.ndarray | None) -> Spread:
        pairs = np.array([pairs.solution_value() for pairs in self._pairs]) - lines.pairs
        bands = np.zeros(lines.bands.shape)
        for key, (having, _) in self._bands.items():
            bands[key] = 0 if lines.bands[key] else having.solution_value()
        unserved = np.array([left.solution_value() for left in self._unserved]).round(6)
        goal, spent = self._goal, 0.0
        if self.share:
            others = *self._pairs, *(having for having, _ in self._bands.values())
            spent = goal.Value() - sum(goal.GetCoefficient(x) * x.solution_value() for x in others)
            spent -= goal.GetCoefficient(self._unserved[0]) * unserved.sum()
        return Spread(pairs, bands, unserved, spent * self._unit, prices, floors)
