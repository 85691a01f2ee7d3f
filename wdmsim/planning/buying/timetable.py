"""Which cells of which fibers each circuit holds in which periods, and what is lit by when."""

from typing import NamedTuple

import numpy as np

from wdmsim.model.lightpaths import Lightpaths
from wdmsim.model.routes import Routes, spans
from wdmsim.planning.buying import ejection
from wdmsim.planning.buying.allowance import WorkAllowance
from wdmsim.planning.buying.cells import (
    BLOCKED,
    FREE,
    IMMOVABLE,
    NONE,
    WEIGHT,
    WORK,
    CellTable,
    Menu,
    RunSurvey,
    Wanted,
    best_option,
    new_survey,
)
from wdmsim.planning.buying.ejection import Places, Pool
from wdmsim.planning.buying.market import Lines
from wdmsim.planning.buying.menu import MenuLayout

_WORK_A_LOOK, _WORK_A_CALL = 4e-9, 1.5e-4
_LOOKS_A_CALL = 100_000_000  # compiled code cannot be interrupted, so it is called in short turns
_TIE = 1e-4  # the share of a pair's price that waste counts for, in a wish
_MORE = 1 + 1e-9  # so that a cost is within a cap that equals it


class Memento(NamedTuple):
    """All that a search changes in a timetable."""

    lines: Lines
    places: Places
    holders: np.ndarray
    caps: np.ndarray
    starts: np.ndarray


class Wish(NamedTuple):
    """What would let one circuit in, with nothing ejected."""

    price: float
    option: int
    needs: frozenset[tuple[int, int]]  # (link, band): one more pair with that band


