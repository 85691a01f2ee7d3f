"""The master LP: cover every route with the least weight of the packings found so far."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from wdmsim.engine.fractional.budget import WorkLimit
from wdmsim.engine.fractional.demand import Packing, Weighted

_ZERO = 1e-10
_PARAMETERS = "use_preprocessing:false use_scaling:false"


class Optimum(NamedTuple):
    colouring: Weighted
    prices: np.ndarray  # the dual value of each route


class Master:
    """GLOP keeps its basis as columns are added, provided that presolve is off."""

    def __init__(self, copies: np.ndarray) -> None:
        from ortools.linear_solver import pywraplp

        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.SetSolverSpecificParametersAsString(_PARAMETERS)
        self._rows = [self._solver.Constraint(count, np.inf) for count in copies.tolist()]
        self._columns: dict[Packing, Any] = {}

    def __contains__(self, packing: Packing) -> bool:
        return packing in self._columns

    def add(self, packings: Iterable[Packing]) -> None:
        objective = self._solver.Objective()
        for packing in packings:
            if packing not in self._columns:
                weight = self._columns[packing] = self._solver.NumVar(0, np.inf, "")
                objective.SetCoefficient(weight, 1)
                for route, held in packing:
                    self._rows[route].SetCoefficient(weight, held)

    def solve(self, budget: WorkLimit) -> Optimum | None:
        """A basic optimal solution, or None if time ran out."""
        with budget.interrupting(self._solver.InterruptSolve):
            status = self._solver.Solve()
        if status != self._solver.OPTIMAL:
            if budget.seconds_left == 0:
                return None
            raise RuntimeError(f"GLOP ended the master LP with status {status}.")
        budget.charge(self._solver.iterations())
        weighted = [(weight.solution_value(), packing) for packing, weight in self._columns.items()]
        prices = np.array([row.dual_value() for row in self._rows])
        used = [entry for entry in weighted if entry[0] > _ZERO]
        return Optimum(used, np.where(prices > _ZERO, prices, 0.0))
