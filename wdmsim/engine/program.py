"""Linear and integer programs, for the solvers that come with OR-Tools."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from wdmsim.engine.solvers import interrupting

Terms = Iterable[tuple[Any, float]]  # variables, each with its factor

# SCIP's usual rounds of cuts take far longer than the branching that they save here.
_SCIP_SETTINGS = """misc/catchctrlc = FALSE
separating/maxroundsroot = 10
separating/maxrounds = 0
presolving/maxrestarts = 0
branching/relpscost/maxreliable = 2
"""


class ProgramResult(NamedTuple):
    found: bool  # whether the variables now hold a solution
    bound: float  # infinite if there is none
    proven: bool  # whether that solution is the best, or there is none


class Program:
    """A program for SCIP, which repeats exactly unless it is stopped."""

    def __init__(self, whole: bool = True) -> None:
        """Unless it is `whole`, this is the linear relaxation, which GLOP solves."""
        from ortools.linear_solver import pywraplp

        self._library, self._whole, self.size = pywraplp, whole, 0
        self._solver = pywraplp.Solver.CreateSolver("SCIP" if whole else "GLOP")

    def load(
        self, matrix: Any, rows: Sequence[Any], columns: Sequence[Any], whole: int
    ) -> list[Any]:
        """Fill an empty program from a sparse matrix, and return its variables.

        `rows` and `columns` have the least and the most of each. The first `whole` are integers.
        """
        from ortools.linear_solver.python import model_builder_helper as builder

        model = builder.ModelBuilderHelper()
        (least, most), (lower, upper) = columns, rows
        model.fill_model_from_sparse_data(least, most, 0 * least, lower, upper, matrix.tocsr())
        for column in range(whole * self._whole):
            model.set_var_integrality(column, True)
        self._solver.LoadModelFromProto(builder.to_mpmodel_proto(model))
        self.size += matrix.nnz
        return list(self._solver.variables())

    def variable(self, least: float = 0, most: float = math.inf, whole: bool = True) -> Any:
        return self._solver.Var(float(least), float(most), whole and self._whole, "")

    def require(self, terms: Terms, least: float = -math.inf, most: float = math.inf) -> None:
        self._fill(self._solver.Constraint(float(least), float(most)), terms)

    def set_factor(self, row: int, variable: Any, factor: float) -> None:
        self._solver.constraint(row).SetCoefficient(variable, float(factor))

    def aim(self, terms: Terms) -> None:
        """Set the sum that is to be minimised."""
        self._solver.Objective().Clear()
        self._fill(self._solver.Objective(), terms)
        self._solver.Objective().SetMinimization()

    def solve(self, due: Callable[[], bool], nodes: int = -1) -> ProgramResult:
        """Solve until a stop is `due`, or after so many nodes. GLOP goes on from its last basis."""
        solver, settings = self._solver, self._library.MPSolverParameters()
        if self._whole:
            solver.SetSolverSpecificParametersAsString(
                f"{_SCIP_SETTINGS}limits/totalnodes = {nodes}"
            )
            settings.SetDoubleParam(settings.RELATIVE_MIP_GAP, 0)
            settings.SetIntegerParam(settings.INCREMENTALITY, settings.INCREMENTALITY_OFF)
        else:
            settings.SetIntegerParam(settings.PRESOLVE, settings.PRESOLVE_OFF)
            settings.SetIntegerParam(settings.LP_ALGORITHM, settings.DUAL)
        with interrupting(solver.InterruptSolve, due):
            status = solver.Solve(settings)
        if status not in (solver.OPTIMAL, solver.FEASIBLE):
            none = status == solver.INFEASIBLE
            return ProgramResult(False, math.inf if none else -math.inf, none)
        proven, goal = status == solver.OPTIMAL, solver.Objective()
        bound = goal.Value() if proven else goal.BestBound() if self._whole else -math.inf
        return ProgramResult(True, bound, proven)

    @property
    def iterations(self) -> int:
        """Of the simplex method, in the last solve."""
        return int(self._solver.iterations())

    def _fill(self, row: Any, terms: Terms) -> None:
        for variable, factor in terms:
            if factor:
                row.SetCoefficient(variable, row.GetCoefficient(variable) + float(factor))
                self.size += 1


def values_of(variables: Iterable[Any]) -> np.ndarray:
    """Return the values in the last solution. Read them before changing the program."""
    return np.array([variable.solution_value() for variable in variables])
