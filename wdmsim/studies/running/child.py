"""A worker process: tasks in on standard input, outcomes out on standard output.

It is started as a module, since a multiprocessing pool would run a script without a `__main__`
guard again in each child.
"""

import os
import pickle
import subprocess
import sys
from contextlib import suppress
from queue import SimpleQueue
from threading import Lock, Thread

from wdmsim.compiled.jit import on_compile
from wdmsim.errors import InputError
from wdmsim.locations import PACKAGE
from wdmsim.studies.running.task import Task, TaskOutcome, perform

_TRIES = 3


class Child:
    """Starts when first needed, and again if it is lost. One thread at a time may `perform`."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lock, self._closed = Lock(), False

    def perform(self, task: Task) -> TaskOutcome:
        for _ in range(_TRIES):
            if (process := self._started()) is None:
                break
            assert process.stdin and process.stdout
            try:
                process.stdin.write(pickle.dumps(task))
                process.stdin.flush()
                answer = pickle.load(process.stdout)
            except (OSError, EOFError, ValueError, pickle.UnpicklingError):
                self._end()
                continue
            if isinstance(answer, Exception):
                raise answer
            return answer
        raise InputError(
            f"A worker was lost {_TRIES} times on one run, perhaps for want of memory. "
            "Use fewer workers; the study resumes where it stopped."
        )

    def close(self) -> None:
        self._closed = True
        self._end()

    def _started(self) -> "subprocess.Popen[bytes] | None":
        with self._lock:
            if self._process is None and not self._closed:
                paths = filter(None, [str(PACKAGE.parent), os.environ.get("PYTHONPATH")])
                settings = {"PYTHONPATH": os.pathsep.join(paths), "OPENBLAS_NUM_THREADS": "1"}
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | settings,
                    process_group=0,  # Ctrl-C is the parent's to handle
                )
            return self._process

    def _end(self) -> None:
        with self._lock:
            process, self._process = self._process, None
        if process:
            with suppress(OSError), process:
                process.kill()


def _serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not land among the outcomes
    on_compile(lambda: None)
    tasks: SimpleQueue[Task] = SimpleQueue()
    Thread(target=_listen, args=(tasks,), daemon=True).start()
    while True:
        try:
            answer: TaskOutcome | Exception = perform(tasks.get())
        except Exception as error:
            answer = error
        pickle.dump(answer, answers)
        answers.flush()


def _listen(tasks: "SimpleQueue[Task]") -> None:
    """When the parent goes, however it goes, the pipe closes and this process ends at once."""
    try:
        while True:
            tasks.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


if __name__ == "__main__":
    _serve()
