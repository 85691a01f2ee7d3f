"""Integer programs, and the part of them that buys pairs, bands and links."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from wdmsim.engine.program import Program, ProgramResult, Terms
from wdmsim.planning.buying.allowance import WorkAllowance
from wdmsim.planning.buying.market import LineMarket, Lines

_WORK_A_CALL, _WORK_A_TERM, _WORK_A_STEP = 0.03, 3e-5, 8e-9


class CountedProgram(Program):
    """A program whose solving is charged to an allowance."""

    def minimise(
        self, terms: Terms, allowance: WorkAllowance, nodes: int, until: float = 1.0
    ) -> ProgramResult:
        """Solve for so many nodes. By the clock, stop at the allowance's mark `until`."""

        def due() -> bool:
            return allowance.past(until) if allowance.by_clock else allowance.cancel.is_set()

        self.aim(terms)
        result = self.solve(due, nodes)
        steps = self.iterations if result.found else 0 if result.proven else 10 * nodes
        setting_up = (_WORK_A_CALL + _WORK_A_TERM * self.size) * (1 if self._whole else 0.2)
        allowance.charge(setting_up + _WORK_A_STEP * steps * (self.size + 10_000))
        return result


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
