"""First-fit: each lightpath in turn takes the lowest channel that is free along its route.

Where the objective counts fibers and no channel is free, it takes the lowest of those that
need the cheapest extra fibers. The search also uses this to complete a partial plan.
"""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.bits import ALL, ZERO, bit_of, lowest_bit, pack
from wdmsim.compiled.jit import as_int64, inline, lean
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.solution import Solution, value_of
from wdmsim.errors import InputError
from wdmsim.model.routes import Routes

MAX_CHANNELS = 50_000_000  # resources times wavelengths, in one table
_RESERVED = 2**30  # as a count of lightpaths: more than any link has fibers
_LEAST_COST = 1e-9  # so that fewer fibers are added even where they cost nothing


class _Links(NamedTuple):
    """By resource."""

    lightpaths: np.ndarray  # [resource, wavelength]
    free: np.ndarray  # the set of wavelengths that have fewer lightpaths than fibers
    fibers: np.ndarray
    limits: np.ndarray
    costs: np.ndarray


class _Turns(NamedTuple):
    order: np.ndarray
    pinned: np.ndarray  # this and the rest by lightpath
    partners: np.ndarray
    over: np.ndarray


def first_fit(
    problem: Problem,
    routes: Routes,
    wishes: np.ndarray | None = None,
    fibers: np.ndarray | None = None,
    ranks: np.ndarray | None = None,
) -> Solution:
    """Colour `routes`, pins first. What fits nowhere is left out, even if it is pinned.

    A protected pair is carried whole or left out whole.
    A lightpath gets its entry of `wishes` where that fits. `fibers` are those to begin with.
    Lightpaths take their turns as listed, or by rising `ranks`.
    """
    pinned = problem.pins != NONE
    wanted = problem.pins if wishes is None else np.where(pinned, problem.pins, wishes)
    precedence = pinned & (problem.routes.hops == 0), wanted == NONE, ~problem.required, ~pinned
    order = np.lexsort(precedence if ranks is None else (ranks, *precedence))
    resources = problem.network.resources_of(routes.arcs)
    unbounded, width = problem.objective is Objective.MIN_WAVELENGTHS, problem.wavelengths
    if unbounded:
        needs = np.bincount(resources, minlength=len(problem.fibers)) / problem.fibers.clip(1)
        width = max(int(needs.max() * 1.25), int(wanted.max())) + 1
    # Where channels never run out, a lightpath left out must mean that `width` is too small.
    partners = np.full_like(problem.partners, NONE) if unbounded else problem.partners
    while True:
        wavelengths = wanted.astype(np.int32)
        links = _empty_links(problem, width, problem.paid_fibers if fibers is None else fibers)
        prices = np.empty(width if problem.objective.counts_fibers else 0)
        turns = _Turns(order, pinned, partners, np.zeros(len(problem), dtype=bool))
        _fit_all(links, routes.starts, resources, turns, wavelengths, prices)
        if not unbounded or NONE not in wavelengths[~pinned]:
            wavelengths[problem.with_partners(wavelengths == NONE)] = NONE
            return Solution(routes, wavelengths, value_of(problem, routes, wavelengths))
        width += width // 2 + 1


def _empty_links(problem: Problem, width: int, fibers: np.ndarray) -> _Links:
    if width * len(fibers) > MAX_CHANNELS:
        raise InputError(
            f"This plan would need about {width:,} channels on each of {len(fibers):,} links, and "
            f"the limit is {MAX_CHANNELS:,} in all. Light more fibers, or plan for fewer services."
        )
    usable, uniform = (
        problem.network.usable(width),
        problem.objective is Objective.MIN_UNIFORM_FIBERS,
    )
    limits = np.minimum(problem.fibers_allowed, _RESERVED).astype(np.int32)
    fibers = np.minimum(fibers, limits).astype(np.int32)
    return _Links(
        lightpaths=np.where(usable, np.int32(0), np.int32(_RESERVED)),
        free=pack(usable & (fibers > 0)[:, None]),
        fibers=fibers,
        limits=limits,
        costs=np.ones(len(limits)) if uniform else np.maximum(problem.costs, _LEAST_COST),
    )


@lean
def _fit_all(
    links: _Links,
    starts: np.ndarray,
    resources: np.ndarray,
    turns: _Turns,
    wavelengths: np.ndarray,
    prices: np.ndarray,
) -> None:
    """`prices` is working memory by wavelength. It is empty where no fiber may be added."""
    pinned = turns.pinned
    for lightpath in turns.order:
        route = resources[starts[lightpath] : starts[lightpath + 1]]
        chosen = as_int64(wavelengths[lightpath])
        if not _allowed(links, route, chosen):
            chosen = NONE if pinned[lightpath] else _lowest_free(links, route)
        if chosen == NONE and not pinned[lightpath]:
            chosen = _cheapest_to_open(links, route, prices)
        partner, turns.over[lightpath] = turns.partners[lightpath], True
        if partner != NONE and turns.over[partner]:
            if wavelengths[partner] == NONE:
                chosen = NONE
            elif chosen == NONE:
                for resource in resources[starts[partner] : starts[partner + 1]]:
                    _vacate(links, resource, wavelengths[partner])
                wavelengths[partner] = NONE
        wavelengths[lightpath] = chosen
        if chosen != NONE:
            for resource in route:
                _occupy(links, resource, chosen)


@inline
def _allowed(links: _Links, route: np.ndarray, wavelength: int) -> bool:
    allowed = 0 <= wavelength < links.lightpaths.shape[1]
    for resource in route:
        allowed = allowed and links.lightpaths[resource, wavelength] < links.limits[resource]
    return allowed


@inline
def _lowest_free(links: _Links, route: np.ndarray) -> int:
    for word in range(links.free.shape[1]):
        free = ALL
        for resource in route:
            free &= links.free[resource, word]
        if free != ZERO:
            return 64 * word + lowest_bit(free)
    return NONE


@inline
def _cheapest_to_open(links: _Links, route: np.ndarray, prices: np.ndarray) -> int:
    """The lowest wavelength on which the route would add the cheapest fibers."""
    for wavelength in range(len(prices)):
        prices[wavelength] = 0.0
    for resource in route:
        fibers, limit, cost = links.fibers[resource], links.limits[resource], links.costs[resource]
        for wavelength in range(len(prices)):
            sharing = links.lightpaths[resource, wavelength]
            prices[wavelength] += np.inf if sharing >= limit else cost if sharing >= fibers else 0.0
    cheapest, least = as_int64(NONE), np.inf
    for wavelength in range(len(prices)):
        if prices[wavelength] < least:
            cheapest, least = wavelength, prices[wavelength]
    return cheapest


@inline
def _vacate(links: _Links, resource: int, wavelength: int) -> None:
    links.lightpaths[resource, wavelength] -= 1
    links.free[resource, wavelength >> 6] |= bit_of(wavelength)


@inline
def _occupy(links: _Links, resource: int, wavelength: int) -> None:
    """Add a lightpath, and a fiber if it needs one."""
    lightpaths, free = links.lightpaths[resource], links.free[resource]
    if lightpaths[wavelength] == links.fibers[resource]:
        links.fibers[resource] += 1
        for other in range(len(lightpaths)):
            if lightpaths[other] < _RESERVED:
                free[other >> 6] |= bit_of(other)
    lightpaths[wavelength] += 1
    if lightpaths[wavelength] == links.fibers[resource]:
        free[wavelength >> 6] &= ~bit_of(wavelength)
