"""From a colouring to a solution, with the limit that its theorem sets."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.solution import Bound, Solution, coloured, fibers_used
from wdmsim.errors import InputError
from wdmsim.text import counted, figure

_CUT_SHORT = "The run was cut short, so the algorithm's guarantee does not apply."


@dataclass(frozen=True)
class Guarantee:
    """What a theorem promises on one instance, and the arithmetic by which a reader gets there."""

    limit: float
    working: str


def promising(solution: Solution, guarantee: Guarantee | None) -> Solution:
    """Return the solution with its guarantee, or with a note if a step ended too soon for one."""
    if guarantee is None:
        return replace(solution, notes=(_CUT_SHORT,))
    limit, working = float(guarantee.limit), guarantee.working
    return replace(solution, guarantee_limit=limit, guarantee_working=working)


def as_optimum(solution: Solution) -> Solution:
    """Return the solution of an exact method, whose guarantee is its own value."""
    working = f"It has proven that {figure(solution.value)} is the optimum."
    return promising(solution, Guarantee(solution.value, working))


def weakest(guarantees: Iterable[Guarantee]) -> Guarantee:
    """Return the guarantee for separate parts of a network that use the same wavelengths."""
    nothing = Guarantee(0, "There is nothing to carry.")
    return max(guarantees, key=lambda guarantee: guarantee.limit, default=nothing)


def shared_among(guarantee: Guarantee, ways: int, what: str) -> Guarantee:
    """Return the guarantee of a one-fiber colouring, once `ways` colours are made into one."""
    if ways == 1:
        return guarantee
    limit = -(-guarantee.limit // ways)
    shared = f"{figure(guarantee.limit)}/{ways}"
    return Guarantee(limit, f"{guarantee.working} On {what}, ⌈{shared}⌉ = {figure(limit)}.")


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


def folded(problem: Problem, colours: np.ndarray, guarantee: Guarantee | None) -> Solution:
    """Put a one-fiber colouring on k fibers, k colours to a wavelength."""
    fibers = common_fibers(problem)
    guarantee = guarantee and shared_among(guarantee, fibers, f"k = {counted(fibers, 'fiber')}")
    return promising(coloured(problem, colours // fibers), guarantee)


def fiber_plan(problem: Problem, colours: np.ndarray, guarantee: Guarantee | None) -> Solution:
    """Return the answer to a fiber objective. The theorems know of no limit on a link's fibers."""
    solution = promising(coloured(problem, colours), guarantee)
    if np.isfinite(problem.fiber_limits).any():
        used = fibers_used(problem, problem.routes, solution.wavelengths)
        for resource in np.flatnonzero(used > problem.fiber_limits)[:1]:
            raise InputError(
                f"This algorithm's plan takes {counted(used[resource], 'fiber')} on "
                f"{problem.network.resource_label(resource)}, which has only "
                f"{problem.fiber_limits[resource]:.0f}, lit and dark together. Raise the link's "
                'dark_pairs, or use "auto", which works within them.'
            )
    return solution


def floor_cost(problem: Problem) -> Guarantee:
    """Return the cost of ⌈load / W⌉ fibers on each resource."""
    cost = float(problem.costs @ fewest_fibers(problem))
    fibers = f"With W = {problem.wavelengths}, ⌈load/W⌉ fibers on each {_place(problem)}"
    return Guarantee(cost, f"{fibers} come to {figure(cost)}.")


def cost_with_extra(problem: Problem, extra: float, formula: str = "") -> Guarantee:
    """Return the cost of ⌈load / W⌉ fibers, and of `extra` more on each used resource."""
    floor, used = floor_cost(problem), problem.loads > 0
    limit = float(problem.costs @ (fewest_fibers(problem) + extra * used))
    more = " = ".join(filter(None, [formula, f"{extra:.4g}"]))
    places = counted(used.sum(), _place(problem))
    working = f"Adding {more} to each of the {places} in use makes {figure(limit)}."
    return Guarantee(limit, f"{floor.working} {working}")


def _place(problem: Problem) -> str:
    return "one-way link" if problem.network.simplex else "link"


def exact_width(problem: Problem) -> int:
    """The number of colours to ask of a method that spreads every load evenly over them."""
    if problem.objective is Objective.MIN_WAVELENGTHS:
        return fewest_wavelengths(problem)
    return problem.wavelengths


def exact_plan(problem: Problem, colours: np.ndarray) -> Solution:
    """The answer of such a method, which promises the lower bound itself."""
    if problem.objective is Objective.MIN_WAVELENGTHS:
        fewest = fewest_wavelengths(problem)
        working = f"The largest ⌈load/fibers⌉ of any link is {fewest:,}."
        return promising(coloured(problem, colours), Guarantee(fewest, working))
    return fiber_plan(problem, colours, floor_cost(problem))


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
    return replace(as_optimum(solution), bound=Bound(solution.value, reason))
