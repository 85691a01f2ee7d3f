"""Last touches that leave the value alone: shortest routes, and channels as the start had them."""

import numpy as np

from wdmsim.compiled.jit import inline, lean
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.solution import Solution, fibers_used, value_of
from wdmsim.model.routes import Routes

_MOST_RENUMBERED = 2_000  # wavelengths; matching them takes cubic time


def shortened(problem: Problem, plan: Solution) -> Solution:
    """Put each lightpath back on its first route, where that has a free channel."""
    asking = plan.wavelengths != NONE
    if not problem.protects:
        return _granted(problem, plan, problem.first_routes, problem.pins, asking)
    from wdmsim.engine.protection import exposed

    for _ in range(2):  # one lightpath's return may clear the way for its partner's
        plan = _shorter_one_working(problem, plan)
        apart = ~exposed(problem, problem.first_routes, plan.routes)
        plan = _granted(problem, plan, problem.first_routes, problem.pins, asking & apart)
    return _shorter_one_working(problem, plan)


def _shorter_one_working(problem: Problem, plan: Solution) -> Solution:
    """The two lightpaths of a pair can change places, unless one has a pin or a given route."""
    network, routes = problem.network, plan.routes
    lengths = routes.hops
    if problem.metric == "km" and network.lengths_known:
        lengths = np.bincount(routes.owners, network.km[routes.arcs >> 1], len(routes))
    working, protection = problem.pairs.T
    loose = (problem.pins[working] == NONE) & (problem.routes.hops[working] == 0)
    turned = problem.pairs[loose & (lengths[working] > lengths[protection])]
    order = np.arange(len(problem))
    order[turned] = turned[:, ::-1]
    return Solution(routes.take(order), plan.wavelengths[order], plan.value)


def homed(problem: Problem, plan: Solution, homes: np.ndarray) -> Solution:
    """Renumber the wavelengths, then move lightpaths, so that more are on their home channel."""
    width = int(plan.wavelengths.max()) + 1
    homesick = (homes >= 0) & (homes < width) & (problem.pins == NONE)
    if width <= _MOST_RENUMBERED:
        renumbered = _renumbering(problem, plan.wavelengths, homes, homesick)[plan.wavelengths]
        plan = Solution(plan.routes, renumbered, plan.value)
    return _granted(problem, plan, plan.routes, homes, homesick & (homes != plan.wavelengths))


def _renumbering(
    problem: Problem, wavelengths: np.ndarray, homes: np.ndarray, homesick: np.ndarray
) -> np.ndarray:
    """The permutation that brings most lightpaths home. Pinned and reserved channels stay."""
    from scipy.optimize import linear_sum_assignment

    width = int(wavelengths.max()) + 1
    agreeing = np.zeros((width, width), dtype=np.int64)
    np.add.at(agreeing, (wavelengths[homesick], homes[homesick]), 1)
    plain = np.array(problem.network.usable(width).all(axis=0))
    plain[problem.pins[problem.pins != NONE]] = False
    numbers = np.arange(width, dtype=np.int32)
    _, matched = linear_sum_assignment(agreeing[plain][:, plain], maximize=True)
    numbers[plain] = numbers[plain][matched]
    return numbers


def _granted(
    problem: Problem, plan: Solution, routes: Routes, wishes: np.ndarray, asking: np.ndarray
) -> Solution:
    """Move those `asking` to their entry of `routes`, on the wished wavelength; NONE: any."""
    count, both = len(problem), plan.routes.join(routes)
    resources = problem.network.resources_of(both.arcs)
    wavelengths, moved = plan.wavelengths.copy(), np.zeros(count, dtype=bool)
    _grant(
        _room(problem, plan),
        both.starts,
        resources,
        wavelengths,
        wishes.astype(np.int32),
        asking,
        moved,
    )
    if routes is not plan.routes:
        routes = both.take(np.arange(count) + count * moved)
    return Solution(routes, wavelengths, value_of(problem, routes, wavelengths))


def _room(problem: Problem, plan: Solution) -> np.ndarray:
    """The free fibers by [resource, wavelength], within what the plan already pays for."""
    fibers, width = problem.fibers, problem.wavelengths
    if problem.objective is Objective.MIN_WAVELENGTHS:
        width = int(plan.value)
    elif problem.objective is Objective.MIN_UNIFORM_FIBERS:
        fibers = np.minimum(problem.fiber_limits, plan.value)
    elif problem.objective.prices_fibers:
        fibers = np.maximum(
            fibers_used(problem, plan.routes, plan.wavelengths), problem.paid_fibers
        )
    room = problem.network.usable(width) * fibers.astype(np.int32)[:, None]
    on_hop = plan.wavelengths[plan.routes.owners]
    resources = problem.network.resources_of(plan.routes.arcs)
    np.subtract.at(room, (resources[on_hop != NONE], on_hop[on_hop != NONE]), 1)
    return room


@lean
def _grant(
    room: np.ndarray,
    starts: np.ndarray,
    resources: np.ndarray,
    wavelengths: np.ndarray,
    wishes: np.ndarray,
    asking: np.ndarray,
    moved: np.ndarray,
) -> None:
    """One move may make room for another, so go round until none is left."""
    count, progress = len(wavelengths), True
    while progress:
        progress = False
        for lightpath in range(count):
            if moved[lightpath] or not asking[lightpath]:
                continue
            route = resources[starts[lightpath] : starts[lightpath + 1]]
            wished = resources[starts[count + lightpath] : starts[count + lightpath + 1]]
            for resource in route:
                room[resource, wavelengths[lightpath]] += 1
            free = _free_channel(room, wished, wishes[lightpath], wavelengths[lightpath])
            if free != NONE:
                route, wavelengths[lightpath] = wished, free
                moved[lightpath] = progress = True
            for resource in route:
                room[resource, wavelengths[lightpath]] -= 1


@inline
def _free_channel(room: np.ndarray, route: np.ndarray, wish: int, present: int) -> int:
    """The wished wavelength if it is free. Without a wish, any that is, from the present one on."""
    for offset in range(room.shape[1] if wish == NONE else 1):
        wavelength = (present + offset) % room.shape[1] if wish == NONE else wish
        free = True
        for resource in route:
            free = free and room[resource, wavelength] > 0
        if free:
            return wavelength
    return NONE
