"""CP-SAT as one step of a construction: repeatable, and within the run's time."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from threading import Event, Thread
from typing import Any

from wdmsim.engine.algorithm import Effort

_POLL_SECONDS = 0.02


@dataclass(frozen=True)
class Answer:
    value: Callable[[Any], int]  # of a variable
    optimal: bool


def solved(model: Any, effort: Effort, work: float = math.inf) -> Answer | None:
    """Solve a feasible model in `work` deterministic seconds. None if stopped with no answer."""
    from ortools.sat.python import cp_model

    solver, done = cp_model.CpSolver(), Event()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_deterministic_time = work
    solver.parameters.max_time_in_seconds = math.inf if effort.seconds is None else effort.seconds

    def watch() -> None:
        while not done.wait(_POLL_SECONDS):
            if effort.cancel.is_set():
                solver.stop_search()

    Thread(target=watch, daemon=True).start()
    try:
        status = solver.solve(model)
    finally:
        done.set()
    if status == cp_model.UNKNOWN:
        return None
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise RuntimeError(f"A step that always has a solution ended as {status.name}.")
    return Answer(solver.value, status == cp_model.OPTIMAL)
