"""Preconditions that only the fractional methods have, most of them on size."""

from collections.abc import Callable

from wdmsim.engine.fractional.demand import Demand
from wdmsim.engine.fractional.local_sets import Bag, too_many
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes.conditions import Condition

MOST_LIGHTPATHS = 50_000  # a list of classes can grow with the square of this
MOST_LOCAL_SETS = 50_000


def too_large(problem: Problem, excess: str) -> str:
    """A refusal that names the method to use instead."""
    fractional = problem.objective is Objective.FRACTIONAL
    return f'{excess}. Use "{"column-generation" if fractional else "auto"}" instead.'


def listable(problem: Problem) -> str | None:
    if len(problem) <= MOST_LIGHTPATHS:
        return None
    return (
        f"It takes at most {MOST_LIGHTPATHS:,} lightpaths, but there are {len(problem):,}. "
        'Use "auto" with the objective "min-wavelengths" instead.'
    )


def few_local_sets(
    bags_of: Callable[[Problem], list[Bag]], most: int = MOST_LOCAL_SETS
) -> Condition:
    def why_not(problem: Problem) -> str | None:
        crowded = too_many(Demand.of(problem)[0], bags_of(problem), most)
        return too_many_variables(problem, most) if crowded else None

    return why_not


def too_many_variables(problem: Problem, most: int) -> str:
    return too_large(
        problem,
        "It lists every way in which lightpaths can share a wavelength at a site, and here that "
        f"would take more than {most:,} variables",
    )


def one_fiber(problem: Problem) -> str | None:
    for resource in ((problem.fibers != 1) & (problem.loads > 0)).nonzero()[0]:
        label, fibers = problem.network.resource_label(resource), problem.fibers[resource]
        return f"It needs one fiber on every link in use, but {label} has {fibers}."
    return None
