"""One thread's board, as the strategies see it: lay a plan out, change the fibers, make moves."""

import math
from functools import cached_property

import numpy as np

from wdmsim.engine.problem import NONE, Problem
from wdmsim.engine.record import Budget
from wdmsim.engine.runs import runs_of
from wdmsim.engine.search.board import (
    BLOCKED,
    HEAVIEST,
    NOBODY,
    UNIT,
    WAITING,
    Board,
    Cells,
    LightpathArrays,
    MoveRules,
    RunTolls,
    add_fibers,
    lay_out,
    refresh_tolls,
)
from wdmsim.engine.search.fixed_routes import place_on_routes
from wdmsim.engine.solution import Solution, value_of, value_of_fibers
from wdmsim.model.routes import Routes

MOST_UNITS = HEAVIEST // UNIT
_ROUND = 4  # steps for each lightpath
_FADING = 0.03  # the share of what weights have gained that they lose in a round
_COOLING = 16  # rounds after which weights grow and fade at half their first pace
_CYCLE = 200  # rounds after which they return to it
_SLICE_SECONDS = 0.01  # between looks at the clock and for Ctrl-C
_SLICE_STEPS = 2_000  # in a run that must repeat
_FIRST_SLICE = 16  # in a timed one
_SKEW_TOLL = 2.5  # as a multiple of the mean resting weight
_RESERVED = -(2**30)  # as a cell's room


