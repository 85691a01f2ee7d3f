"""The flow model with whole fibers: a bound on their cost, and fibers for the search to try.

Lightpaths may split and change channel, which is seldom what binds. The linear relaxation is first
tightened by the rows that it breaks: each border needs whole fibers for what must cross it
(Magnanti, Mirchandani and Vachani, 1993), and so does each partition of the sites.
"""

from typing import Any, NamedTuple

import numpy as np

from wdmsim.engine.bounds import borders
from wdmsim.engine.bounds.costs import fiber_supply
from wdmsim.engine.bounds.flow import flow_program, routes_along
from wdmsim.engine.bounds.rounding import attainable
from wdmsim.engine.program import Program, ProgramResult, values_of
from wdmsim.engine.record import Budget, Incumbent
from wdmsim.engine.solution import Bound
from wdmsim.model.routes import Routes

_MOST_PAIR_FLOWS = 15_000  # kinds of pairs times arcs; with more, they flow as if unprotected
_TOLERANCE = 1e-6  # relative; the solvers' own
_DUST = 1e-4  # of a fiber
_NEARLY_TIGHT = 0.3  # fibers to spare in a row that is still worth having
_MOST_ROUNDS, _ROWS_A_ROUND, _PARTITIONINGS_A_ROUND = 30, 60, 8
_ROUNDED_AT_ONCE = 12  # one in so many of the resources that have part of a fiber
_NOISE = 0.3  # fibers, by which choices are shaken
_REASON = "Even if lightpaths could change {} at every site, no cheaper fibers would carry them."


class SparseRows(NamedTuple):
    """The fibers on each row's resources must add up to its need."""

    resources: np.ndarray  # bool [row, resource]
    needs: np.ndarray

    def take(self, indices: np.ndarray) -> "SparseRows":
        return SparseRows(self.resources[indices], self.needs[indices])

    def join(self, other: "SparseRows") -> "SparseRows":
        return SparseRows(*map(np.concatenate, zip(self, other, strict=True)))

    def spare(self, fibers: np.ndarray) -> np.ndarray:
        return np.asarray(self.resources @ fibers - self.needs)

    def impose(self, program: Program, fibers: list[Any]) -> None:
        for resources, need in zip(*self, strict=True):
            program.require(((fibers[r], 1) for r in np.flatnonzero(resources)), least=need)


class PairDesign(NamedTuple):
    """Whole fibers that carry the flow, and routes that follow it."""

    fibers: np.ndarray
    routes: Routes  # empty where the flow gave none


