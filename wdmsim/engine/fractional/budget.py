"""One run's allowance of time or work, and the solver calls that keep to it."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

from wdmsim.engine.algorithm import Effort, Progress
from wdmsim.engine.clock import Stopwatch
from wdmsim.engine.solvers import interrupting, repeatable_cp_sat
from wdmsim.errors import InputError

NO_ANSWER_YET = (
    "The run was stopped before this algorithm had an answer. Allow it more time, or use "
    '"auto", which returns the best that it has found.'
)

_STEPS_PER_SOLVER_SECOND = 20_000  # CP-SAT's deterministic seconds


class WorkLimit:
    """Ends at the time limit, when the work is spent, or on cancel; otherwise never."""

    def __init__(self, effort: Effort, kept_seconds: float = 0.0) -> None:
        """`kept_seconds` of the time limit are left for whatever follows."""
        self.effort = effort
        self._watch = Stopwatch()
        self._kept_seconds = kept_seconds
        self._steps_left = math.inf if effort.work is None else effort.work

    @property
    def seconds_left(self) -> float:
        if self.effort.cancel.is_set():
            return 0.0
        if self.effort.seconds is None:
            return math.inf
        return max(0.0, self.effort.seconds - self._kept_seconds - self._watch.seconds)

    @property
    def spent(self) -> bool:
        return self._steps_left <= 0 or self.seconds_left == 0

    def charge(self, steps: float) -> None:
        self._steps_left -= steps

    def report(self, value: float, bound: float) -> None:
        if self.effort.report:
            self.effort.report(Progress(self._watch.seconds, value, bound))

    def check(self) -> None:
        """For a method that has nothing to show until it ends."""
        if self.seconds_left == 0:
            raise InputError(NO_ANSWER_YET)

    def interrupting(self, stop: Callable[[], object]) -> AbstractContextManager[None]:
        """Call `stop` once time is up."""
        return interrupting(stop, lambda: self.seconds_left == 0)

    def solve(self, model: Any, least_seconds: float = 1, **parameters: object) -> tuple[Any, Any]:
        """Run CP-SAT repeatably, and return the solver and its status.

        However little work is left, it gets `least_seconds` of its deterministic time.
        """
        solver = repeatable_cp_sat(max(self._steps_left / _STEPS_PER_SOLVER_SECOND, least_seconds))
        solver.parameters.random_seed = self.effort.seed % 2**31
        for name, value in parameters.items():
            setattr(solver.parameters, name, value)
        with self.interrupting(solver.stop_search):
            status = solver.solve(model)
        self.charge(solver.deterministic_time * _STEPS_PER_SOLVER_SECOND)
        return solver, status