class Timetable:
    """The new circuits of a workload, numbered from 0, on lines that grow over the periods.

    A circuit may take only the fibers that are lit when it starts.
    """

    def __init__(
        self,
        layout: MenuLayout,
        allowance: WorkAllowance,
        seed: int,
        kinds: np.ndarray | None = None,
    ) -> None:
        """`kinds` has each circuit's place in the menu, by default its kind."""
        self.layout, self.menu, self.allowance = layout, (menu := layout.menu), allowance
        self.workload, self.market = (workload := layout.outfitter.workload), workload.market
        new, count = workload.new, len(workload.new)
        self.firsts, self.ends = workload.firsts[new], workload.ends[new]
        self.kinds = workload.kind_of[new] if kinds is None else kinds
        owners = np.arange(len(menu.options) - 1).repeat(np.diff(menu.options))
        least = np.full(len(menu.options) - 1, np.inf)
        np.minimum.at(least, owners, menu.costs)
        self.least_costs = least[self.kinds]  # infinite for a circuit with no option
        epochs = np.column_stack(
            [workload.epochs.searchsorted(p) for p in (self.firsts, self.ends)]
        )
        self.values = workload.values[new]
        terms = self.firsts.copy(), epochs, self.values.copy(), self.least_costs * _MORE
        weights = np.full(count + 2, WEIGHT)
        weights[[BLOCKED, FREE]] = IMMOVABLE, 0
        sizes = (WEIGHT * layout.sizes[self.kinds]).astype(np.int64)
        self.wanted = Wanted(self.kinds, *terms, weights, sizes, np.full(count, NONE))
        runs, hops = (np.diff(a).max(initial=1) for a in (menu.runs, menu.hops[menu.runs]))
        self.places, best = (
            Places(
                *(np.full(shape, NONE, np.int32) for shape in (count, (count, runs), (count, hops)))
            )
            for _ in range(2)
        )
        waiting, changed = np.zeros((2, count + 1), np.int64)
        self._pool = Pool(waiting, changed, np.zeros(count, bool), best)
        self._needed = np.zeros((hops, 2), np.int64)
        shape = len(self.market.link_of) + len(layout.stores), self.market.band_count
        lit = np.zeros((self.market.periods, *shape), np.int64)
        lit[:, len(self.market.link_of) :] = layout.store_fibers[:, None]
        holders = layout.holders(max(lit.max(), self.market.free.max()) + 1)
        rest = np.zeros(shape), np.array([seed % 2**30 + 1, 0, 0, 0])
        self.cells = CellTable(holders, lit, np.full(shape, np.inf), *rest)
        self._survey = new_survey(menu.sizes.max(initial=0) + 1, shape[0], menu.edges[-1])
        self.light(self.market.today())

    @property
    def placed(self) -> np.ndarray:
        return self.places.options != NONE

    def waiting(self, circuits: np.ndarray) -> np.ndarray:
        """Return those of these circuits that have options but no place."""
        return circuits[
            (self.places.options[circuits] == NONE) & (self.least_costs[circuits] < np.inf)
        ]

    def light(self, lines: Lines) -> None:
        """Have these lines, by period. No circuit may be on a fiber that they lack."""
        self.lines, holders, links = lines, self.cells.holders, self.market.link_of
        self.cells.lit[:, : len(links)] = (lines.pairs[..., None] * lines.bands)[:, links]
        if (lack := lines.pairs.max() + 1 - holders.shape[1]) > 0:
            more = holders[:, -1:].repeat(max(lack, holders.shape[1] // 4), axis=1)
            self.cells = self.cells._replace(holders=np.concatenate([holders, more], axis=1))

    def fit(self, circuits: np.ndarray, stops: bool = False) -> int:
        """Give each in turn a free place. If this `stops`, return the turn that finds none."""
        turn = ejection.fit(*self._arrays, self.places, self._pool, circuits, stops)
        self._charge()
        return turn

    def eject(
        self, circuits: np.ndarray, patience: int, until: float = 1.0, thrift: float = 1.0
    ) -> np.ndarray:
        """Seek places for those of these circuits that wait. Return those that then do.

        A wasteful option counts `thrift` times as much as usual.
        """
        menu = self.menu if thrift == 1 else self.menu._replace(waste=thrift * self.menu.waste)
        self.wanted.weights[:BLOCKED], idle, waiting = self.wanted.sizes, 0, self.waiting(circuits)
        while len(waiting) and idle < patience and not self.allowance.past(until):
            self._pool.waiting[0], self._pool.waiting[1 : len(waiting) + 1] = len(waiting), waiting
            limits, before = (patience - idle, _LOOKS_A_CALL), len(waiting)
            since = ejection.eject(menu, *self._arrays[1:], self.places, self._pool, *limits)
            self._charge()
            waiting = self.waiting(circuits)
            idle = since if len(waiting) < before and since < limits[0] else idle + since
        return waiting

    def wish(self, circuit: int, tolls: np.ndarray) -> Wish | None:
        """Return a circuit's cheapest way in, where one more pair with a band has these prices."""
        cells, menu, caps, links = self.cells, self.menu, self.wanted.caps, self.market.link_of
        cap, caps[circuit], cells.tolls[: len(links)] = caps[circuit], np.inf, tolls[links]
        arrays = *self._arrays, circuit
        extras = menu.costs + _TIE * self.market.pair_prices.min() * menu.waste
        price, option = best_option(*arrays, False, extras, 1.0, 0.0)
        count = 0 if option == NONE else ejection.wish(*arrays, option, self._needed)
        caps[circuit], cells.tolls[:] = cap, np.inf
        self._charge()
        needs = frozenset((int(links[r]), band) for r, band in self._needed[:count].tolist())
        return None if option == NONE else Wish(price - self.least_costs[circuit], option, needs)

    def allow(self, circuits: np.ndarray | int, options: np.ndarray | int) -> None:
        """Let circuits take options that are as dear as these."""
        caps = self.wanted.caps
        caps[circuits] = np.maximum(caps[circuits], self.menu.costs[options] * _MORE)

    def favour(self, circuits: np.ndarray, options: np.ndarray) -> None:
        """Have circuits take these options where they are free."""
        self.wanted.favourites[circuits] = options
        self.allow(circuits, options)

    def put_back(self, circuit: int, places: Places) -> bool:
        """Give a circuit that waits its place among these, lit or not, if that is free."""
        for own, theirs in zip(self.places, places, strict=True):
            own[circuit] = theirs[circuit]
        if not ejection.write(*self._arrays[:3], self.places, circuit, circuit):
            self.remove(np.array([circuit]))
        return bool(self.places.options[circuit] != NONE)

    def remove(self, circuits: np.ndarray) -> None:
        for circuit in circuits.tolist():
            ejection.write(*self._arrays[:3], self.places, circuit, FREE)
        self.places.options[circuits] = NONE

    def start(self, circuits: np.ndarray | int, period: np.ndarray | int) -> None:
        """Have circuits that wait start in another period."""
        self.wanted.starts[circuits] = period
        self.wanted.epochs[circuits, 0] = self.workload.epochs.searchsorted(period)

    def memento(self) -> Memento:
        self.allowance.charge(_WORK_A_CALL + 2e-9 * self.cells.holders.size)
        places, wanted = Places(*map(np.copy, self.places)), self.wanted
        arrays = map(np.copy, (self.cells.holders, wanted.caps, wanted.starts))
        return Memento(self.lines.copy(), places, *arrays)

    def restore(self, memento: Memento) -> None:
        self.places = Places(*map(np.copy, memento.places))
        self.cells = self.cells._replace(holders=memento.holders.copy())
        self.wanted.caps[:] = memento.caps
        self.start(np.arange(len(self.kinds)), memento.starts)
        self.light(memento.lines.copy())

    def hops(self, circuits: np.ndarray) -> tuple[np.ndarray, ...]:
        """Return the circuit, link, band and fiber of each hop of these circuits."""
        menu, places, links = self.menu, self.places, self.market.link_of
        circuits = circuits[places.options[circuits] != NONE]
        options = places.options[circuits]
        first_runs, counts = menu.runs[options], menu.runs[options + 1] - menu.runs[options]
        runs, owners, first_runs = (
            spans(first_runs, counts),
            *np.repeat([circuits, first_runs], counts, 1),
        )
        bands = menu.edges.searchsorted(places.cells[owners, runs - first_runs], "right") - 1
        counts = menu.hops[runs + 1] - menu.hops[runs]
        hops = spans(menu.hops[runs], counts)
        real = menu.resources[hops] < len(links)
        owners, bands, first_hops = np.repeat([owners, bands, menu.hops[first_runs]], counts, 1)[
            :, real
        ]
        self.allowance.charge(2 * _WORK_A_CALL + 1e-7 * len(hops))
        hops = hops[real]
        return owners, links[menu.resources[hops]], bands, places.fibers[owners, hops - first_hops]

    def used_lines(self) -> Lines:
        """Return the lines with each pair and band lit when it is first used."""
        circuits, *hops = self.hops(np.arange(len(self.kinds)))
        return self.market.lines_for(self.wanted.starts[circuits], *hops)

    def score(self) -> tuple[float, int, float, float]:
        """Return what to keep low, in this order. The cost takes no account of spares."""
        placed, starts, market, lines = self.placed, self.wanted.starts, self.market, self.lines
        waits = np.where(placed, starts, self.ends) - self.firsts
        equipment = self.menu.costs[self.places.options[placed]] @ market.weights[starts[placed]]
        cost = float(f"{market.present_cost(lines) + equipment:.10g}")
        lit = (lines.pairs * lines.bands.sum(axis=2) * market.pair_prices).sum()
        shortfall = float(waits @ self.workload.values[self.workload.new])
        return shortfall, market.overdue(lines), cost, float(f"{lit:.10g}")

    def lightpaths(self) -> Lightpaths:
        """Return those of the placed circuits, which are numbered as in the workload."""
        rows, routes, fibers = [], [], list[int]()
        placed = np.flatnonzero(self.placed)
        own = (table[placed].tolist() for table in self.places)
        for circuit, option, cells, hops in zip(
            self.workload.new[placed].tolist(), *own, strict=True
        ):
            chains = enumerate(self.layout.options[option])
            segments = [(leg, segment) for leg, chain in chains for segment in chain]
            for (leg, segment), cell in zip(segments, cells, strict=False):
                rows.append((circuit, leg, cell * self.layout.unit, segment.width, segment.mode))
                routes.append(segment.route)
            fibers += hops[: sum(len(segment.route) for _, segment in segments)]
        circuits, legs, firsts, widths, modes = np.array(rows, np.int64).reshape(-1, 5).T.copy()
        where = Routes.from_lists(routes), firsts, np.array(fibers, np.int64)
        return Lightpaths(circuits, legs, *where, widths, modes)

    @property
    def _arrays(self) -> tuple[Menu, CellTable, Wanted, RunSurvey]:
        return self.menu, self.cells, self.wanted, self._survey

    def _charge(self) -> None:
        looks, self.cells.state[WORK] = int(self.cells.state[WORK]), 0
        self.allowance.charge(_WORK_A_CALL + _WORK_A_LOOK * looks)
