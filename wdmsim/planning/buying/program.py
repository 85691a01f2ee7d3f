"""Integer programs, and the part of them that buys pairs, bands and links."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from wdmsim.engine.solvers import interrupting
from wdmsim.planning.buying.allowance import WorkAllowance
from wdmsim.planning.buying.market import LineMarket, Lines

Terms = Iterable[tuple[Any, float]]  # variables, each with its factor

# SCIP's usual rounds of cuts take far longer than the branching that they save here.
_SETTINGS = """misc/catchctrlc = FALSE
separating/maxroundsroot = 10
separating/maxrounds = 0
presolving/maxrestarts = 0
branching/relpscost/maxreliable = 2
"""
_WORK_A_CALL, _WORK_A_TERM, _WORK_A_STEP = 0.02, 2e-5, 6e-9


class SolverOutcome(NamedTuple):
    found: bool  # whether the variables now hold a solution
    bound: float  # infinite if there is none
    proven: bool  # whether that solution is the best, or there is none


class CountedProgram:
    """A program for SCIP, limited by nodes so that it repeats exactly."""

    def __init__(self, whole: bool = True) -> None:
        """Unless it is `whole`, this is the linear relaxation."""
        from ortools.linear_solver import pywraplp

        self._library, self._whole, self.size = pywraplp, whole, 0
        self._solver = pywraplp.Solver.CreateSolver("SCIP" if whole else "GLOP")

    def variable(self, least: float = 0, most: float = math.inf, whole: bool = True) -> Any:
        return self._solver.Var(float(least), float(most), whole and self._whole, "")

    def require(self, terms: Terms, least: float = -math.inf, most: float = math.inf) -> None:
        self._fill(self._solver.Constraint(float(least), float(most)), terms)

    def minimise(
        self, terms: Terms, allowance: WorkAllowance, nodes: int, until: float = 1.0
    ) -> Any:
        """Return a SolverOutcome. By the clock, it stops at the allowance's mark `until`."""
        solver, exactly = self._solver, self._library.MPSolverParameters()
        solver.Objective().Clear()
        self._fill(solver.Objective(), terms)
        solver.Objective().SetMinimization()
        if self._whole:
            solver.SetSolverSpecificParametersAsString(f"{_SETTINGS}limits/totalnodes = {nodes}")
            exactly.SetDoubleParam(exactly.RELATIVE_MIP_GAP, 0)
            exactly.SetIntegerParam(exactly.INCREMENTALITY, exactly.INCREMENTALITY_OFF)

        def due() -> bool:
            return allowance.past(until) if allowance.by_clock else allowance.cancel.is_set()

        with interrupting(solver.InterruptSolve, due):
            status = solver.Solve(exactly)
        if status not in (solver.OPTIMAL, solver.FEASIBLE):
            none = status == solver.INFEASIBLE
            allowance.charge(_WORK_A_CALL + _WORK_A_TERM * self.size * (1 if none else 10))
            return SolverOutcome(False, math.inf if none else -math.inf, none)
        steps = _WORK_A_STEP * solver.iterations() * (self.size + 10_000)
        allowance.charge(steps + (_WORK_A_CALL + _WORK_A_TERM * self.size) * self._whole)
        proven, goal = status == solver.OPTIMAL, solver.Objective()
        bound = goal.Value() if proven else goal.BestBound() if self._whole else -math.inf
        return SolverOutcome(True, bound, proven)

    def _fill(self, row: Any, terms: Terms) -> None:
        for variable, factor in terms:
            if factor:
                row.SetCoefficient(variable, row.GetCoefficient(variable) + float(factor))
                self.size += 1


def whole_value(variable: Any) -> int:
    return round(variable.solution_value())


@dataclass(frozen=True, eq=False)
class LineVariables:
    """The state of the links in one period of a program."""

    market: LineMarket
    period: int
    bought: list[Any]  # pairs, by link
    lit: dict[tuple[int, int], Any]  # 1 if a band is added to a link
    carrying: dict[tuple[int, int], Any]  # the pairs that have each band that is or may be lit
    built: dict[int, Any]  # 1 if a candidate is

    @staticmethod
    def add_to(
        program: CountedProgram, market: LineMarket, period: int, allowed: np.ndarray, most: int
    ) -> "LineVariables":
        """Add them to a program. No link gains more than `most` pairs, or bands not `allowed`."""
        lines = LineVariables(market, period, [], {}, {}, {})
        for link, free in enumerate(market.free[period].tolist()):
            top = min(int(market.limits[link]), free + most)
            lines.bought.append(bought := program.variable(0, top - free))
            program.require([(pairs := program.variable(free, top), 1), (bought, -1)], free, free)
            if market.build_costs[link]:
                lines.built[link] = program.variable(0, 1)
                program.require([(pairs, 1), (lines.built[link], -top)], most=0)
            for band in np.flatnonzero(allowed[link] | market.lit[link]).tolist():
                lines.carrying[link, band] = pairs
                if not market.lit[link, band]:
                    lit = lines.lit[link, band] = program.variable(0, 1)
                    having = lines.carrying[link, band] = program.variable(0, top)
                    program.require([(having, 1), (lit, -top)], most=0)
                    program.require([(having, 1), (lit, -free)], least=0)
                    program.require([(having, 1), (bought, -1), (lit, -free)], most=0)
                    program.require([(having, 1), (pairs, -1), (lit, -top)], least=-top)
        return lines

    def worth(self, factor: float = 1.0) -> list[tuple[Any, float]]:
        """Return what has been bought, at today's prices times a factor."""
        market, scenario = self.market, self.market.scenario
        return [
            *zip(self.bought, factor * scenario.pair_costs, strict=True),
            *((self.carrying[key], factor * scenario.band_costs[key[0]]) for key in self.lit),
            *((built, factor * market.build_costs[link]) for link, built in self.built.items()),
        ]

    def present_cost(self) -> list[tuple[Any, float]]:
        """Return this period's part of the net present cost."""
        rent = zip(self.bought, self.market.leases[self.period], strict=True)
        return [*self.worth(self.market.holding[self.period]), *rent]

    def read(self) -> Lines:
        bands = self.market.lit.copy()
        for key, lit in self.lit.items():
            bands[key] = whole_value(lit)
        pairs = self.market.free[self.period] + list(map(whole_value, self.bought))
        return Lines(pairs, bands)