class Placer:
    """Places lightpaths on fixed routes. `lay_out` comes first."""

    fare_price = 0
    board: Board
    fibers: np.ndarray

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem, self.rng = problem, rng
        self.immovable = (problem.pins != NONE) & (problem.routes.hops > 0)
        self.homes = np.full(len(problem), NOBODY, dtype=np.int32)
        self.weigh(self.resting_weights)
        self._skew_toll = int(_SKEW_TOLL * UNIT * self.resting_weights.mean())
        self._order = np.lexsort((problem.pins == NONE, ~self.immovable))
        self._slice = _FIRST_SLICE
        self.moves = self._steps_unfaded = self._rounds = 0

    @cached_property
    def resting_weights(self) -> np.ndarray:
        """In units: the weight of each lightpath before it has been in any trouble."""
        return np.minimum(self.problem.routes.hops, 100)

    def weigh(self, units: np.ndarray, worths: np.ndarray | int = MOST_UNITS) -> None:
        """Set each lightpath's weight and its ceiling, in units, from the next `lay_out` on."""
        weights = (np.minimum(units, worths) * UNIT).astype(np.int32)
        weights += self.rng.integers(1, UNIT, len(units), np.int32)
        self._weights = np.where(self.immovable, np.int32(BLOCKED), weights)
        self._worths = np.full(len(units), worths * UNIT + UNIT).astype(np.int32)

    def lay_out(self, plan: Solution, fibers: np.ndarray, width: int) -> None:
        """Start afresh from a plan, on `width` wavelengths. What does not fit waits in the pool."""
        network, routes = self.problem.network, self._completed(plan.routes)
        self.fibers = np.minimum(fibers, len(self.problem)).astype(np.int32)
        room = np.where(network.usable(width), self.fibers[:, None], np.int32(_RESERVED))
        paths = LightpathArrays(
            *self._store(routes),
            plan.wavelengths.copy(),
            self._weights,
            self._worths,
            self.homes,
        )
        cells = Cells(
            room,
            tolls=np.where(room > 0, np.int32(0), np.int32(BLOCKED)),
            first=np.full(room.shape, NOBODY, dtype=np.int32),
            chain=np.empty((len(paths.arcs), 3), dtype=np.int32),
            arc_shift=0 if network.simplex else 1,
            runs=runs_of(self.problem, self.problem.widths_by_band(routes), width, self._skew_toll),
            run_tolls=self._run_tolls(width),
        )
        pressure = np.zeros(len(room), dtype=np.int64)
        pool = np.empty(len(self.problem), dtype=np.int32)
        self.board = Board(paths, cells, pressure, pool, np.array([0, self.rng.integers(2**62)]))
        lay_out(self.board, self._order)
        self._rounds = 0

    @property
    def waiting(self) -> int:
        return int(self.board.state[WAITING])

    @property
    def width(self) -> int:
        return self.board.cells.room.shape[1]

    def add_fibers(self, resource: int, change: int) -> None:
        """Add one fiber to a resource, or with -1 take one away."""
        self.fibers[resource] += change
        add_fibers(self.board, int(resource), change)

    def place(
        self, budget: Budget, steps: float, *, heat: float = math.inf, pace: float | None = None
    ) -> bool:
        """Make up to so many moves, and say whether that emptied the pool.

        At infinite heat each lightpath is placed, whatever it evicts. `pace` is how fast weights
        grow, in units a hop; by default it falls as the search goes on.
        """
        while self.waiting and steps >= 1 and not budget.spent:
            most = self._slice if budget.timed else _SLICE_STEPS
            asked, began = int(min(most, steps, budget.steps)), budget.seconds
            growth = int(UNIT * (self._cooling if pace is None else pace))
            rules = MoveRules(growth, UNIT * heat, self.fare_price)
            made = self._move(rules, asked)
            budget.spend(made)
            steps -= made
            self.moves += made
            if budget.timed and made == self._slice:
                self._slice = made * 2 if began - budget.seconds < _SLICE_SECONDS else made // 2 + 1
            if growth and self.waiting:
                self._fade(made)
        return not self.waiting

    def save(self) -> list[np.ndarray]:
        """A copy of the state, to `restore` later. The pool must be empty."""
        return [array.copy() for array in self._changing_arrays()]

    def restore(self, saved: list[np.ndarray]) -> None:
        for array, copy in zip(self._changing_arrays(), saved, strict=True):
            array[:] = copy
        self.board.state[WAITING] = 0

    def _changing_arrays(self) -> list[np.ndarray]:
        paths, cells = self.board.lightpaths, self.board.cells
        routes = [] if self.problem.routes_fixed else [paths.hops, paths.arcs]
        tables = [cells.room, cells.tolls, cells.first, cells.chain]
        if cells.runs and cells.run_tolls:
            tables += [cells.runs.widths, cells.run_tolls.tolls]
        return [self.fibers, paths.wavelengths, paths.weights, *routes, *tables]

    def fibers_in_use(self) -> np.ndarray:
        room = self.board.cells.room
        return self.fibers - room.min(axis=1, where=room >= 0, initial=2**30).clip(max=self.fibers)

    def solution(self) -> Solution:
        """The plan on the board, without the lightpaths in the pool."""
        problem, routes = self.problem, self._routes()
        wavelengths = self.board.lightpaths.wavelengths.copy()
        if problem.objective.counts_fibers:
            return Solution(routes, wavelengths, value_of_fibers(problem, self.fibers_in_use()))
        return Solution(routes, wavelengths, value_of(problem, routes, wavelengths))

    @property
    def _cooling(self) -> float:
        """Fast learning finds the bottlenecks, and slow learning packs the last channels."""
        return _COOLING / (_COOLING + self._rounds % _CYCLE)

    def _fade(self, steps: int) -> None:
        """Let old trouble be forgotten, which also keeps the weights from their ceiling."""
        self._steps_unfaded += steps
        if self._steps_unfaded >= _ROUND * len(self.problem) + _SLICE_STEPS:
            gained = (self._weights / UNIT - self.resting_weights) * ~self.immovable
            lost = _FADING * self._cooling * gained + self.rng.random(len(gained))
            self._weights -= UNIT * np.where(gained > 1, lost, 0).astype(np.int32)
            refresh_tolls(self.board)
            self._steps_unfaded, self._rounds = 0, self._rounds + 1

    def _completed(self, routes: Routes) -> Routes:
        return routes.filled_from(self.problem.first_routes) if 0 in routes.hops else routes

    def _run_tolls(self, width: int) -> RunTolls | None:
        return None

    def _store(self, routes: Routes) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return routes.starts, routes.hops, routes.arcs

    def _routes(self) -> Routes:
        return self.problem.routes

    def _move(self, rules: MoveRules, steps: int) -> int:
        return place_on_routes(self.board, np.empty(self.width, dtype=np.int32), rules, steps)
