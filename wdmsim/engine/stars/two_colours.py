"""Fewest fibers on a star of two wavelengths: Bampas, Karousatou, Pagourtzis and Potika (2015).

Precondition: a star with duplex lightpaths and W = 2.
Guarantee: optimal. Each link takes ⌈L(e)/2⌉ fibers, except that a component of the multigraph with
even degrees and an odd number of edges cannot be split evenly, and takes one more on its cheapest.
Cost: linear.
"""

from dataclasses import replace

import numpy as np

from wdmsim.engine.algorithm import Algorithm
from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.shapes import conditions
from wdmsim.engine.shapes.answers import (
    Guarantee,
    fewest_fibers,
    fiber_plan,
    floor_cost,
)
from wdmsim.engine.solution import Bound, Solution
from wdmsim.engine.stars.euler import euler_circuits
from wdmsim.text import counted, figure

_DUMMY = -1  # the vertex at which one-link paths end, and which makes every degree even


def star_two_colours(problem: Problem) -> Solution:
    routes, links = problem.routes, problem.resources
    last_links = np.where(routes.hops == 2, links[routes.starts[1:] - 1], _DUMMY)
    edges = list(zip(links[routes.starts[:-1]].tolist(), last_links.tolist(), strict=True))
    edges += [(link, _DUMMY) for link in np.flatnonzero(problem.loads % 2).tolist()]

    def extra_cost(link: int) -> tuple[float, bool]:
        """Of equally cheap links, one that has a fiber to spare comes first."""
        if link == _DUMMY:
            return -np.inf, False
        return problem.costs[link], problem.fiber_limits[link] <= problem.loads[link] // 2

    colours = np.zeros(len(edges), dtype=np.int64)
    extra = np.zeros(len(problem.loads))
    for circuit in euler_circuits(edges, extra_cost):
        # Colours alternate, so each pass through a vertex brings it one of each, but for the first.
        colours[[edge for edge, _ in circuit[1::2]]] = 1
        if len(circuit) % 2 and (start := circuit[0][1]) != _DUMMY:
            extra[start] = 1
    if not extra.any():
        return fiber_plan(problem, colours[: len(problem)], floor_cost(problem))
    least = float(problem.costs @ (fewest_fibers(problem) + extra))
    working = f"One more for each odd loop of lightpaths makes {figure(least)}."
    guarantee = Guarantee(least, f"{floor_cost(problem).working} {working}")
    solution = fiber_plan(problem, colours[: len(problem)], guarantee)
    reason = (
        f"Each link needs fibers for its own load, and {counted(extra.sum(), 'odd loop')} of "
        "lightpaths cannot be split evenly between two channels."
    )
    return replace(solution, bound=Bound(least, reason))


def _two_wavelengths(problem: Problem) -> str | None:
    if problem.wavelengths == 2:
        return None
    return f"It needs exactly 2 wavelengths a fiber, not {problem.wavelengths}."


STAR_TWO_COLOURS = Algorithm(
    name="star-two-colours",
    objectives=(Objective.MIN_FIBERS,),
    summary="Tours the lightpaths from link to link, giving them the two channels in turn.",
    condition="A star with duplex lightpaths and 2 wavelengths",
    guarantee="Optimal",
    source="Bampas, Karousatou, Pagourtzis and Potika (2015)",
    run=lambda problem, effort: star_two_colours(problem),
    why_not=conditions.needs(conditions.star, conditions.duplex, _two_wavelengths),
    remarks="Corrected: the paper says that ⌈load/2⌉ fibers are enough on every link. But three "
    "lightpaths between each two of three links need 4 fibers, not 3. Here all connected "
    "lightpaths are toured in one go, which adds only the fibers that no plan can avoid.",
    quick=True,
)
