"""The whole problem as one integer program, for small networks.

It has every route, regenerator site, mode and band, and every purchase in every period. At first it
only counts slots. If its plan then finds no slots, it is solved again with each slot told apart.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from wdmsim.engine.program import ProgramResult, Terms
from wdmsim.model.lightpaths import ANY
from wdmsim.optics.reach import NOISE
from wdmsim.planning.buying.allowance import WorkAllowance
from wdmsim.planning.buying.enumeration import Choices
from wdmsim.planning.buying.market import Lines
from wdmsim.planning.buying.options import Chain, Option, Outfitter, SegmentPlan
from wdmsim.planning.buying.program import CountedProgram, LineVariables, whole_value
from wdmsim.provision.bill import StockPart, part_price

MOST_TERMS = 60_000
_NODES, _FEWEST = 3_000, 10  # of branching, as far as the work allows
_WORK_A_NODE = 2e-6  # for each term


class TooLargeError(Exception):
    """The program would have more than MOST_TERMS terms."""


class ExactPlan(NamedTuple):
    """A solution. Its lists go by the workload's new circuits."""

    options: list[Option]  # empty where a circuit is never carried
    starts: np.ndarray
    lines: Lines
    owned: tuple[Counter[StockPart], ...]  # by period
    bound: float  # for every plan that carries as much and is no more overdue
    failings: tuple[float, int]  # as a schedule has them
    proven: bool


class _Cohort(NamedTuple):
    """Circuits that are alike, and start in the same period if they start then."""

    circuits: list[int]
    start: int
    end: int
    ways: list[tuple[Any, list[list[tuple[Chain, Any]]]]]  # how many take each way, and each chain
    slots: dict[SegmentPlan, list[tuple[int, Any]]]  # how many of each segment start at each slot


