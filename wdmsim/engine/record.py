"""What cooperating solvers share: the best solution and bound so far, and what they may spend."""

import math
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import replace
from threading import Lock, get_ident

from wdmsim.engine.algorithm import Effort, Progress
from wdmsim.engine.bounds.loads import load_bound
from wdmsim.engine.clock import Stopwatch
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.solution import Bound, Solution, tightest

DEFAULT_SECONDS = 10.0  # for an effort that states neither time nor work
_REPORT_EVERY = 0.05  # seconds
_POLL_SECONDS = 0.01


class Incumbent:
    """The best solution and the best bound so far. Any thread may offer either."""

    def __init__(self, problem: Problem, effort: Effort) -> None:
        self.problem, self.effort = problem, effort
        self.watch = Stopwatch()
        self.best: Solution | None = None
        self.bound = load_bound(problem)
        self.closed = False  # the two have met, or the caller has left
        self._lock, self._callers_thread = Lock(), get_ident()
        self._reported = (-math.inf, math.nan, math.nan)

    @property
    def value(self) -> float:
        """The best value so far, or the worst imaginable."""
        if self.best:
            return self.best.value
        return -math.inf if self.problem.objective is Objective.MAX_ACCEPTED else math.inf

    def _beaten_by(self, value: float) -> bool:
        maximising = self.problem.objective is Objective.MAX_ACCEPTED
        return value > self.value + 1e-9 if maximising else value < self.value - 1e-9

    def offer(self, solution: Solution) -> None:
        """Keep the solution if it carries all that it must and is the best so far."""
        missing = solution.wavelengths == NONE
        if self.problem.objective is Objective.MAX_ACCEPTED:
            missing &= self.problem.required
        with self._lock:
            if not missing.any() and self._beaten_by(solution.value):
                self.best = solution
                self._check_gap()
        self.report()

    def prove(self, bound: Bound | None) -> None:
        """Keep the bound if it is the best so far."""
        with self._lock:
            self.bound = tightest(self.problem.objective, self.bound, bound)
            self._check_gap()
        self.report()

    def report(self, *, now: bool = False) -> None:
        """Tell the caller of any news, on the caller's own thread only."""
        if self.effort.report and self.best and get_ident() == self._callers_thread:
            news = (self.watch.seconds, self.best.value, self.bound.value)
            due = now or news[0] >= self._reported[0] + _REPORT_EVERY
            if due and news[1:] != self._reported[1:]:
                self._reported = news
                self.effort.report(Progress(*news))

    def _check_gap(self) -> None:
        if self.best and replace(self.best, bound=self.bound).optimal:
            self.closed = True


class Budget:
    """The time and the search steps that one stage may spend on a record."""

    def __init__(
        self, record: Incumbent, until: float, steps: float, whole: "Budget | None"
    ) -> None:
        self.record = record
        self._until, self._steps, self._whole = until, steps, whole

    @staticmethod
    def of(record: Incumbent) -> "Budget":
        """All that the caller allows."""
        seconds, work = record.effort.seconds, record.effort.work
        if seconds is None:
            seconds = DEFAULT_SECONDS if work is None else math.inf
        return Budget(record, seconds, math.inf if work is None else work, None)

    def part(self, share: float, *, seconds: float = math.inf, steps: float = math.inf) -> "Budget":
        """A share of what is left, up to these limits. A run that must repeat ignores `seconds`."""
        until = math.inf
        if self.timed:
            until = self.record.watch.seconds + min(seconds, share * self.seconds)
        return Budget(self.record, until, min(steps, share * self._steps), self)

    @property
    def timed(self) -> bool:
        """False where only steps count, so that the run repeats exactly."""
        return self._until < math.inf

    @property
    def seconds(self) -> float:
        return max(0.0, self._until - self.record.watch.seconds)

    @property
    def steps(self) -> float:
        return self._steps

    @property
    def spent(self) -> bool:
        """Whether to stop: nothing is left, nothing better can exist, or the caller cancelled."""
        record = self.record
        return (
            record.closed or self._steps < 1 or self.seconds == 0 or record.effort.cancel.is_set()
        )

    def spend(self, steps: int) -> None:
        self._steps -= steps
        if self._whole:
            self._whole.spend(steps)

    def as_effort(self, start: Solution | None) -> Effort:
        """What is left, to hand to another algorithm."""
        seconds = self.seconds if self.timed else None
        work = None if self._steps == math.inf else int(self._steps)
        return replace(self.record.effort, seconds=seconds, work=work, start=start, report=None)

    def run_on_threads(
        self, *jobs: Callable[[], object], stop: Callable[[], object] = bool
    ) -> None:
        """Run the jobs while this thread reports progress and stays awake to Ctrl-C.

        `stop` is called, again and again, once jobs that cannot watch the budget should end.
        """
        with ThreadPoolExecutor(len(jobs)) as pool:
            running = {pool.submit(job) for job in jobs}
            try:
                while running:
                    done, running = wait(running, _POLL_SECONDS, FIRST_EXCEPTION)
                    for job in done:
                        job.result()
                    self.record.report()
                    if self.spent:
                        stop()
            except BaseException:
                self.record.closed = True
                while wait(running, _POLL_SECONDS).not_done:
                    stop()
                raise
