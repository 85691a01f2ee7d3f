"""First-fit: each lightpath in turn takes the lowest channel that is free along its route.

Where the objective counts fibers and no channel is free, it takes the lowest of those that
need the cheapest extra fibers. The search also uses this to complete a partial plan.
A lightpath that has a width takes the lowest run of slots in the same way.
"""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.bits import ALL, ONE, ZERO, bit_of, lowest_bit, pack
from wdmsim.compiled.jit import as_int64, inline, lean
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.runs import Runs, end_of, in_band, runs_of, width_of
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
    runs: Runs | None


class _Turns(NamedTuple):
    order: np.ndarray
    pinned: np.ndarray  # this and the rest by lightpath
    mates: np.ndarray
    over: np.ndarray


def first_fit(
    problem: Problem,
    routes: Routes,
    wishes: np.ndarray | None = None,
    fibers: np.ndarray | None = None,
    ranks: np.ndarray | None = None,
) -> Solution:
    """Colour `routes`, pins first. What fits nowhere is left out, even if it is pinned.

    A protected pair or a chain is carried whole or left out whole.
    A lightpath gets its entry of `wishes` where that fits. `fibers` are those to begin with.
    Lightpaths take their turns as listed, or by rising `ranks`.
    """
    pinned = problem.pins != NONE
    wanted = problem.pins if wishes is None else np.where(pinned, problem.pins, wishes)
    precedence = pinned & (problem.routes.hops == 0), wanted == NONE, ~problem.required, ~pinned
    order = np.lexsort(precedence if ranks is None else (ranks, *precedence))
    resources = problem.network.resources_of(routes.arcs)
    unbounded, width = problem.objective is Objective.MIN_WAVELENGTHS, problem.wavelengths
    widths = problem.widths_by_band(routes)
    hopeless = pinned | ~widths.any(axis=1)  # however many wavelengths there are
    if unbounded:
        needs = problem.loads_on(routes) / problem.fibers.clip(1)
        width = max(int(needs.max() * 1.25), int(wanted.max())) + problem.widest
        if problem.network.bands and (hemmed_in := _hemmed_in(problem, routes, widths)).any():
            width, hopeless = max(width, problem.wavelengths), hopeless | hemmed_in
    # Where channels never run out, a lightpath left out must mean that `width` is too small.
    mates = np.arange(len(problem), dtype=np.int32) if unbounded else problem.mates
    while True:
        wavelengths = wanted.astype(np.int32)
        lit = problem.paid_fibers if fibers is None else fibers
        links = _empty_links(problem, width, lit, widths)
        prices = np.empty(width if problem.objective.counts_fibers else 0)
        turns = _Turns(order, pinned, mates, np.zeros(len(problem), dtype=bool))
        _fit_all(links, routes.starts, resources, turns, wavelengths, prices)
        if not unbounded or NONE not in wavelengths[~hopeless]:
            wavelengths[problem.with_partners(wavelengths == NONE)] = NONE
            return Solution(routes, wavelengths, value_of(problem, routes, wavelengths))
        width += width // 2 + 1


def _hemmed_in(problem: Problem, routes: Routes, widths: np.ndarray) -> np.ndarray:
    """Return which routes gain nothing as the last band is extended: it is unlit, or too noisy."""
    network, last = problem.network, len(problem.network.bands) - 1
    unlit = np.array([link.bands is not None and last not in link.bands for link in network.links])
    noisy = (widths[:, -1] == 0) & widths.any(axis=1) & (problem.pins == NONE)
    return noisy | (np.bincount(routes.owners, unlit[routes.arcs >> 1], len(routes)) > 0)


