"""The first and last step of a rounding: the fractional colouring, and finishing what is left."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from wdmsim.engine.algorithm import Effort
from wdmsim.engine.fractional.bound import whole_bound
from wdmsim.engine.fractional.budget import WorkLimit
from wdmsim.engine.fractional.columns.generate import Level, Relaxation, relax
from wdmsim.engine.fractional.demand import RouteDemand
from wdmsim.engine.problem import NONE, Problem
from wdmsim.engine.solution import Solution, coloured

_LP_SHARE = 0.8  # of a time limit
_STOPPED = "Column generation stopped early, so the colouring that was rounded may not be optimal."

Finish = Callable[[Problem, Effort], Solution]


@dataclass(frozen=True, eq=False)
class Relaxed:
    """A problem's fractional colouring, ready to be rounded."""

    problem: Problem
    lightpaths: list[list[int]]
    relaxation: Relaxation

    @staticmethod
    def of(problem: Problem, effort: Effort, level: Level = float) -> "Relaxed":
        """It starts from no given or searched plan, which rounding would only hand back."""
        seconds = effort.seconds and _LP_SHARE * effort.seconds
        budget = WorkLimit(replace(effort, seconds=seconds))
        demand, lightpaths = RouteDemand.of(problem)
        return Relaxed(problem, lightpaths, relax(problem, demand, lightpaths, budget, level=level))

    def answer(self, solution: Solution, notes: Iterable[str] = ()) -> Solution:
        """The rounded solution, with the fractional bound."""
        bound = whole_bound(self.problem, self.relaxation, self.lightpaths)
        stopped = () if self.relaxation.finished else (_STOPPED,)
        return replace(solution, bound=bound, notes=(*notes, *stopped))


def finished(
    problem: Problem, wavelengths: np.ndarray, allowed: int, finish: Finish, effort: Effort
) -> Solution:
    """Put the lightpaths that have no wavelength on new ones, and close any gaps.

    The limit is the `allowed` wavelengths so far, plus the finisher's at the load that is left.
    """
    limit: float | None = allowed
    wavelengths = wavelengths.copy()
    if len(left := np.flatnonzero(wavelengths == NONE)):
        rest = finish(problem.take(left), replace(effort, start=None, report=None))
        wavelengths[left] = allowed + rest.wavelengths
        limit = None if rest.guarantee_limit is None else allowed + rest.guarantee_limit
    return coloured(problem, np.unique(wavelengths, return_inverse=True)[1], limit)


def as_load_grows(ratio: str) -> str:
    return f"The ratio of {ratio} holds only as the load grows, and is no promise for this run."
