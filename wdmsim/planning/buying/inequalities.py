"""The cheapest lines that satisfy what is known to hold for every plan."""

import math

import numpy as np

from wdmsim.planning.buying.allowance import WorkAllowance
from wdmsim.planning.buying.cuts import Inequality
from wdmsim.planning.buying.market import Lines
from wdmsim.planning.buying.options import Outfitter
from wdmsim.planning.buying.pricing import LeastPrices
from wdmsim.planning.buying.program import CountedProgram, LineVariables
from wdmsim.planning.buying.ways import Ways

_CUTS_A_STEP = 15
_EASED = 1 - 1e-9  # against rounding
_ROWS_A_LINK = 6  # past so many inequalities, a program takes only the tightest


class Inequalities:
    """Inequalities on the lines. Their methods take the circuits as counts by [period, kind]."""

    def __init__(self, outfitter: Outfitter, ways: Ways, allowance: WorkAllowance) -> None:
        self.outfitter, self.market, self.allowance = outfitter, outfitter.market, allowance
        self._factors: list[np.ndarray] = []  # by [link, band]: the worth of a pair with it
        self._floors: list[np.ndarray] = []  # by kind
        self._rests: list[np.ndarray] = []  # by period: the need that is not the circuits'
        self._equipment: list[bool] = []
        self._divisors: list[int] = []  # of its factors if they are whole, and otherwise 0
        self._ways, self._needs = ways, (np.zeros(0), np.zeros((0, self.market.periods)))
        # By kind, its cheapest equipment, which is infinite if it has no way.
        self.floors = self.add_at(np.zeros(self.market.row_count), with_equipment=True)

    def add_at(self, prices: np.ndarray, with_equipment: bool = False) -> np.ndarray:
        """Add the inequality of these prices by row, and return each kind's least price."""
        share = self.outfitter.share
        quotes = LeastPrices(self.outfitter, self._ways, prices, share)
        self.allowance.charge(quotes.work)
        self.add(Inequality(prices, quotes.floors, with_equipment or share > 0))
        return quotes.floors

    def add(self, inequality: Inequality) -> None:
        market, workload, prices = self.market, self.outfitter.workload, inequality.prices
        slots = prices[: market.slots.size].reshape(market.slots.shape) * market.slots
        self._factors.append(slots.reshape(len(market.limits), -1, market.band_count).sum(axis=1))
        self._floors.append(np.nan_to_num(inequality.floors, posinf=0))
        stores = prices[market.slots.size :] @ np.nan_to_num(market.regenerators, posinf=0)
        spares = workload.spares * inequality.with_equipment
        self._rests.append(workload.held @ prices - stores - spares)
        self._equipment.append(inequality.with_equipment)
        whole = (slots == slots.round()).all() and not inequality.with_equipment
        self._divisors.append(
            int(np.gcd.reduce(self._factors[-1].astype(np.int64).ravel())) * bool(whole)
        )

    def needs(self, counts: np.ndarray) -> np.ndarray:
        """Return by [inequality, period] the most worth that is needed by then."""
        asked, known = self._needs
        known = known if np.array_equal(asked, counts) else known[:0]
        if floors := self._floors[len(known) :]:
            needs = np.array(floors) @ counts.T + np.array(self._rests[len(known) :])
            known = np.vstack([known, np.maximum.accumulate(needs, axis=1) * _EASED])
        self.allowance.charge(1e-4 + 2e-9 * counts.size * len(floors))
        self._needs = counts.copy(), known
        return known

    def least_equipment(self, counts: np.ndarray) -> np.ndarray:
        """Return the least that has been spent on equipment by each period, whatever the lines."""
        return np.maximum.accumulate(np.maximum(counts @ self._floors[0] + self._rests[0], 0))

    def admit(self, lines: Lines, equipment: float, counts: np.ndarray) -> bool:
        """Return whether these lines, with so much for equipment, satisfy them all."""
        worth = self._worth(lines.pairs[:, None] * lines.bands) + equipment * np.array(
            self._equipment
        )
        return bool((worth >= self.needs(counts)[:, -1]).all())

    def cheapest(self, counts: np.ndarray, nodes: int, until: float) -> tuple[float, Lines | None]:
        """Return a bound on the last period's lines and equipment, and the best lines found."""
        market = self.market
        rent = market.pair_prices - market.scenario.pair_costs
        return self._solve(counts, market.periods - 1, (1.0, rent), nodes, until)

    def on_pairs(self, counts: np.ndarray, bands: np.ndarray) -> tuple[np.ndarray, ...]:
        """Return with these bands the factors by link, the needs, and which count equipment."""
        factors, needs = (np.array(self._factors) * bands).sum(axis=2), self.needs(counts)[:, -1]
        divisors = np.array(self._divisors)
        whole = np.ceil(needs / divisors.clip(1) - 1e-7) * divisors
        return factors, np.where(divisors, whole, needs), np.array(self._equipment)

    def bound(self, counts: np.ndarray, period: int, nodes: int, until: float) -> float:
        """Return a bound on one period's part of the net present cost."""
        weights = self.market.holding[period], self.market.leases[period]
        return self._solve(counts, period, weights, nodes, until)[0]

    def rounded_cuts(self, counts: np.ndarray, carrying: np.ndarray) -> list[tuple]:
        """Return the factors and rounded needs of those that a [link, band] table breaks most."""
        needs, worth, found = self.needs(counts)[:, -1], self._worth(carrying), []
        for row in np.flatnonzero(self._divisors).tolist():
            divisor = self._divisors[row]
            if (
                lack := (least := math.ceil(needs[row] / divisor - 1e-7)) - worth[row] / divisor
            ) > 0.02:
                found.append((-lack / np.count_nonzero(self._factors[row]) ** 0.5, row, least))
        return [
            (self._factors[r] / self._divisors[r], least)
            for _, r, least in sorted(found)[:_CUTS_A_STEP]
        ]

    def _worth(self, carrying: np.ndarray) -> np.ndarray:
        return np.asarray(np.tensordot(np.array(self._factors), carrying, 2))

    def _solve(
        self, counts: np.ndarray, period: int, weights: tuple, nodes: int, until: float
    ) -> tuple[float, Lines | None]:
        """Solve the linear relaxation and then, with the tightest of its rows, the program."""
        market, needs = self.market, self.needs(counts)[:, period]
        rows = np.flatnonzero(needs > self._worth(market.free[period][:, None] * market.lit))
        if len(rows) == 0:
            return 0.0, Lines(market.free[period].copy(), market.lit.copy())
        most = int(counts.max(axis=0) @ [len(kind.legs) for kind in self.outfitter.workload.kinds])
        unit, bound = float(market.pair_prices.mean()), 0.0
        for whole in (False, True)[: 1 + (nodes > 0)]:
            program = CountedProgram(whole)
            lines = LineVariables.add_to(program, market, period, self.outfitter.allowed, most)
            equipment, sides = program.variable(whole=False), []
            for row in rows.tolist():
                sides.append(self._row(row, needs[row], lines, unit))
                terms = zip(lines.carrying.values(), sides[-1][0], strict=True)
                program.require([*terms, (equipment, self._equipment[row])], least=sides[-1][1])
            goal = [*lines.worth(weights[0] / unit), (equipment, weights[0])]
            goal += zip(lines.bought, weights[1] / unit, strict=True)
            result = program.minimise(goal, self.allowance, nodes, until)
            bound = max(bound, result.bound * unit) if math.isfinite(result.bound) else bound
            if not result.found:
                return bound, None
            if not whole:
                point = np.array([own.solution_value() for own in lines.carrying.values()])
                spare = [(own @ point - least) / (own.max() or 1) for own, least in sides]
                slacks = np.where(np.array(self._equipment)[rows], -1, spare)
                rows = np.sort(rows[np.argsort(slacks, kind="stable")[: _ROWS_A_LINK * len(point)]])
        return bound, lines.read() if nodes else None

    def _row(self, row: int, need: float, lines: LineVariables, unit: float) -> tuple:
        """Return an inequality's factors and its need, scaled and if possible rounded up."""
        factors = self._factors[row][tuple(zip(*lines.carrying, strict=True))]
        if self._equipment[row]:
            return factors / unit, need / unit
        if divisor := self._divisors[row]:
            return factors / divisor, math.ceil(need / divisor - 1e-7)
        return factors / (factors.max() or 1), need / (factors.max() or 1) - 1e-7
