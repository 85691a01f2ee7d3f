"""Preconditions that only the fractional methods have, most of them on size."""

from collections.abc import Callable

import numpy as np

from wdmsim.engine.fractional.demand import RouteDemand
from wdmsim.engine.fractional.local_sets import Bag, too_many
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes.conditions import Condition

_MOST_LIGHTPATHS = 50_000
_MOST_ENTRIES = 10_000_000
MOST_LOCAL_SETS = 50_000


def too_large(problem: Problem, excess: str) -> str:
    """A refusal that names the method to use instead."""
    fractional = problem.objective is Objective.FRACTIONAL
    return f'{excess}. Use "{"column-generation" if fractional else "auto"}" instead.'


def listable(problem: Problem) -> str | None:
    advice = 'Use "auto" with the objective "min-wavelengths" instead.'
    if (count := len(problem)) > _MOST_LIGHTPATHS:
        return (
            f"It takes at most {_MOST_LIGHTPATHS:,} lightpaths, but there are {count:,}. {advice}"
        )
    if problem.objective is Objective.FRACTIONAL and shared_entries(problem) > _MOST_ENTRIES:
        return f"Its classes could run to more than {_MOST_ENTRIES:,} entries. {advice}"
    return None


def shared_entries(problem: Problem) -> float:
    """About how many entries the classes can have, where several fibers make them large.

    Sharing the fibers out evenly can take one class for each lightpath.
    """
    used = problem.loads > 0
    if problem.fibers[used].max(initial=0) <= 1:
        return 0.0
    least_weight = (problem.loads[used] / np.maximum(problem.fibers[used], 1)).max()
    return len(problem) ** 2 / float(least_weight) if least_weight > 1 else 0.0


def few_local_sets(
    bags_of: Callable[[Problem], list[Bag]], most: int = MOST_LOCAL_SETS
) -> Condition:
    def why_not(problem: Problem) -> str | None:
        crowded = too_many(RouteDemand.of(problem)[0], bags_of(problem), most)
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
