"""A study's worker process, which takes tasks and answers with their outcomes."""

import pickle
import subprocess
from contextlib import suppress
from threading import Lock

from wdmsim.compiled.jit import on_compile
from wdmsim.errors import InputError
from wdmsim.processes import connect_to_parent, start_worker
from wdmsim.studies.running.task import Task, TaskOutcome, perform

_TRIES = 3


class Child:
    """A worker process, started on first use and again if lost. One thread at a time may use it."""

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
                self._process = start_worker(__name__)
            return self._process

    def _end(self) -> None:
        with self._lock:
            process, self._process = self._process, None
        if process:
            with suppress(OSError), process:
                process.kill()


def _serve() -> None:
    tasks, send = connect_to_parent()
    on_compile(lambda: None)
    while True:
        try:
            answer: TaskOutcome | Exception = perform(tasks.get())
        except Exception as error:
            answer = error
        send(answer)


if __name__ == "__main__":
    _serve()
