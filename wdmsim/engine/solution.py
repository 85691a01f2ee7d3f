"""What the engine answers."""

from dataclasses import dataclass, replace

import numpy as np

from wdmsim.engine.colouring import FractionalColouring
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.model.routes import Routes

TOLERANCE = 1e-6  # of what an LP solver finds
_ROUNDING = 1e-10  # of a sum of costs or profits


@dataclass(frozen=True)
class Bound:
    """A value that no solution can beat, and why, in a planner's words."""

    value: float
    reason: str


@dataclass(frozen=True, eq=False)
class Solution:
    """A route and a wavelength for each lightpath of a problem."""

    routes: Routes  # may be empty for a lightpath that is not carried
    wavelengths: np.ndarray  # int32, from 0; NONE where not carried
    value: float
    bound: Bound | None = None  # `solve` always fills it in
    guarantee_limit: float | None = None  # what the algorithm's theorem promises here
    notes: tuple[str, ...] = ()  # for the user, such as "the ratio holds only as load grows"
    colouring: FractionalColouring | None = None  # fractional only; `wavelengths` is then all NONE
    # Limits on fibers left lightpaths out, and it is not proven that so many must be.
    may_carry_more: bool = False
    guarantee_working: str = ""  # how the theorem comes to `guarantee_limit`, in whole sentences

    @property
    def optimal(self) -> bool:
        """Whether the value meets a proven bound."""
        if self.bound is None or self.may_carry_more:
            return False
        tolerance = TOLERANCE if self.colouring else _ROUNDING
        return abs(self.value - self.bound.value) <= tolerance * max(1.0, abs(self.value))


def fibers_used(problem: Problem, routes: Routes, wavelengths: np.ndarray) -> np.ndarray:
    """For each resource, the most lightpaths on it that share one wavelength."""
    if problem.signals:
        return _most_overlapping(problem, routes, wavelengths)
    on_hop = wavelengths[routes.owners].astype(np.int64)
    carried = on_hop != NONE
    width = int(on_hop.max(initial=0)) + 1
    resources = problem.network.resources_of(routes.arcs).astype(np.int64)
    cells, counts = np.unique((resources * width + on_hop)[carried], return_counts=True)
    used = np.zeros(problem.network.resource_count, dtype=np.int64)
    np.maximum.at(used, cells // width, counts)
    return used


def _most_overlapping(problem: Problem, routes: Routes, firsts: np.ndarray) -> np.ndarray:
    """Return the most runs that cover one slot of each resource, by sweeping over their edges."""
    carried = firsts[routes.owners] != NONE
    owners, widths = routes.owners[carried], problem.widths_on(routes, firsts)
    span = int((firsts + widths).max(initial=0)) + 1
    resources = problem.network.resources_of(routes.arcs[carried]).astype(np.int64)
    lower = resources * span + firsts[owners]
    edges = np.sort(np.concatenate([2 * lower + 1, 2 * (lower + widths[owners])]))
    used = np.zeros(problem.network.resource_count, dtype=np.int64)
    np.maximum.at(used, edges // (2 * span), np.cumsum(2 * (edges & 1) - 1))
    return used


def value_of(problem: Problem, routes: Routes, wavelengths: np.ndarray) -> float:
    """What an assignment scores under the problem's integral objective."""
    if problem.objective is Objective.MIN_WAVELENGTHS:
        ends = wavelengths + (problem.widths_on(routes, wavelengths) if problem.signals else 1)
        return float(ends.max(initial=0, where=wavelengths != NONE))
    if problem.objective is Objective.MAX_ACCEPTED:
        return float(problem.profits[wavelengths != NONE].sum())
    return value_of_fibers(problem, fibers_used(problem, routes, wavelengths))


def value_of_fibers(problem: Problem, used: np.ndarray) -> float:
    """What these fibers on each resource score, under an objective that counts fibers."""
    if problem.objective is Objective.MIN_UNIFORM_FIBERS:
        return float(used.max(initial=0))
    return float(problem.costs @ np.maximum(used - problem.paid_fibers, 0))


def coloured(problem: Problem, wavelengths: np.ndarray) -> Solution:
    """Return the solution that gives the problem's fixed routes these wavelengths."""
    wavelengths = np.asarray(wavelengths, dtype=np.int32)
    return Solution(problem.routes, wavelengths, value_of(problem, problem.routes, wavelengths))


def widened(solution: Solution, kept: np.ndarray, problem: Problem) -> Solution:
    """A solution for the lightpaths at `kept`, as one for the problem that leaves out the rest."""
    wavelengths = np.full(len(problem), NONE, dtype=np.int32)
    wavelengths[kept] = solution.wavelengths
    hops = np.zeros(len(problem), dtype=np.int64)
    hops[kept] = solution.routes.hops
    routes = Routes.from_hops(hops, solution.routes.arcs)
    return replace(solution, routes=routes, wavelengths=wavelengths)


def narrowed(solution: Solution, kept: np.ndarray) -> Solution:
    """The part of a solution that concerns the lightpaths at `kept`. Its value is stale."""
    return Solution(solution.routes.take(kept), solution.wavelengths[kept], solution.value)


def tightest(objective: Objective, *bounds: Bound | None) -> Bound:
    """The best of several bounds; the earliest of them where they tie."""
    sign = -1 if objective is Objective.MAX_ACCEPTED else 1
    return max(filter(None, bounds), key=lambda bound: round(sign * bound.value, 9))
