"""Lets the engine move lightpaths, and checks a layout with the engine's verifier."""

import numpy as np

from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.solution import Solution, fibers_used
from wdmsim.engine.solve import solve
from wdmsim.engine.verify import BrokenSolutionError, verify
from wdmsim.errors import InputError
from wdmsim.model.routes import Routes
from wdmsim.studies.placing.effort import effort_for
from wdmsim.studies.placing.layout import Layout, Lightpath, Position

Positions = list[Position | None]  # one for each lightpath


def check(layout: Layout, paths: list[Lightpath], kept: Positions) -> None:
    """Verify that the carried lightpaths fit the lit pairs, and those `kept` are where it says."""
    carried = [(path, place) for path, place in zip(paths, kept, strict=True) if path.position]
    paths = [path for path, _ in carried]
    if not all(one.position for path in paths for one in path.circuit):
        raise BrokenSolutionError("The plan carries half of a protected circuit.")
    if (layout.pairs > layout.limits).any():
        raise BrokenSolutionError("The plan lights more pairs than a link has.")
    problem = _problem(layout, paths, [place for _, place in carried], Objective.MAX_ACCEPTED)
    verify(problem, _solution(paths))


def packed(layout: Layout, paths: list[Lightpath], kept: Positions) -> Positions:
    """As many as can be on the lit pairs. The search starts from where they are."""
    problem = _problem(layout, paths, kept, Objective.MAX_ACCEPTED)
    return _positions(_search(layout, problem, paths))


def cheapest_pairs(
    layout: Layout, paths: list[Lightpath], kept: Positions, lit: np.ndarray
) -> tuple[Positions, np.ndarray]:
    """A position for each, and the pairs that those need, at the least cost beyond `lit`."""
    problem = _problem(layout, paths, kept, Objective.MIN_ADDED_FIBERS, lit)
    solution = _search(layout, problem, paths)
    used = fibers_used(problem, solution.routes, solution.wavelengths)
    return _positions(solution), np.maximum(lit, used.reshape(len(lit), -1).max(axis=1))


def _search(layout: Layout, problem: Problem, paths: list[Lightpath]) -> Solution:
    start = _solution(paths)
    try:
        return solve(problem, "search", effort_for(problem, start, layout.scenario.run.seed))
    except InputError:  # no room was found for a pin, so there is nothing better to offer
        return start


def _problem(
    layout: Layout,
    paths: list[Lightpath],
    kept: Positions,
    objective: Objective,
    lit: np.ndarray | None = None,
) -> Problem:
    network = layout.network
    terms = [
        place
        or (path.given_route, NONE if path.given_wavelength is None else path.given_wavelength)
        for path, place in zip(paths, kept, strict=True)
    ]
    protection = np.flatnonzero([path.protects for path in paths])
    return Problem(
        objective,
        network,
        a=np.array([path.a for path in paths], dtype=np.int32),
        z=np.array([path.z for path in paths], dtype=np.int32),
        routes=Routes.from_lists(route for route, _ in terms),
        pins=np.array([pin for _, pin in terms], dtype=np.int32),
        profits=np.ones(len(paths)),
        fibers=network.per_resource(layout.pairs if lit is None else lit),
        costs=network.per_resource(layout.scenario.pair_costs),
        fiber_limits=network.per_resource(layout.limits).astype(float),
        metric=layout.scenario.policy.metric,
        pairs=np.column_stack([protection - 1, protection]),
        site_disjoint=layout.scenario.policy.site_disjoint,
    )


def _solution(paths: list[Lightpath]) -> Solution:
    """Half of a protected circuit is left out."""
    whole = (all(one.position for one in path.circuit) and path.position for path in paths)
    positions = [position or ((), NONE) for position in whole]
    wavelengths = np.array([wavelength for _, wavelength in positions], dtype=np.int32)
    routes = Routes.from_lists(route for route, _ in positions)
    return Solution(routes, wavelengths, float((wavelengths != NONE).sum()))


def _positions(solution: Solution) -> Positions:
    arcs, starts = solution.routes.arcs.tolist(), solution.routes.starts.tolist()
    return [
        None if wavelength == NONE else Position(tuple(arcs[start:end]), wavelength)
        for start, end, wavelength in zip(
            starts, starts[1:], solution.wavelengths.tolist(), strict=False
        )
    ]
