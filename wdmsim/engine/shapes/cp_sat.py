"""CP-SAT as one step of a construction: repeatable, and within the run's time."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from wdmsim.engine.algorithm import Effort
from wdmsim.engine.solvers import interrupting, repeatable_cp_sat


@dataclass(frozen=True)
class Answer:
    value: Callable[[Any], int]  # of a variable
    optimal: bool


def solved(model: Any, effort: Effort, work: float = math.inf) -> Answer | None:
    """Solve a feasible model in `work` deterministic seconds. None if stopped with no answer."""
    from ortools.sat.python import cp_model

    solver = repeatable_cp_sat(work)
    solver.parameters.max_time_in_seconds = math.inf if effort.seconds is None else effort.seconds
    with interrupting(solver.stop_search, effort.cancel.is_set):
        status = solver.solve(model)
    if status == cp_model.UNKNOWN:
        return None
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise RuntimeError(f"A step that always has a solution ended as {status.name}.")
    return Answer(solver.value, status == cp_model.OPTIMAL)
