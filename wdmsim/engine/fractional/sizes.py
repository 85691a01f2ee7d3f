"""The largest input that each kind of method takes. `why_not` refuses anything larger."""

from wdmsim.engine.problem import Objective, Problem

MOST_LIGHTPATHS = 50_000  # a list of classes can grow with the square of this


def listable(problem: Problem) -> str | None:
    if len(problem) <= MOST_LIGHTPATHS:
        return None
    advice = "auto" if problem.objective is Objective.MIN_WAVELENGTHS else "min-wavelengths"
    return (
        f"It takes at most {MOST_LIGHTPATHS:,} lightpaths, but there are {len(problem):,}. "
        f'Use "{advice}" instead.'
    )
