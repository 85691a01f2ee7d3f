"""What a study hands its tasks to. The outcomes never depend on who worked them out."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, nullcontext
from dataclasses import dataclass
from itertools import islice
from numbers import Integral
from queue import Empty, SimpleQueue
from typing import Any

from wdmsim.engine.search.threads import cores
from wdmsim.errors import InputError
from wdmsim.model.scenario import Scenario
from wdmsim.sim.policies import is_users
from wdmsim.sim.result import SimulationResult
from wdmsim.sim.run import check_runnable
from wdmsim.state.kept_routes import forget_routes
from wdmsim.studies.running.checkpoint import Checkpoint
from wdmsim.studies.running.cluster import ClusterPool
from wdmsim.studies.running.local import LocalPool
from wdmsim.studies.running.task import Task, TaskOutcome, perform
from wdmsim.text import counted

MAX_WORKERS = 256
_POLL_SECONDS = 0.1

Progress = Callable[[float], None]


@dataclass(frozen=True)
class Means:
    """Where a study runs. `progress` is called with the share done, and may raise to stop it."""

    workers: int | None = None
    scheduler: str | None = None
    progress: Progress | None = None

    def __post_init__(self) -> None:
        workers = 1 if self.workers is None else self.workers
        if not (isinstance(workers, Integral) and 1 <= workers <= MAX_WORKERS):
            raise InputError(f"workers: give a whole number from 1 to {MAX_WORKERS}.")
        if not (self.scheduler is None or (isinstance(self.scheduler, str) and self.scheduler)):
            raise InputError("scheduler: give its address, such as tcp://127.0.0.1:8786.")


class Runner:
    """Runs a study's tasks on a pool or, without one, one by one on the caller's thread."""

    def __init__(
        self,
        pool: LocalPool | ClusterPool | None,
        checkpoint: Checkpoint | None,
        progress: Progress | None,
    ) -> None:
        self._pool, self._checkpoint, self._progress = pool, checkpoint, progress
        self._share = self._told = 0.0
        self.runs = 0

    def run(
        self, groups: Sequence[Sequence[Task]], portion: float = 1.0
    ) -> list[list[TaskOutcome]]:
        """Return each group's outcomes. Together they are this `portion` of the work left."""
        tasks = dict(enumerate((task for group in groups for task in group), self.runs))
        self.runs += len(tasks)
        start, span = self._share, (1 - self._share) * portion
        done = dict(self._recalled(tasks))

        def tell(under_way: float) -> None:
            self.tell(start + span * min((len(done) + under_way) / max(len(tasks), 1), 1))

        missing = {number: task for number, task in tasks.items() if number not in done}
        for number, outcome in self._finished(missing, tell):
            done[number] = outcome
            if self._checkpoint is not None:
                self._checkpoint.write(number, outcome)
            tell(0)
        self._share = start + span
        ordered = (done[number] for number in tasks)
        return [list(islice(ordered, len(group))) for group in groups]

    def tell(self, share: float = 0.0) -> None:
        """Report the progress, which never goes back, and so give the caller a chance to stop."""
        self._told = max(self._told, share)
        if self._progress:
            self._progress(self._told)

    def _recalled(self, tasks: dict[int, Task]) -> Iterator[tuple[int, TaskOutcome]]:
        for number in tasks:
            if self._checkpoint and (outcome := self._checkpoint.read(number)):
                yield number, outcome

    def _finished(
        self, tasks: dict[int, Task], tell: Progress
    ) -> Iterator[tuple[int, TaskOutcome]]:
        if self._pool is None:
            yield from ((number, perform(task, tell)) for number, task in tasks.items())
            return
        waiting = dict(zip(self._pool.submit(list(tasks.values())), tasks, strict=True))
        ended: SimpleQueue[Any] = SimpleQueue()
        for future in waiting:
            future.add_done_callback(ended.put)
        while waiting:
            try:
                future = ended.get(timeout=_POLL_SECONDS)
            except Empty:
                tell(self._pool.under_way)
            else:
                yield waiting.pop(future), future.result()


@contextmanager
def running(means: Means, question: object, scenarios: Sequence[Scenario]) -> Iterator[Runner]:
    """Yield a runner for one study. Its `question` and scenarios must settle all its runs."""
    for scenario in scenarios:
        check_runnable(scenario)
    # A user's function may not expect threads, and may have changed since an earlier attempt.
    users = any(is_users(scenario.policy) for scenario in scenarios)
    checkpoint = None if users else Checkpoint(question, scenarios)
    if checkpoint:
        logging.getLogger("wdmsim").warning(
            "Resuming: an earlier attempt finished %s.", counted(len(checkpoint), "run")
        )
    pool = _pool(means, 1 if users else means.workers or cores())
    with closing(pool) if pool else nullcontext():
        runner = Runner(pool, checkpoint, means.progress)
        try:
            yield runner
        finally:
            forget_routes()
    runner.tell(1.0)
    if checkpoint is not None:
        checkpoint.clear()


def _pool(means: Means, workers: int) -> LocalPool | ClusterPool | None:
    if means.scheduler:
        return ClusterPool(means.scheduler)
    return LocalPool(workers) if workers > 1 else None


def replications(scenario: Scenario, first: int = 0) -> list[Task]:
    """Return the tasks of `wdmsim.simulate`, from one of them on."""
    return [Task(scenario, n, detailed=n == 0) for n in range(first, scenario.run.replications)]


def as_simulated(scenario: Scenario, outcomes: Sequence[TaskOutcome]) -> SimulationResult:
    """Return what `wdmsim.simulate` gives, from the outcomes of `replications`."""
    plan = outcomes[0].plan
    assert plan is not None
    return SimulationResult(scenario, tuple(outcome.seen for outcome in outcomes), plan)
