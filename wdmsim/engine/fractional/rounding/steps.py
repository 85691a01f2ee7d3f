"""The first and last step of a rounding: the fractional colouring, and finishing what is left."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from wdmsim.engine.algorithm import Effort
from wdmsim.engine.first_fit import first_fit
from wdmsim.engine.fractional.bound import whole_bound
from wdmsim.engine.fractional.budget import WorkLimit
from wdmsim.engine.fractional.classes import overlay, wavelengths_of
from wdmsim.engine.fractional.columns.generate import Level, Relaxation, relax
from wdmsim.engine.fractional.demand import RouteDemand
from wdmsim.engine.problem import NONE, Problem
from wdmsim.engine.shapes.answers import Guarantee, peak_load, promising
from wdmsim.engine.solution import TOLERANCE, Solution, coloured
from wdmsim.text import counted, figure

_LP_SHARE = 0.8  # of a time limit
_STOPPED = "Column generation stopped early, so the colouring that was rounded may not be optimal."

_FIRST_FITS = "Column generation starts from first-fit's plan, and found nothing better."
_ALREADY_WHOLE = "Column generation ended on a plan in whole wavelengths."
NOTHING_TO_ROUND = "So there was nothing to round, and this result is that plan."

Finish = Callable[[Problem, Effort], Solution]


@dataclass(frozen=True, eq=False)
class Relaxed:
    """A problem's fractional colouring, ready to be rounded."""

    problem: Problem
    lightpaths: list[list[int]]
    relaxation: Relaxation

    @staticmethod
    def of(problem: Problem, effort: Effort, level: Level = float) -> "Relaxed":
        """Generate columns from first-fit's plan. A better start would only be handed back."""
        seconds = effort.seconds and _LP_SHARE * effort.seconds
        budget = WorkLimit(replace(effort, seconds=seconds))
        demand, lightpaths = RouteDemand.of(problem)
        return Relaxed(problem, lightpaths, relax(problem, demand, lightpaths, budget, level=level))

    def answer(self, solution: Solution, notes: Iterable[str] = ()) -> Solution:
        """Return the rounded solution, with the fractional bound and with where it comes from."""
        bound = whole_bound(self.problem, self.relaxation, self.lightpaths)
        stopped = () if self.relaxation.finished else (_STOPPED,)
        return replace(solution, bound=bound, notes=(*notes, *self._origin(solution), *stopped))

    def _origin(self, solution: Solution) -> Iterator[str]:
        """Yield notes if the colouring had no fractions, so that rounding earns no credit."""
        colouring = overlay(self.relaxation.parts)
        if any(abs(weight - round(weight)) > TOLERANCE for weight, _ in colouring):
            return
        rounds = [packing for weight, packing in colouring for _ in range(round(weight))]
        unchanged = len(rounds) == first_fit(self.problem, self.problem.routes).value
        yield _FIRST_FITS if unchanged else _ALREADY_WHOLE
        if np.array_equal(solution.wavelengths, wavelengths_of(rounds, self.lightpaths)):
            yield NOTHING_TO_ROUND


def finished(
    problem: Problem,
    wavelengths: np.ndarray,
    allowed: int,
    finish: Finish,
    effort: Effort,
    step: str = "Rounding",
) -> Solution:
    """Put the lightpaths that have no wavelength on new ones, and close any gaps.

    The limit is the `allowed` wavelengths that `step` has opened, plus the finisher's at the load
    that is left.
    """
    wavelengths = wavelengths.copy()
    drawn = f"{step} opened {counted(allowed, 'wavelength')}, and left"
    guarantee: Guarantee | None = Guarantee(allowed, f"{drawn} nothing to finish, so {allowed:,}.")
    if len(left := np.flatnonzero(wavelengths == NONE)):
        rest = finish(part := problem.take(left), replace(effort, start=None, report=None))
        wavelengths[left] = allowed + rest.wavelengths
        guarantee = None
        if (more := rest.guarantee_limit) is not None:
            leftover = f"{drawn} a load of {peak_load(part):,} to finish on new ones."
            total = f"In all, {allowed:,} + {figure(more)} = {figure(allowed + more)}."
            guarantee = Guarantee(allowed + more, f"{leftover} {rest.guarantee_working} {total}")
    return promising(coloured(problem, np.unique(wavelengths, return_inverse=True)[1]), guarantee)


def as_load_grows(ratio: str) -> str:
    return f"The ratio of {ratio} holds only as the load grows, and is no promise for this run."
