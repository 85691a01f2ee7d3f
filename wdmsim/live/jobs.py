"""Work that a page waits for, on a thread of its own, so that the page never freezes.

The engine's kernels release the GIL, and a thread starts at once with them already loaded.
"""

import time
import traceback
from collections.abc import Callable
from threading import BoundedSemaphore, Event, Thread
from typing import Any, Generic, Literal, TypeVar

from wdmsim.engine.clock import Stopwatch
from wdmsim.errors import InputError

T = TypeVar("T")

MOST_JOBS = 4  # that run at once, over all tabs

_LOADING_SECONDS = 1.5  # machine code that is merely read from the cache takes less
_POLL_SECONDS = 0.1
_places = BoundedSemaphore(MOST_JOBS)


class Job(Generic[T]):
    """Calls `work(job)` as soon as fewer than MOST_JOBS run, and keeps what it returns.

    The work should `tell` how far it is, and return soon after `cancel` is set, with what it has
    by then. `settings` are whatever the result depends on, besides the scenario.
    """

    def __init__(self, work: Callable[["Job[T]"], T], settings: Any = None) -> None:
        self.settings = settings
        self.state: Literal["waiting", "running", "ended"] = "waiting"
        self.cancel = Event()
        self.result: T | None = None  # so far, until the job has ended
        self.failure: str | None = None
        self.doing, self._share = "Starting", 0.0
        self._step, self._step_share, self._step_seconds = Stopwatch(), 0.0, 1.0
        self._watch, self._began = Stopwatch(), time.perf_counter()
        self._thread = Thread(target=self._run, args=(work,), daemon=True)
        self._thread.start()

    def tell(self, doing: str, share: float, until: float = 0, seconds: float = 1) -> None:
        """`share` of the work is done, and grows by itself to `until` over so many `seconds`."""
        self.doing, self._share, self._step = doing, share, Stopwatch()
        self._step_share, self._step_seconds = max(until - share, 0), seconds

    def show(self, result: T) -> None:
        """Offer a result so far. The page reads it on another thread, so never change it."""
        self.result = result

    def stop(self) -> None:
        self.cancel.set()

    def wait(self, seconds: float) -> bool:
        """Whether the job ends within this time."""
        self._thread.join(seconds)
        return self.ended

    @property
    def ended(self) -> bool:
        return self.state == "ended"

    @property
    def share(self) -> float:
        step = min(self._step.seconds / self._step_seconds, 1)
        return min(self._share + self._step_share * step, 1)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    @property
    def compiling(self) -> bool:
        """Whether the engine's stopwatch stands still now, and has done so for some time."""
        worked = self._watch.seconds
        lost = self.seconds - worked
        return lost > _LOADING_SECONDS and self._watch.seconds == worked

    def _run(self, work: Callable[["Job[T]"], T]) -> None:
        while not _places.acquire(timeout=_POLL_SECONDS):
            if self.cancel.is_set():
                self.state = "ended"
                return
        self.state = "running"
        try:
            self.result = work(self)
        except InputError as error:
            self.failure = str(error)
        except Exception as error:
            traceback.print_exc()
            self.failure = f"The work stopped on an internal error: {error!r}."
        finally:
            _places.release()
            self.state = "ended"