def _empty_links(problem: Problem, width: int, fibers: np.ndarray, widths: np.ndarray) -> _Links:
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
        runs=runs_of(problem, widths, width),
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
    pinned, runs = turns.pinned, links.runs
    for lightpath in turns.order:
        route = resources[starts[lightpath] : starts[lightpath + 1]]
        chosen = as_int64(wavelengths[lightpath])
        if not _allowed(links, lightpath, route, chosen):
            chosen = NONE if pinned[lightpath] else _lowest_free(links, runs, lightpath, route)
        if chosen == NONE and not pinned[lightpath]:
            chosen = _cheapest_to_open(links, runs, lightpath, route, prices)
        mate, turns.over[lightpath] = as_int64(turns.mates[lightpath]), True
        while mate != lightpath:  # those that have had their turn are all placed, or none is
            first = as_int64(wavelengths[mate])
            if turns.over[mate] and first == NONE:
                chosen = NONE
            elif turns.over[mate] and chosen == NONE:
                for resource in resources[starts[mate] : starts[mate + 1]]:
                    for slot in range(first, end_of(runs, mate, first)):
                        _vacate(links, resource, slot)
                wavelengths[mate] = NONE
            mate = as_int64(turns.mates[mate])
        wavelengths[lightpath] = chosen
        if chosen != NONE:
            for resource in route:
                for slot in range(chosen, end_of(runs, lightpath, chosen)):
                    _occupy(links, resource, slot)


@inline
def _allowed(links: _Links, lightpath: int, route: np.ndarray, first: int) -> bool:
    if not 0 <= first < links.lightpaths.shape[1]:
        return False
    allowed = in_band(links.runs, lightpath, first)
    for resource in route:
        for slot in range(first, end_of(links.runs, lightpath, first)):
            allowed = allowed and links.lightpaths[resource, slot] < links.limits[resource]
    return allowed


@inline
def _lowest_free(links: _Links, runs: Runs | None, lightpath: int, route: np.ndarray) -> int:
    first = last = as_int64(NONE)  # of the row of free slots that was seen last
    for word in range(links.free.shape[1]):
        free = ALL
        for resource in route:
            free &= links.free[resource, word]
        while free != ZERO:
            slot = 64 * word + lowest_bit(free)
            if runs is None:
                return slot
            if first == NONE or slot > last + 1 or slot == runs.band_ends[first]:
                first = slot
            if slot - first + 1 == width_of(runs, lightpath, first):
                return first
            last, free = slot, free & (free - ONE)
    return NONE


@inline
def _cheapest_to_open(
    links: _Links, runs: Runs | None, lightpath: int, route: np.ndarray, prices: np.ndarray
) -> int:
    """The lowest wavelength on which the route would add the cheapest fibers."""
    for wavelength in range(len(prices)):
        prices[wavelength] = 0.0 if in_band(runs, lightpath, wavelength) else np.inf
    for resource in route:
        fibers, limit, cost = links.fibers[resource], links.limits[resource], links.costs[resource]
        if runs is not None:
            _price_runs(links.lightpaths[resource], fibers, limit, cost, runs, lightpath, prices)
            continue
        for wavelength in range(len(prices)):
            sharing = links.lightpaths[resource, wavelength]
            prices[wavelength] += np.inf if sharing >= limit else cost if sharing >= fibers else 0.0
    cheapest, least = as_int64(NONE), np.inf
    for wavelength in range(len(prices)):
        if prices[wavelength] < least:
            cheapest, least = wavelength, prices[wavelength]
    return cheapest


@inline
def _price_runs(
    sharing: np.ndarray,
    fibers: int,
    limit: int,
    cost: float,
    runs: Runs,
    lightpath: int,
    prices: np.ndarray,
) -> None:
    """Add one resource's price to each first slot. A run never needs more than one more fiber."""
    full = barred = len(prices) + runs.widest  # the nearest such slots above
    for slot in range(len(prices) - 1, -1, -1):
        full = slot if sharing[slot] >= fibers else full
        barred = slot if sharing[slot] >= limit else barred
        end = slot + width_of(runs, lightpath, slot)
        prices[slot] += np.inf if barred < end else cost if full < end else 0.0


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