class ExactProgram:
    def __init__(
        self,
        outfitter: Outfitter,
        choices: list[Choices],
        worst: np.ndarray,
        slotted: bool,
        waits: bool,
    ) -> None:
        """Circuits may start late or never only if it `waits`. Raises TooLargeError."""
        self._outfitter, self._worst, self._slotted = outfitter, worst, slotted
        self._market, self._workload = market, workload = outfitter.market, outfitter.workload
        self._program, self._cohorts = CountedProgram(), list[_Cohort]()
        self._most = 2 * len(workload.new)
        self._lines = [
            LineVariables.add_to(self._program, market, period, outfitter.allowed, self._most)
            for period in range(market.periods)
        ]
        self._shortfall: list[tuple[Any, float]] = []
        self._waste: list[tuple[Any, float]] = []
        self._add_circuits(choices, waits)
        self._add_capacity()
        self._add_margins()
        self._bought = self._add_equipment()
        self._overdue = self._add_time()

    def solve(self, allowance: WorkAllowance, until: float) -> ExactPlan | None:
        """Return the best plan found. It fails least, then costs least, then buys latest."""
        program, market = self._program, self._market

        def minimise(terms: Terms, nodes: int = _NODES) -> ProgramResult:
            left = (until - allowance.used) * allowance.limit / (_WORK_A_NODE * program.size)
            nodes = nodes if allowance.by_clock else int(np.clip(left, min(nodes, _FEWEST), nodes))
            return program.minimise(terms, allowance, nodes, until)

        failings = [(left, worth * (market.ready + 1)) for left, worth in self._shortfall]
        proven = True
        if failings := [*failings, *((late, 1) for late in self._overdue)]:
            if not (result := minimise(failings)).found:
                return None
            proven, least = result.proven, sum(whole_value(x) * worth for x, worth in failings)
            program.require(failings, most=least + 0.5)
        costs = [term for lines in self._lines for term in lines.present_cost()]
        costs += [term for t, own in enumerate(market.holding) for term in self._equipment(t, own)]
        unit = max((abs(price) for _, price in costs), default=0) / 1_000 or 1
        costs = [(variable, price / unit) for variable, price in costs]
        if not (result := minimise(costs)).found:
            return None
        plan = self._read(max(result.bound, 0) * unit, proven and result.proven)
        program.require(costs, most=sum(whole_value(x) * price for x, price in costs) + 1e-7)
        early = [(x, 1.0) for lines in self._lines for x in (*lines.bought, *lines.lit.values())]
        early += [(x, 1.0) for bought in self._bought.values() for x in bought]
        if minimise([*early, *self._waste], max(_NODES // 30, 1)).found:
            return self._read(plan.bound, plan.proven)
        return plan

    def _add_circuits(self, choices: list[Choices], waits: bool) -> None:
        workload, market, program = self._workload, self._market, self._program
        alike = defaultdict(list)
        columns = workload.kind_of, workload.firsts, workload.ends, workload.values
        for circuit, key in enumerate(
            zip(*(c[workload.new].tolist() for c in columns), strict=True)
        ):
            alike[key].append(circuit)
        eases = np.diff(market.free, axis=0).any(axis=1) | (np.diff(market.years) > 0) & bool(
            market.budgets
        )
        easing = sorted({*(np.flatnonzero(eases) + 1).tolist(), *workload.ends.tolist()})
        for (kind, first, end, value), circuits in alike.items():
            count, terms = len(circuits), []
            for start in [first, *(later for later in easing if waits and first < later < end)]:
                cohort = self._cohort(circuits, start, end, choices[kind])
                terms += [(taken, 1) for taken, _ in cohort.ways]
                self._shortfall += [
                    (taken, value * (start - first)) for taken, _ in cohort.ways if start > first
                ]
            if waits or not terms:
                terms.append((never := program.variable(0, count), 1))
                self._shortfall.append((never, value * (end - first)))
            program.require(terms, count, count)

    def _cohort(self, circuits: list[int], start: int, end: int, choices: Choices) -> _Cohort:
        program, count, users = self._program, len(circuits), defaultdict(list)
        self._cohorts.append(cohort := _Cohort(circuits, start, end, [], {}))
        lengths = self._market.network.cm / max(self._market.network.cm.max(), 1) + 1
        for _, legs in choices:
            taken, own = program.variable(0, count), []
            for chains in legs:
                own.append(
                    [(c, program.variable(0, count) if chains[1:] else taken) for c in chains]
                )
                if chains[1:]:
                    program.require([(taken, -1), *((x, 1) for _, x in own[-1])], 0, 0)
                for chain, x in own[-1]:
                    size = sum(s.width * lengths[np.array(s.route) >> 1].sum() + 1 for s in chain)
                    self._waste.append((x, 1e-2 * size / self._most / chain[0].width))
                    for segment in chain:
                        users[segment].append((x, -1))
            cohort.ways.append((taken, own))
        for segment, terms in users.items() if self._slotted else ():
            slots = [(first, program.variable(0, 2 * count)) for first in self._firsts(segment)]
            program.require([*terms, *((x, 1) for _, x in slots)], 0, 0)
            cohort.slots[segment] = slots
        self._check_size()
        return cohort

    def _firsts(self, segment: SegmentPlan) -> list[int]:
        """Return the slots at which a segment may start."""
        usable = self._market.usable[self._outfitter.resources[list(segment.route)]].all(axis=0)
        low, high = self._market.edges[segment.band : segment.band + 2].tolist()
        firsts = range(low, high - segment.width + 1)
        return [
            f
            for f in firsts
            if usable[f : f + segment.width].all() and segment.wavelength in (ANY, f)
        ]

    def _chains(self, period: int) -> Iterator[tuple[Chain, Any]]:
        """Yield the chains that may be in use in a period, each with how many take it."""
        for cohort in self._cohorts:
            if cohort.start <= period < cohort.end:
                yield from (entry for _, legs in cohort.ways for leg in legs for entry in leg)

    @property
    def _busy(self) -> list[int]:
        """The periods in which something may start."""
        return sorted({cohort.start for cohort in self._cohorts})

    def _add_capacity(self) -> None:
        market, outfitter = self._market, self._outfitter
        for period in self._busy:
            rows, carrying = defaultdict(list), self._lines[period].carrying
            for chain, x in self._chains(period):
                for row, amount in outfitter.rows((chain,)):
                    rows[row].append((x, amount))
            for row, terms in rows.items():
                room, (resource, band) = (
                    -self._workload.held[period, row],
                    divmod(row, market.band_count),
                )
                if row < market.slots.size:
                    terms.append(
                        (carrying[market.link_of[resource], band], -market.slots[resource, band])
                    )
                else:
                    room += market.regenerators[row - market.slots.size]
                self._program.require(terms, most=room)
            if self._slotted:
                self._add_slots(period)
            self._check_size()

    def _add_slots(self, period: int) -> None:
        """Let no more runs cover a slot of a resource than it has fibers with that band."""
        market, resources, cells = self._market, self._outfitter.resources, defaultdict(list)

        def covered(segment: SegmentPlan, first: int) -> list[tuple[int, int, int]]:
            slots = range(first, first + segment.width)
            return [(resources[arc], segment.band, slot) for arc in segment.route for slot in slots]

        size = self._program.size
        for cohort in self._cohorts:
            for segment, slots in (
                cohort.slots.items() if cohort.start <= period < cohort.end else ()
            ):
                self._check_size(size := size + len(slots) * segment.width * len(segment.route))
                for first, x in slots:
                    for cell in covered(segment, first):
                        cells[cell].append((x, 1))
        alive = (
            chain for c, chain in self._outfitter.installed() if self._workload.ends[c] > period
        )
        held = Counter(cell for chain in alive for s in chain for cell in covered(s, s.wavelength))
        for cell, terms in cells.items():
            fibers = self._lines[period].carrying[market.link_of[cell[0]], cell[1]]
            self._program.require([*terms, (fibers, -1)], most=-held[cell])

    def _add_margins(self) -> None:
        """Light no band whose noise would take a lightpath that is in use past its budget."""
        least, budgets = self._outfitter.lengths[..., NOISE], self._outfitter.budgets[:, NOISE]
        added = self._worst[..., NOISE] - least
        for period in range(self._market.periods) if self._market.bands_interfere else ():
            users: dict[SegmentPlan, list[Any]] = defaultdict(list)
            for chain, x in self._chains(period):
                for segment in chain:
                    users[segment].append(x)
            alive = (
                chain for c, chain in self._outfitter.installed() if self._workload.ends[c] > period
            )
            installed = dict.fromkeys(segment for chain in alive for segment in chain)
            for segment in {**users, **installed}:
                links, band = [arc >> 1 for arc in segment.route], segment.band
                room, most = (
                    budgets[segment.mode] - least[links, band].sum(),
                    added[links, band].sum(),
                )
                if most > max(room, 0):
                    used = self._program.variable(segment in installed, 1)
                    self._program.require(
                        [(used, -self._most), *((x, 1) for x in users[segment])], most=0
                    )
                    lit = self._lines[period].lit.items()
                    terms = [(x, added[link, band] / most) for (link, _), x in lit if link in links]
                    self._program.require([*terms, (used, 1)], most=1 + max(room / most - 1e-5, 0))
            self._check_size()

    def _add_equipment(self) -> dict[StockPart, list[Any]]:
        """Return for each part with a price how many have been bought by each period."""
        market, outfitter, program = self._market, self._outfitter, self._program
        bought: dict[StockPart, list[Any]] = {}
        installed = [
            (c, part) for c, chain in outfitter.installed() for part in outfitter.parts(chain)
        ]
        for period in self._busy if outfitter.end_prices.any() else ():
            users, used = defaultdict(list), Counter[tuple[StockPart, int]]()
            for chain, x in self._chains(period):
                for part, side, count in outfitter.parts(chain):
                    users[part, side].append((x, count))
            for circuit, (part, side, count) in installed:
                used[part, side] += count * int(self._workload.ends[circuit] > period)
            for (part, side), terms in users.items():
                if part not in bought:
                    bought[part] = [program.variable() for _ in range(market.periods)]
                spare = self._workload.owned[part] - used[part, side]
                program.require([*terms, (bought[part][period], -1)], most=spare)
            self._check_size()
        return bought

    def _equipment(self, period: int, factor: float) -> list[tuple[Any, float]]:
        scenario = self._market.scenario
        return [(x[period], factor * part_price(scenario, p)) for p, x in self._bought.items()]

    def _add_time(self) -> list[Any]:
        """Keep what is bought, and keep to the budgets. Return whether each period is overdue."""
        market, program = self._market, self._program
        owned = [
            [
                *lines.bought,
                *lines.lit.values(),
                *lines.built.values(),
                *(x[t] for x in self._bought.values()),
            ]
            for t, lines in enumerate(self._lines)
        ]
        for before, after in pairwise(owned):
            for earlier, later in zip(before, after, strict=True):
                program.require([(later, 1), (earlier, -1)], least=0)
        for year, most in market.budgets.items():
            spent, unit = [], max(most, 1e-9)
            for t in np.flatnonzero(market.years == year).tolist():
                for period, sign in [(t, 1), (t - 1, -1)][: 1 + (t > 0)]:
                    level = sign * market.levels[t] * 1_000 / max(unit, market.pair_prices.max())
                    spent += [*self._lines[period].worth(level), *self._equipment(period, level)]
            program.require(spent, most=most * 1_000 / max(unit, market.pair_prices.max()))
        overdue = [program.variable(0, 1) for _ in range(market.ready)]
        for late, lines in zip(overdue, self._lines, strict=False):
            for x in (*lines.bought, *lines.lit.values()):
                program.require([(x, 1), (late, -self._most)], most=0)
        return overdue

    def _check_size(self, size: int = 0) -> None:
        if max(size, self._program.size) > MOST_TERMS:
            raise TooLargeError

    def _read(self, bound: float, proven: bool) -> ExactPlan:
        workload = self._workload
        options: list[Option] = [() for _ in workload.new]
        starts = workload.ends[workload.new]
        for cohort in self._cohorts:
            firsts = {
                s: [f for f, x in own for _ in range(whole_value(x))]
                for s, own in cohort.slots.items()
            }
            circuits = (circuit for circuit in cohort.circuits if not options[circuit])
            for _, legs in cohort.ways:
                taken = ([c for c, x in leg for _ in range(whole_value(x))] for leg in legs)
                for option in zip(*taken, strict=True):
                    if self._slotted:
                        option = tuple(
                            tuple(s._replace(wavelength=firsts[s].pop()) for s in c) for c in option
                        )
                    options[circuit := next(circuits)], starts[circuit] = option, cohort.start
        lines = Lines(*map(np.array, zip(*(own.read() for own in self._lines), strict=True)))
        owned = tuple(
            workload.owned + Counter({p: whole_value(x[t]) for p, x in self._bought.items()})
            for t in range(self._market.periods)
        )
        shortfall = float(workload.values[workload.new] @ (starts - workload.firsts[workload.new]))
        failings = shortfall, self._market.overdue(lines)
        return ExactPlan(options, starts, lines, owned, bound, failings, proven)