class WholeFibers:
    """The programs for a record's problem, which is offered each bound. `tighten` comes first."""

    def __init__(self, record: Incumbent) -> None:
        self._record, self._problem = record, record.problem
        problem, supply = record.problem, fiber_supply(record.problem)
        self._rng = np.random.default_rng(record.effort.seed % 2**64)
        self._likely = SparseRows(
            supply.rows.toarray() > 0, supply.needs
        )  # the last joins all sites
        self._rows = self._likely.take(np.arange(0))  # those in the relaxation
        bare = supply._replace(rows=supply.rows[:0], needs=supply.needs[:0])
        self._flows = flow_program(problem, bare, _MOST_PAIR_FLOWS)
        self._least, self._most = supply.least, np.maximum(problem.fiber_limits, supply.least)
        self._unit = problem.costs.mean() or 1.0
        self._demand = borders.between_sites(problem.network, problem.a, problem.z, problem.widths)
        self._relaxed, self._columns = self._with_flows(whole=False)
        self._fibers, self._root = self._columns[: len(self._least)], self._least
        self._master: tuple[Program, list[Any]] | None = None

    def tighten(self, budget: Budget) -> bool:
        """Solve the relaxation, and add the rows that it breaks. Return whether it was solved."""
        solved = False
        for _ in range(_MOST_ROUNDS):
            if not (result := self._relaxed.solve(lambda: budget.spent)).found:
                break
            self._prove(result)
            self._root, solved = values_of(self._fibers), True
            if budget.spent or not self._add_broken_rows(self._root):
                break
        return solved

    def branch(self, budget: Budget) -> PairDesign | None:
        """Solve the whole program, which only a small network allows."""
        program, columns = self._with_flows(whole=True)
        self._nearly_tight().impose(program, columns)
        self._prove(result := program.solve(lambda: budget.spent))
        return self._design(values_of(columns)) if result.found else None

    def branch_on_rows(self, budget: Budget) -> bool:
        """Find the cheapest whole fibers for the rows alone, and add those that they break.

        Return whether another turn could raise the bound.
        """
        if self._master is None:
            program = Program()
            self._master = program, list(map(program.variable, self._least, self._most))
            self._nearly_tight().impose(*self._master)
            self._aim_at_cost(*self._master)
        program, fibers = self._master
        self._prove(result := program.solve(lambda: budget.spent))
        if not (result.found and result.proven):
            return False
        broken = self._tightest(values_of(fibers).round(), -_DUST, _ROWS_A_ROUND)
        broken.impose(program, fibers)
        return len(broken.needs) > 0

    def rounded(self, budget: Budget, fill: float) -> PairDesign | None:
        """Round a few resources up at a time, with no fiber more than this share full.

        Those nearest to the next whole fiber go first, give or take chance. The routes have the
        fewest hops that the fibers allow.
        """
        program, design = self._relaxed, None
        for resource, channels in enumerate(self._problem.capacities.tolist()):
            program.set_factor(resource, self._fibers[resource], -fill * channels)
        while (fibers := self._solved(budget)) is not None:
            if len(split := np.flatnonzero(abs(fibers - fibers.round()) > _DUST)) == 0:
                for column, count in zip(self._fibers, fibers.round().tolist(), strict=True):
                    column.SetBounds(count, count)
                program.aim((column, 1) for column in self._columns)
                if program.solve(lambda: budget.spent).found:
                    design = self._design(values_of(self._columns))
                self._aim_at_cost(program, self._fibers)
                break
            nearness = fibers[split] % 1 + _NOISE * self._rng.random(len(split))
            for resource in split[np.argsort(-nearness)[: 1 + len(split) // _ROUNDED_AT_ONCE]]:
                self._fibers[resource].SetLb(np.ceil(fibers[resource]))
        for column, least, most in zip(self._fibers, self._least, self._most, strict=True):
            column.SetBounds(float(least), most)
        return design

    def _with_flows(self, whole: bool) -> tuple[Program, list[Any]]:
        flows, program, count = self._flows, Program(whole), len(self._least)
        rows = flows.constraint_lower_bounds, flows.constraint_upper_bounds
        ranges = flows.variable_lower_bounds, np.r_[self._most, flows.variable_upper_bounds[count:]]
        columns = program.load(flows.constraint_matrix, rows, ranges, count)
        self._aim_at_cost(program, columns[:count])
        return program, columns

    def _aim_at_cost(self, program: Program, fibers: list[Any]) -> None:
        program.aim(zip(fibers, self._problem.costs / self._unit, strict=True))

    def _prove(self, result: ProgramResult) -> None:
        problem = self._problem
        if np.isfinite(result.bound):
            least = (
                result.bound * self._unit * (1 - _TOLERANCE) - problem.costs @ problem.paid_fibers
            )
            reason = _REASON.format("slots" if problem.network.bands else "channel")
            self._record.prove(Bound(attainable(problem, least), reason))

    def _design(self, values: np.ndarray) -> PairDesign:
        routes = routes_along(self._problem, values, _MOST_PAIR_FLOWS)
        return PairDesign(values[: len(self._least)].round(), routes)

    def _solved(self, budget: Budget) -> np.ndarray | None:
        """Return the relaxation's fibers, after one round of the rows that it breaks."""
        for last in (False, True):
            if budget.spent or not self._relaxed.solve(lambda: budget.spent).found:
                return None
            fibers = values_of(self._fibers)
            if last or not self._add_broken_rows(fibers):
                break
        return fibers

    def _add_broken_rows(self, fibers: np.ndarray) -> bool:
        broken = self._tightest(fibers, -_DUST, _ROWS_A_ROUND)
        broken.impose(self._relaxed, self._fibers)
        self._rows = self._rows.join(broken)
        return len(broken.needs) > 0

    def _nearly_tight(self) -> SparseRows:
        known = self._rows.take(self._rows.spare(self._root) < _NEARLY_TIGHT)
        return known.join(self._tightest(self._root, _NEARLY_TIGHT, 4 * len(self._root)))

    def _tightest(self, fibers: np.ndarray, slack: float, most: int) -> SparseRows:
        """Return distinct rows in which these fibers have less than `slack` to spare."""
        rows = self._likely.join(self._borders(fibers))
        if not self._problem.network.simplex:
            rows = rows.join(self._partitions(fibers))
        rows = rows.take(rows.spare(fibers) < slack)
        depths = (rows.spare(fibers) - slack) / np.sqrt(rows.resources.sum(axis=1).clip(1))
        rows = rows.take(np.argsort(depths, kind="stable"))
        return rows.take(borders.distinct(rows.resources)[:most])

    def _borders(self, fibers: np.ndarray) -> SparseRows:
        network, wanted = self._problem.network, self._demand / self._channels
        lit = [
            borders.between_sites(network, *borders.resource_ends(network), own)
            for own in (fibers, self._shaken(fibers))
        ]
        guides = *lit, *(own - wanted for own in lit)
        regions = np.vstack([borders.grown_regions(network, guide) for guide in guides])
        return SparseRows(borders.crossing(network, regions), self._fibers_out_of(regions))

    def _partitions(self, fibers: np.ndarray) -> SparseRows:
        """A fiber serves the borders of two parts, and parts that talk must be joined."""
        network, resources, needs = self._problem.network, [], []
        for _ in range(_PARTITIONINGS_A_ROUND):
            for parts in borders.partitions(network, self._shaken(fibers)):
                joining = self._likely.needs[-1] - (len(network.sites) - len(parts))
                resources.append(borders.crossing(network, parts).any(axis=0))
                needs.append(max(np.ceil(self._fibers_out_of(parts).sum() / 2), joining))
        return SparseRows(np.array(resources, dtype=bool).reshape(-1, len(fibers)), np.array(needs))

    def _shaken(self, fibers: np.ndarray) -> np.ndarray:
        return fibers + _NOISE * self._rng.random(len(fibers))

    def _fibers_out_of(self, regions: np.ndarray) -> np.ndarray:
        return np.ceil(borders.leaving(regions, self._demand) / self._channels)

    @property
    def _channels(self) -> int:
        return int(self._problem.capacities.max(initial=1))
