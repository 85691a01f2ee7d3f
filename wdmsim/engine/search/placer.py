"""One thread's board, as the strategies see it: lay a plan out, change the fibers, make moves."""

import math
import os

import numpy as np

from wdmsim.engine.problem import NONE, Problem
from wdmsim.engine.record import Budget
from wdmsim.engine.search.board import (
    BLOCKED,
    NOBODY,
    UNIT,
    WAITING,
    Board,
    Cells,
    Lightpaths,
    Rules,
    add_fibers,
    lay_out,
    refresh_tolls,
)
from wdmsim.engine.search.fixed_routes import place_on_routes
from wdmsim.engine.solution import Solution, value_of, value_of_fibers
from wdmsim.model.routes import Routes

_FADING = float(
    os.environ.get("DEC", 0.03)
)  # the share of what weights have learnt that they lose in a round
_ROUND = 4  # steps for each lightpath
_SLICE_SECONDS = 0.01  # between looks at the clock and for Ctrl-C
_SLICE_STEPS = 2_000  # the first slice, and all of them in a run that must repeat
_RESERVED = -(2**30)  # as a cell's room


class Placer:
    """Places lightpaths on fixed routes. `lay_out` comes first."""

    insist = Rules(growth=UNIT, heat=math.inf)  # every lightpath is placed, whatever it evicts
    board: Board
    fibers: np.ndarray

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.problem, self.rng = problem, rng
        self.immovable = (problem.pins != NONE) & (problem.routes.hops > 0)
        self.homes = np.full(len(problem), NOBODY, dtype=np.int32)
        self.weigh(self.resting_weights())
        self._order = np.lexsort((problem.pins == NONE, ~self.immovable))
        self._slice = _SLICE_STEPS
        self._steps_unfaded = 0

    def resting_weights(self) -> np.ndarray:
        """In units: the weight of each lightpath before it has been in any trouble."""
        return np.minimum(self.problem.routes.hops, 100) * float(os.environ.get("FW", 1))

    def weigh(self, units: np.ndarray) -> None:
        """Set each lightpath's weight, from the next `lay_out` on."""
        weights = units.astype(np.int32) * UNIT + self.rng.integers(1, UNIT, len(units), np.int32)
        self._weights = np.where(self.immovable, np.int32(BLOCKED), weights)

    def lay_out(self, plan: Solution, fibers: np.ndarray, width: int) -> None:
        """Start afresh from a plan, on `width` wavelengths. What does not fit waits in the pool."""
        network = self.problem.network
        self.fibers = np.minimum(fibers, len(self.problem)).astype(np.int32)
        room = np.where(network.usable(width), self.fibers[:, None], np.int32(_RESERVED))
        paths = Lightpaths(
            *self._store(plan.routes), plan.wavelengths.copy(), self._weights, self.homes
        )
        cells = Cells(
            room,
            tolls=np.where(room > 0, np.int32(0), np.int32(BLOCKED)),
            first=np.full(room.shape, NOBODY, dtype=np.int32),
            chain=np.empty((len(paths.arcs), 3), dtype=np.int32),
            arc_shift=0 if network.simplex else 1,
        )
        pressure = np.zeros(len(room), dtype=np.int64)
        pool = np.empty(len(self.problem), dtype=np.int32)
        self.board = Board(paths, cells, pressure, pool, np.array([0, self.rng.integers(2**62)]))
        lay_out(self.board, self._order)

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

    def place(self, budget: Budget, steps: float, rules: Rules | None = None) -> bool:
        """Make up to so many moves, and say whether that emptied the pool."""
        while self.waiting and steps >= 1 and not budget.spent:
            asked, began = int(min(self._slice, steps, budget.steps)), budget.seconds
            made = self._move(rules or self.insist, asked)
            budget.spend(made)
            steps -= made
            if budget.timed and made == self._slice:
                self._slice = made * 2 if began - budget.seconds < _SLICE_SECONDS else made // 2 + 1
            if rules is None and self.waiting:
                self._fade(made)
        return not self.waiting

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

    def _fade(self, steps: int) -> None:
        """Let old trouble be forgotten, which also keeps the weights from their ceiling."""
        self._steps_unfaded += steps
        if self._steps_unfaded >= _ROUND * len(self.problem) + _SLICE_STEPS:
            self._steps_unfaded = 0
            learnt = self._weights / UNIT - self.resting_weights()
            faded = self._weights - UNIT * (_FADING * learnt + self.rng.random(len(learnt))).astype(
                np.int32
            )
            np.copyto(self._weights, faded, where=~self.immovable & (learnt > 1))
            refresh_tolls(self.board)

    def _store(self, routes: Routes) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return routes.starts, routes.hops, routes.arcs

    def _routes(self) -> Routes:
        return self.problem.routes

    def _move(self, rules: Rules, steps: int) -> int:
        return place_on_routes(self.board, np.empty(self.width, dtype=np.int32), rules, steps)
