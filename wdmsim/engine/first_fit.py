"""First-fit: each lightpath in turn takes the lowest channel that is free along its route.

Where the objective counts fibers and no channel is free, it takes the lowest of those that
need the cheapest extra fibers. The search also uses this to complete a partial plan.
"""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.jit import inline, lean
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.solution import Solution, value_of
from wdmsim.errors import InputError
from wdmsim.model.routes import Routes

MAX_CHANNELS = 50_000_000  # resources times wavelengths, in one table
_RESERVED = 2**30  # as a count of lightpaths: more than any link has fibers
_LEAST_COST = 1e-9  # so that even a fiber that costs nothing is added only when needed


class _Links(NamedTuple):
    """By resource."""

    lightpaths: np.ndarray  # [resource, wavelength]
    fibers: np.ndarray
    limits: np.ndarray
    costs: np.ndarray


def first_fit(
    problem: Problem,
    routes: Routes,
    wishes: np.ndarray | None = None,
    fibers: np.ndarray | None = None,
) -> Solution:
    """Colour `routes`, pins first. What fits nowhere is left out, even if it is pinned.

    A lightpath gets its entry of `wishes` where that fits. `fibers` are those to begin with.
    """
    pinned = problem.pins != NONE
    wanted = problem.pins if wishes is None else np.where(pinned, problem.pins, wishes)
    order = np.lexsort((problem.routes.hops == 0, wanted == NONE, ~pinned))
    resources = problem.network.resources_of(routes.arcs)
    width = problem.wavelengths
    if problem.objective is Objective.MIN_WAVELENGTHS:
        loads = np.bincount(resources, minlength=len(problem.fibers))
        width = (
            max(int((loads / np.maximum(problem.fibers, 1)).max() * 1.25), int(wanted.max())) + 1
        )
    while True:
        wavelengths = wanted.astype(np.int32)
        links = _empty_links(problem, width, fibers)
        _fit_all(links, routes.starts, resources, order, pinned, wavelengths, np.empty(width))
        if problem.objective is not Objective.MIN_WAVELENGTHS or NONE not in wavelengths[~pinned]:
            return Solution(routes, wavelengths, value_of(problem, routes, wavelengths))
        width += width // 2 + 1


def _empty_links(problem: Problem, width: int, fibers: np.ndarray | None) -> _Links:
    if width * len(problem.fibers) > MAX_CHANNELS:
        raise InputError(
            f"This plan would need about {width:,} channels on each of {len(problem.fibers):,} "
            f"links, and the limit is {MAX_CHANNELS:,} in all. Light more fibers, or plan for "
            "fewer services."
        )
    if fibers is None:
        fibers = problem.paid_fibers
    uniform = problem.objective is Objective.MIN_UNIFORM_FIBERS
    limits = np.minimum(problem.fibers_allowed, _RESERVED).astype(np.int32)
    return _Links(
        lightpaths=np.where(problem.network.usable(width), np.int32(0), np.int32(_RESERVED)),
        fibers=np.minimum(fibers, limits).astype(np.int32),
        limits=limits,
        costs=np.ones(len(limits)) if uniform else np.maximum(problem.costs, _LEAST_COST),
    )


@lean
def _fit_all(
    links: _Links,
    starts: np.ndarray,
    resources: np.ndarray,
    order: np.ndarray,
    pinned: np.ndarray,
    wavelengths: np.ndarray,
    extra: np.ndarray,
) -> None:
    for lightpath in order:
        route = resources[starts[lightpath] : starts[lightpath + 1]]
        _price_channels(links, route, extra)
        chosen = wavelengths[lightpath]
        if not pinned[lightpath] and not (0 <= chosen < len(extra) and extra[chosen] < np.inf):
            chosen = 0
            for wavelength in range(len(extra)):
                if extra[wavelength] < extra[chosen]:
                    chosen = wavelength
        wavelengths[lightpath] = chosen if extra[chosen] < np.inf else NONE
        if extra[chosen] < np.inf:
            for resource in route:
                links.lightpaths[resource, chosen] += 1
                if links.lightpaths[resource, chosen] > links.fibers[resource]:
                    links.fibers[resource] += 1


@inline
def _price_channels(links: _Links, route: np.ndarray, extra: np.ndarray) -> None:
    """Fill `extra` with the cost of the fibers that the route would add on each wavelength."""
    for wavelength in range(len(extra)):
        extra[wavelength] = 0.0
    for resource in route:
        fibers, limit, cost = links.fibers[resource], links.limits[resource], links.costs[resource]
        for wavelength in range(len(extra)):
            sharing = links.lightpaths[resource, wavelength]
            extra[wavelength] += np.inf if sharing >= limit else cost if sharing >= fibers else 0.0
