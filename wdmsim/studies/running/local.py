"""Workers on this computer's cores."""

from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from queue import LifoQueue
from threading import Event

from wdmsim.studies.running.child import Child
from wdmsim.studies.running.task import Task, TaskOutcome, perform, usual_seconds

# Threads start at once, but share the GIL outside the kernel. A process takes a second to start.
SECONDS_WORTH_PROCESSES = 4.0


class LocalPool:
    """Runs tasks on threads. In a long study, all threads but one hand theirs to processes."""

    def __init__(self, workers: int) -> None:
        self._threads = ThreadPoolExecutor(workers, "wdmsim-study")
        self._children = [Child() for _ in range(workers - 1)]
        self._idle: LifoQueue[Child | None] = LifoQueue()
        for place in (*self._children, None):
            self._idle.put(place)
        self._seconds, self._closed = 0.0, Event()
        self._shares: dict[Task, float] = {}

    def submit(self, tasks: list[Task]) -> list[Future[TaskOutcome]]:
        for task in tasks:
            if self._seconds < SECONDS_WORTH_PROCESSES:
                self._seconds += usual_seconds(task.scenario)
        return [self._threads.submit(self._perform, task) for task in tasks]

    @property
    def under_way(self) -> float:
        """How many tasks' worth of unfinished work is known to be done."""
        return sum(self._shares.copy().values())

    def close(self) -> None:
        self._closed.set()
        self._threads.shutdown(wait=False, cancel_futures=True)
        for child in self._children:
            child.close()

    def _perform(self, task: Task) -> TaskOutcome:
        def tick(share: float) -> None:
            if self._closed.is_set():
                raise CancelledError
            self._shares[task] = share

        child = self._idle.get()
        try:
            if child and self._seconds >= SECONDS_WORTH_PROCESSES:
                return child.perform(task)
            return perform(task, tick)
        finally:
            self._shares.pop(task, None)
            self._idle.put(child)
