"""Runs CP-SAT on a model within a budget."""

from collections.abc import Callable

from ortools.sat.python import cp_model

from wdmsim.engine.exact.model import Model
from wdmsim.engine.record import Budget
from wdmsim.engine.search.threads import cores
from wdmsim.engine.solution import Solution

_STEPS_A_SECOND = 200_000  # search steps that count as one of the solver's deterministic seconds
_LEAST_WORKERS = 4  # with fewer, the solver leaves out its strongest LP


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, model: Model, found: Callable[[Solution], None]) -> None:
        super().__init__()
        self._model, self._found = model, found

    def on_solution_callback(self) -> None:
        self._found(self._model.solution(self.value))


def run_solver(
    model: Model,
    budget: Budget,
    found: Callable[[Solution], None],
    bounded: Callable[[float], None] | None = None,
) -> bool:
    """Pass on each solution and bound as it comes. Say whether the solver searched to the end."""
    solver = cp_model.CpSolver()
    solver.parameters.catch_sigint_signal = False
    solver.parameters.random_seed = budget.record.effort.seed % 2**31
    solver.parameters.absolute_gap_limit = 0
    solver.parameters.max_time_in_seconds = budget.seconds
    solver.parameters.max_deterministic_time = budget.steps / _STEPS_A_SECOND
    solver.parameters.num_workers = max(_LEAST_WORKERS, cores()) if budget.timed else 1
    solver.best_bound_callback = bounded
    statuses = []
    listener = _Listener(model, found)
    budget.run_on_threads(
        lambda: statuses.append(solver.solve(model.cp, listener)), stop=solver.stop_search
    )
    budget.spend(int(solver.deterministic_time * _STEPS_A_SECOND) + 1_000)
    return statuses[0] in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
