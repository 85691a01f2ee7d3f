"""The check that every fractional solution passes before it leaves the engine.

It works from the problem's raw arrays and calls nothing that a solver calls.
"""

import math
from collections import Counter, defaultdict
from itertools import pairwise, product

import numpy as np

from wdmsim.engine.colouring import END, Pattern, SitePatterns, Turn, WeightedClasses
from wdmsim.engine.problem import NONE, Problem
from wdmsim.engine.solution import Solution
from wdmsim.engine.verify import BrokenSolutionError

_ROUNDING = 1e-6
_BATCH = 256  # classes checked at once, to keep memory small


def verify_fractional(problem: Problem, solution: Solution) -> None:
    """Raise BrokenSolutionError, naming the first fault, unless the colouring is sound."""
    given, taken = problem.routes, solution.routes
    kept = np.array_equal(given.starts, taken.starts) and np.array_equal(given.arcs, taken.arcs)
    _require(kept and bool((given.hops > 0).all()), "the routes are not the fixed ones")
    _require(bool((solution.wavelengths == NONE).all()), "a lightpath has a wavelength")
    match solution.colouring:
        case WeightedClasses() as classes:
            totals = [_check_classes(problem, classes)]
        case SitePatterns() as patterns:
            totals = _check_patterns(problem, patterns)
        case _:
            raise BrokenSolutionError("The solution has no fractional colouring.")
    for total in totals:
        _require(_close(total, solution.value), f"{solution.value:g} is claimed for {total:g}")
    if solution.bound is not None and not _close(solution.bound.value, solution.value):
        _require(solution.bound.value < solution.value, "the value beats its own bound")


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise BrokenSolutionError(f"In the fractional colouring, {fault}.")


def _close(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_ROUNDING, abs_tol=_ROUNDING)


def _check_classes(problem: Problem, classes: WeightedClasses) -> float:
    weights, count = classes.weights, len(problem)
    _require(len(weights) == len(classes.members), "classes and weights differ in number")
    _require(bool((np.isfinite(weights) & (weights >= 0)).all()), "a weight is negative")
    covered = np.zeros(count)
    for first in range(0, len(weights), _BATCH):
        batch = classes.members[first : first + _BATCH]
        members = np.concatenate(batch).astype(np.int64)
        homes = first + np.repeat(np.arange(len(batch)), [len(held) for held in batch])
        _require(bool(((members >= 0) & (members < count)).all()), "a lightpath does not exist")
        distinct = len(np.unique(homes * count + members))
        _require(distinct == len(members), "a class lists a lightpath twice")
        _check_fit(problem, members, homes)
        covered += np.bincount(members, weights[homes], count)
    for lightpath in (covered < 1 - _ROUNDING).nonzero()[0].tolist():
        _require(False, f"{problem.label(lightpath)} is covered {covered[lightpath]:g} times")
    return float(weights.sum())


def _check_fit(problem: Problem, members: np.ndarray, homes: np.ndarray) -> None:
    network, routes, width = problem.network, problem.routes.take(members), len(problem.fibers)
    resources = routes.arcs if network.simplex else routes.arcs // 2
    cells, sharing = np.unique(homes[routes.owners] * width + resources, return_counts=True)
    for cell in cells[sharing > problem.fibers[cells % width]]:
        place = network.resource_label(cell % width)
        _require(False, f"class {cell // width + 1} does not fit on {place}")


def _check_patterns(problem: Problem, patterns: SitePatterns) -> list[float]:
    """Check what lets the sites' patterns merge, and return each site's total weight."""
    network = problem.network
    _require(network.simplex, "patterns are given for duplex lightpaths")
    _require(0 <= patterns.balance <= 1, "the balance is not between 0 and 1")
    _require(bool(problem.fibers[problem.routes.arcs].all()), "a route has no lit fiber")
    links = np.unique(problem.routes.arcs // 2).tolist()
    _require(_is_forest(problem, links), "patterns are given for routes that form a ring")
    turns = _count_turns(problem, links, patterns.load)
    _require(turns.keys() == patterns.sites.keys(), "the sites are not those that routes touch")
    for site, counts in turns.items():
        weights, name = patterns.sites[site], network.site_names[site]
        for pattern, weight in weights.items():
            arcs = [arc for turn in pattern for arc in turn if arc != END]
            _require(len(set(arcs)) == len(arcs), f"a pattern at {name} does not fit")
            _require(weight >= 0, "a weight is negative")
            _require(all(counts[turn] for turn in pattern), f"no route makes a turn at {name}")
        for arc in {arrival for arrival, _ in +counts} - {END}:
            balanced = _is_balanced(weights, +counts, arc, patterns)
            _require(balanced, f"{network.resource_label(arc)} is not balanced at {name}")
    return [sum(weights.values()) for weights in patterns.sites.values()] or [0.0]


def _is_forest(problem: Problem, links: list[int]) -> bool:
    import networkx as nx

    ends = problem.network.tails.reshape(-1, 2)[links].tolist()
    return not links or bool(nx.is_forest(nx.MultiGraph(ends)))


def _count_turns(problem: Problem, links: list[int], load: int) -> dict[int, Counter[Turn]]:
    """Each site's turns, with every arc of these links filled up to the load."""
    tails, heads = problem.network.tails.tolist(), problem.network.heads.tolist()
    turns: dict[int, Counter[Turn]] = defaultdict(Counter)
    for route in problem.routes:
        for arrival, departure in pairwise([END, *route.tolist(), END]):
            turns[heads[arrival] if departure == END else tails[departure]][arrival, departure] += 1
    loads = np.bincount(problem.routes.arcs, minlength=len(tails))
    _require(loads.max(initial=0) <= load, "the stated load is too low")
    for arc in (2 * link + way for link in links for way in (0, 1)):
        turns[tails[arc]][END, arc] += load - int(loads[arc])
        turns[heads[arc]][arc, END] += load - int(loads[arc])
    return turns


def _is_balanced(
    weights: dict[Pattern, float], counts: Counter[Turn], arc: int, patterns: SitePatterns
) -> bool:
    """Whether the weights are the fixed ones on this arc into the site and on its opposite."""
    found: dict[tuple[Turn | None, Turn | None], float] = defaultdict(float)
    for pattern, weight in weights.items():
        inward = next((turn for turn in pattern if turn[0] == arc), None)
        outward = next((turn for turn in pattern if turn[1] == arc ^ 1), None)
        found[inward, outward] += weight
    inwards = [turn for turn in counts if turn[0] == arc]
    outwards = [turn for turn in counts if turn[1] == arc ^ 1]
    alone, paired = 1 - patterns.balance, patterns.balance / patterns.load
    return (
        all(_close(found[turn, None], alone * counts[turn]) for turn in inwards)
        and all(_close(found[None, turn], alone * counts[turn]) for turn in outwards)
        and all(
            _close(found[one, other], paired * counts[one] * counts[other])
            for one, other in product(inwards, outwards)
        )
    )
