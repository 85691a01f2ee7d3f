"""The checker of Caragiannis and Kaklamanis (2004): do Z wavelengths suffice, fractionally?

One-link lightpaths bring every resource to the load kZ. A colouring of weight Z then has to fill
all k fibers everywhere with each of its classes, so only full local sets need variables.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from wdmsim.engine.algorithm import Effort
from wdmsim.engine.fractional.budget import WorkLimit
from wdmsim.engine.fractional.classes import fractional_solution, spread
from wdmsim.engine.fractional.conditions import MOST_LOCAL_SETS, too_many_variables
from wdmsim.engine.fractional.demand import RouteDemand
from wdmsim.engine.fractional.local_sets import Bag, too_many
from wdmsim.engine.fractional.merge import merge
from wdmsim.engine.fractional.traces.model import pieces_of, trace_program
from wdmsim.engine.problem import Problem
from wdmsim.engine.shapes.answers import Guarantee, common_fibers, fewest_wavelengths, promising
from wdmsim.engine.shapes.conditions import Condition
from wdmsim.engine.solution import TOLERANCE, Bound, Solution
from wdmsim.text import counted

_WHOLE_NUMBERS = "A checker tries whole numbers only, so the fractional optimum may be lower."


def check_upwards(
    problem: Problem, effort: Effort, bags_of: Callable[[Problem], list[Bag]]
) -> Solution:
    """The colouring of the first Z that passes, counting from the load bound."""
    budget, bags = WorkLimit(effort), bags_of(problem)
    demand, lightpaths = RouteDemand.of(problem)
    wavelengths = least = fewest_wavelengths(problem)
    while True:
        padded = _normalised(demand, wavelengths)
        pieces = pieces_of(problem, padded, bags, full=True)
        weights = trace_program(padded, pieces, packing=True).solve(budget)
        if weights[: len(pieces[0].sets)].sum() >= wavelengths - TOLERANCE:
            break
        wavelengths += 1
    solution = fractional_solution(problem, spread(merge(pieces, weights), lightpaths))
    # With k fibers, padding can cost one more, so a failure at Z rules out only Z - 1.
    ruled_out = wavelengths - (1 if common_fibers(problem) == 1 else 2)
    reason = f"The check shows that {counted(ruled_out, 'wavelength')} cannot be enough."
    working = f"Counting up from ⌈L/k⌉ = {least:,}, the first number to pass is {wavelengths:,}."
    return replace(
        promising(solution, Guarantee(wavelengths, working)),
        bound=Bound(float(ruled_out), reason) if ruled_out >= least else None,
        notes=(_WHOLE_NUMBERS,),
    )


def _normalised(demand: RouteDemand, wavelengths: int) -> RouteDemand:
    return demand.padded(np.where(demand.needs > 0, wavelengths * demand.fibers, 0))


def few_full_sets(bags_of: Callable[[Problem], list[Bag]]) -> Condition:
    """Counts at one Z above the first, from where on more padding adds no local sets."""

    def why_not(problem: Problem) -> str | None:
        padded = _normalised(RouteDemand.of(problem)[0], fewest_wavelengths(problem) + 1)
        crowded = too_many(padded, bags_of(problem), MOST_LOCAL_SETS, full=True)
        return too_many_variables(problem, MOST_LOCAL_SETS) if crowded else None

    return why_not
