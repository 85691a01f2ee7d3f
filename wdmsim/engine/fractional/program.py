"""A sparse linear program whose rows are known by name, for GLOP or, in integers, CP-SAT."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np

from wdmsim.engine.fractional.budget import NO_ANSWER_YET, WorkLimit
from wdmsim.errors import InputError

_LEAST_SECONDS = 60  # deterministic ones: a small allowance of work must still give an answer


class WholeSolution(NamedTuple):
    values: np.ndarray
    bound: float  # on the least cost


class FractionalProgram:
    """Least cost over variables that are not negative. A row adds up to 0 unless told otherwise."""

    def __init__(self) -> None:
        self._costs: list[int] = []
        self._rows: dict[Hashable, list[tuple[int, int]]] = defaultdict(list)
        self._ranges: dict[Hashable, tuple[float, float]] = {}

    def __len__(self) -> int:
        return len(self._costs)

    def add_variable(self, terms: Iterable[tuple[Hashable, int]], cost: int = 0) -> None:
        """`terms` pair rows with coefficients. Variables are numbered in the order added."""
        for row, coefficient in terms:
            self._rows[row].append((len(self._costs), coefficient))
        self._costs.append(cost)

    def require(self, row: Hashable, low: float, high: float) -> None:
        self._rows.setdefault(row, [])
        self._ranges[row] = (low, high)

    def solve(self, budget: WorkLimit) -> np.ndarray:
        """The variables at a basic optimum. Raises InputError if time runs out."""
        from ortools.linear_solver.python import model_builder_helper as glop
        from scipy.sparse import csr_matrix

        budget.check()
        low, high = np.array([self._ranges.get(row, (0, 0)) for row in self._rows], float).T
        columns, coefficients = np.array([term for row in self._rows.values() for term in row]).T
        starts = np.cumsum([0, *map(len, self._rows.values())])
        matrix = csr_matrix((coefficients.astype(float), columns, starts), (len(low), len(self)))
        model, solver = glop.ModelBuilderHelper(), glop.ModelSolverHelper("glop")
        floors, ceilings, costs = np.array([(0, np.inf, cost) for cost in self._costs]).T
        model.fill_model_from_sparse_data(floors, ceilings, costs, low, high, matrix)
        with budget.interrupting(solver.interrupt_solve):
            solver.solve(model)
        if solver.status() != glop.SolveStatus.OPTIMAL:
            budget.check()
            raise RuntimeError(f"GLOP ended a linear program with {solver.status()}.")
        return np.maximum(solver.variable_values(), 0.0)

    def solve_whole(self, largest: int, budget: WorkLimit) -> WholeSolution:
        """The best solution found in integers up to `largest`. Raises InputError if none is."""
        from ortools.sat.python import cp_model

        model = cp_model.CpModel()
        variables = [model.new_int_var(0, largest, "") for _ in self._costs]
        for row, terms in self._rows.items():
            total = cp_model.LinearExpr.weighted_sum(
                [variables[index] for index, _ in terms], [factor for _, factor in terms]
            )
            model.add_linear_constraint(total, *map(int, self._ranges.get(row, (0, 0))))
        model.minimize(cp_model.LinearExpr.weighted_sum(variables, self._costs))
        # The LP is nearly whole already, so it leads the search.
        solver, status = budget.solve(
            model,
            least_seconds=_LEAST_SECONDS,
            search_branching=cp_model.LP_SEARCH,
            add_lp_constraints_lazily=False,
            root_lp_iterations=100_000,
            cut_level=0,
            symmetry_level=0,
            cp_model_probing_level=0,
        )
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            raise InputError(NO_ANSWER_YET)
        values = np.array([solver.value(variable) for variable in variables])
        return WholeSolution(values, solver.best_objective_bound)
