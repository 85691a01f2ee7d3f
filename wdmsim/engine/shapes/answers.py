"""From a colouring to a solution, with the limit that its theorem sets."""

from dataclasses import replace

import numpy as np

from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.solution import Bound, Solution, coloured, fibers_used
from wdmsim.errors import InputError

_CUT_SHORT = "The run was cut short, so the algorithm's guarantee does not apply."


def promising(solution: Solution, limit: float | None) -> Solution:
    """The solution with its theorem's limit, or with a note if a step ended too soon for one."""
    if limit is None:
        return replace(solution, notes=(_CUT_SHORT,))
    return replace(solution, guarantee_limit=float(limit))


def peak_load(problem: Problem) -> int:
    """L: the most lightpaths on one resource."""
    return int(problem.loads.max(initial=0))


def fewest_fibers(problem: Problem) -> np.ndarray:
    """⌈load / W⌉ for each resource."""
    return -(-problem.loads // problem.wavelengths)


def fewest_wavelengths(problem: Problem) -> int:
    """The largest ⌈load / fibers⌉."""
    return int((-(-problem.loads // np.maximum(problem.fibers, 1))).max(initial=0))


def common_fibers(problem: Problem) -> int:
    """k: the fibers that every used resource has."""
    lit = problem.fibers[problem.loads > 0]
    return int(lit.min()) if len(lit) else 1


def folded(problem: Problem, colours: np.ndarray, limit: int | None) -> Solution:
    """Put a one-fiber colouring of at most `limit` colours on k fibers, k colours a wavelength."""
    fibers = common_fibers(problem)
    return promising(coloured(problem, colours // fibers), limit and -(-limit // fibers))


def fiber_plan(problem: Problem, colours: np.ndarray, limit: float | None) -> Solution:
    """The answer to a fiber objective. The theorems know of no limit on a link's fibers."""
    solution = promising(coloured(problem, colours), limit)
    if np.isfinite(problem.fiber_limits).any():
        used = fibers_used(problem, problem.routes, solution.wavelengths)
        for resource in np.flatnonzero(used > problem.fiber_limits)[:1]:
            raise InputError(
                f"This algorithm's plan takes {used[resource]} fibers on "
                f"{problem.network.resource_label(resource)}, which has only "
                f"{problem.fiber_limits[resource]:.0f}, lit and dark together. Raise the link's "
                'dark_pairs, or use "auto", which works within them.'
            )
    return solution


def cost_with_extra(problem: Problem, extra: np.ndarray | float) -> float:
    """The cost of ⌈load / W⌉ fibers and `extra` more on each used resource."""
    return float(problem.costs @ (fewest_fibers(problem) + extra * (problem.loads > 0)))


def exact_width(problem: Problem) -> int:
    """The number of colours to ask of a method that spreads every load evenly over them."""
    if problem.objective is Objective.MIN_WAVELENGTHS:
        return fewest_wavelengths(problem)
    return problem.wavelengths


def exact_plan(problem: Problem, colours: np.ndarray) -> Solution:
    """The answer of such a method, which promises the lower bound itself."""
    if problem.objective is Objective.MIN_WAVELENGTHS:
        return coloured(problem, colours, fewest_wavelengths(problem))
    return fiber_plan(problem, colours, cost_with_extra(problem, 0))


def best_selection(
    problem: Problem, chosen: np.ndarray, colours: np.ndarray, proven: bool = True
) -> Solution:
    """Carry the `chosen` lightpaths, which earn the most of any set that the links can hold."""
    wavelengths = np.full(len(problem), NONE)
    wavelengths[chosen] = colours
    solution = coloured(problem, wavelengths)
    if not proven:
        return promising(solution, None)
    reason = "No choice of lightpaths that earns more has room on every link."
    return replace(promising(solution, solution.value), bound=Bound(solution.value, reason))
