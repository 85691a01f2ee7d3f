"""Last touches that leave the value alone: shortest routes, and channels as the start had them."""

import numpy as np

from wdmsim.compiled.jit import as_int64, inline, lean
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.runs import Runs, end_of, in_band, runs_of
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
    """The two lightpaths of a pair can change places, unless one has a pin, a route or a mode."""
    network, routes = problem.network, plan.routes
    lengths = routes.hops
    if problem.metric == "km" and network.lengths_known:
        lengths = np.bincount(routes.owners, network.km[routes.arcs >> 1], len(routes))
    working, protection = problem.pairs.T
    loose = (problem.pins[working] == NONE) & (problem.routes.hops[working] == 0)
    if problem.signals:
        loose &= problem.signals.modes[working] == problem.signals.modes[protection]
    turned = problem.pairs[loose & (lengths[working] > lengths[protection])]
    order = np.arange(len(problem))
    order[turned] = turned[:, ::-1]
    return Solution(routes.take(order), plan.wavelengths[order], plan.value)


def homed(problem: Problem, plan: Solution, homes: np.ndarray) -> Solution:
    """Renumber the wavelengths, then move lightpaths, so that more are on their home channel."""
    width = int(plan.value)
    homesick = (homes >= 0) & (homes < width) & (problem.pins == NONE)
    if width <= _MOST_RENUMBERED and not problem.signals:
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
    room = _room(problem, plan)
    widths = np.vstack([problem.widths_by_band(plan.routes), problem.widths_by_band(routes)])
    _grant(
        room,
        runs_of(problem, widths, room.shape[1]),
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
    _, resources, slots = problem.cells_held(plan.routes, plan.wavelengths)
    room -= np.bincount(resources * width + slots, minlength=room.size).reshape(room.shape)
    return room


@lean
def _grant(
    room: np.ndarray,
    runs: Runs | None,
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
            way, wish, first = lightpath, count + lightpath, as_int64(wavelengths[lightpath])
            for resource in resources[starts[way] : starts[way + 1]]:
                for slot in range(first, end_of(runs, way, first)):
                    room[resource, slot] += 1
            wished = resources[starts[wish] : starts[wish + 1]]
            free = _free_channel(room, runs, wish, wished, wishes[lightpath], first)
            if free != NONE:
                way, first, wavelengths[lightpath] = wish, free, free
                moved[lightpath] = progress = True
            for resource in resources[starts[way] : starts[way + 1]]:
                for slot in range(first, end_of(runs, way, first)):
                    room[resource, slot] -= 1


@inline
def _free_channel(
    room: np.ndarray, runs: Runs | None, way: int, route: np.ndarray, wish: int, present: int
) -> int:
    """The wished wavelength if it is free. Without a wish, any that is, from the present one on."""
    for offset in range(room.shape[1] if wish == NONE else 1):
        wavelength = (present + offset) % room.shape[1] if wish == NONE else wish
        free = in_band(runs, way, wavelength)
        for slot in range(wavelength, end_of(runs, way, wavelength)):
            for resource in route:
                free = free and room[resource, slot] > 0
            if not free:
                break
        if free:
            return wavelength
    return NONE
