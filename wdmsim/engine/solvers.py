"""How algorithms call OR-Tools so that runs repeat, and stop when they are told to."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread
from typing import Any

_POLL_SECONDS = 0.02


def repeatable_cp_sat(work: float) -> Any:
    """A solver that gives the same answer every time, within `work` deterministic seconds."""
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.catch_sigint_signal = False  # or Ctrl-C would kill Python outright
    solver.parameters.max_deterministic_time = work
    return solver


@contextmanager
def interrupting(stop: Callable[[], object], due: Callable[[], bool]) -> Iterator[None]:
    """Call `stop` once it is due, and go on calling it: a solver misses an early call."""
    done = Event()

    def watch() -> None:
        while not done.wait(_POLL_SECONDS):
            if due():
                stop()

    watcher = Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()
