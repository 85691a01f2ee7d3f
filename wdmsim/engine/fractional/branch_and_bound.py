"""Fewest wavelengths by branching on pairs, as Ferreira, Pérennes and Rivano (2001) suggest.

Precondition: any network with one fiber, and few lightpaths.
Guarantee: the optimum. Stopped early, the best colouring so far and the fractional bound.
Cost: exponential, with one column generation for each branch.

Two lightpaths that do not clash either share a colour, and are merged, or do not, and are made to
clash. A branch is pruned once its fractional optimum, rounded up, reaches the best colouring.
The pair is one that the fractional colouring leaves undecided (Ryan and Foster 1981).
"""

from dataclasses import dataclass, replace

import numpy as np

from wdmsim.engine.algorithm import Algorithm, Effort
from wdmsim.engine.colouring import WeightedClasses
from wdmsim.engine.first_fit import first_fit
from wdmsim.engine.fractional.bound import whole_bound
from wdmsim.engine.fractional.budget import WorkLimit
from wdmsim.engine.fractional.classes import overlay, spread
from wdmsim.engine.fractional.columns.generate import generate, relax
from wdmsim.engine.fractional.conditions import one_fiber, too_large
from wdmsim.engine.fractional.demand import RouteDemand, Weighted, rounded_up
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.answers import as_optimum
from wdmsim.engine.solution import TOLERANCE, Bound, Solution
from wdmsim.model.routes import Routes

_MOST_LIGHTPATHS = 500
_STEPS_PER_BRANCH = 100
_EXHAUSTED = "Branching on which lightpaths share a wavelength has ruled out every smaller plan."
_STOPPED = "It stopped early, with the best plan found so far."


@dataclass(frozen=True, eq=False)
class _Branch:
    leaders: np.ndarray  # for each lightpath, the one that it has been merged into
    apart: tuple[tuple[int, int], ...]  # pairs of lightpaths that were made to clash
    inherited: WeightedClasses  # the fractional colouring before the last decision


def branch_and_bound(problem: Problem, effort: Effort) -> Solution:
    budget = WorkLimit(effort)
    demand, lightpaths = RouteDemand.of(problem)
    root = relax(problem, demand, lightpaths, budget, level=rounded_up)
    bound = whole_bound(problem, root, lightpaths)
    classes = spread(overlay(root.parts), lightpaths)
    best = _better(first_fit(problem, problem.routes), _rounded(problem, classes))
    pending = [_Branch(np.arange(len(problem)), (), classes)]
    while pending and best.value > bound.value:
        budget.report(best.value, bound.value)
        if budget.spent:
            return replace(best, bound=bound, notes=(_STOPPED,))
        budget.charge(_STEPS_PER_BRANCH)
        classes, least, settled = _relax(problem, pending[-1], bound.value, best.value, budget)
        best = _better(best, _rounded(problem, classes))
        if settled:
            branch = pending.pop()
            pending += _children(branch, classes) if least < best.value else []
    if best.value > bound.value:
        bound = Bound(best.value, _EXHAUSTED)
    return replace(as_optimum(best), bound=bound)


def _relax(
    problem: Problem, branch: _Branch, low: float, high: float, budget: WorkLimit
) -> tuple[WeightedClasses, int, bool]:
    """A branch's classes, its bound, and whether that was settled between `low` and `high`."""
    leaders, group_of = np.unique(branch.leaders, return_inverse=True)
    groups = [np.flatnonzero(branch.leaders == leader).tolist() for leader in leaders]
    uses: list[list[int]] = [[] for _ in groups]
    for group, route in zip(group_of, problem.routes, strict=True):
        uses[group] += problem.network.resources_of(route).tolist()
    # A resource of their own keeps two lightpaths apart.
    for resource, pair in enumerate(branch.apart, len(problem.fibers)):
        for lightpath in pair:
            uses[group_of[lightpath]].append(resource)
    fibers = np.ones(len(problem.fibers) + len(branch.apart), dtype=np.int64)
    demand = RouteDemand(Routes.from_lists(uses), np.ones(len(groups), dtype=np.int64), fibers)
    start = _repaired(branch, group_of)
    found = generate(demand, start, budget, level=lambda f: min(max(rounded_up(f), low), high))
    merged = spread(overlay(found.parts), [[group] for group in range(len(groups))])
    members = tuple(np.flatnonzero(np.isin(group_of, held)) for held in merged.members)
    return WeightedClasses(merged.weights, members), rounded_up(found.bound), found.finished


def _repaired(branch: _Branch, group_of: np.ndarray) -> Weighted:
    """The inherited classes less what breaks the last decision, which gets classes of its own."""
    sizes = np.bincount(group_of)
    colouring: Weighted = []
    missing = np.ones(len(sizes))
    for weight, members in zip(branch.inherited.weights, branch.inherited.members, strict=True):
        whole = np.bincount(group_of[members], minlength=len(sizes)) == sizes
        for one, other in branch.apart[-1:]:
            whole[group_of[one]] &= not whole[group_of[other]]
        missing -= weight * whole
        colouring.append((weight, tuple((group, 1) for group in np.flatnonzero(whole).tolist())))
    short = np.flatnonzero(missing > TOLERANCE).tolist()
    return colouring + [(missing[group], ((group, 1),)) for group in short]


def _children(branch: _Branch, classes: WeightedClasses) -> list[_Branch]:
    """Split on the pair that comes nearest to sharing a colour. The merged branch is taken first.

    If no pair is undecided, the classes are whole colours, and the branch is done.
    """
    together = np.zeros((len(branch.leaders), len(branch.leaders)))
    for weight, members in zip(classes.weights, classes.members, strict=True):
        together[np.ix_(members, members)] += weight
    together[together > 1 - TOLERANCE] = 0
    one, other = divmod(int(together.argmax()), len(branch.leaders))
    if together[one, other] < TOLERANCE:
        return []
    merged = np.where(branch.leaders == branch.leaders[other], branch.leaders[one], branch.leaders)
    return [
        _Branch(branch.leaders, (*branch.apart, (one, other)), classes),
        _Branch(merged, branch.apart, classes),
    ]


def _rounded(problem: Problem, classes: WeightedClasses) -> Solution:
    """Make colours of the heaviest classes that share no lightpath, and first-fit the rest."""
    wishes, colour = np.full(len(problem), NONE, dtype=np.int32), 0
    for index in np.argsort(-classes.weights, kind="stable"):
        if len(members := classes.members[index]) and (wishes[members] == NONE).all():
            wishes[members] = colour
            colour += 1
    return first_fit(problem, problem.routes, wishes)


def _better(one: Solution, other: Solution) -> Solution:
    return other if other.value < one.value else one


def _few_lightpaths(problem: Problem) -> str | None:
    excess = f"It takes at most {_MOST_LIGHTPATHS} lightpaths, but there are {len(problem):,}"
    return too_large(problem, excess) if len(problem) > _MOST_LIGHTPATHS else None


BRANCH_AND_BOUND = Algorithm(
    name="branch-and-bound",
    objectives=(Objective.MIN_WAVELENGTHS,),
    summary="Decides pair by pair which lightpaths share a wavelength, pruning by a bound.",
    condition=f"Any network with one fiber, and at most {_MOST_LIGHTPATHS} lightpaths",
    guarantee="The fewest wavelengths",
    source="Ferreira, Pérennes and Rivano (2001)",
    run=branch_and_bound,
    why_not=conditions.needs(one_fiber, _few_lightpaths),
    remarks="The paper only suggests it, and reports no experiments. It starts from first-fit's "
    "plan, and takes exponential time.",
)
