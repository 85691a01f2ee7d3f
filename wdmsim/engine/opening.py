"""The first plan, from which every other is found: first-fit, around the pins and any start."""

import numpy as np

from wdmsim.engine.algorithm import Effort
from wdmsim.engine.exact.whole import model_terms, solve_whole
from wdmsim.engine.first_fit import first_fit
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.protection import kept_diverse
from wdmsim.engine.record import Budget, Incumbent
from wdmsim.engine.search.pair_router import placer_for
from wdmsim.engine.search.router import roads_of
from wdmsim.engine.solution import Solution, narrowed, widened
from wdmsim.errors import InputError
from wdmsim.model.routes import Routes
from wdmsim.routing.graph import reach_cm
from wdmsim.text import listed

_STEPS_A_PIN = 100
_LEAST_STEPS = 20_000
_SMALL_MODEL = 20_000  # terms


def opening_plan(problem: Problem, start: Solution | None) -> Solution:
    """Carries every pinned lightpath. Only limits or reserved channels leave others out."""
    wishes = start.wavelengths if start else None
    plan = first_fit(problem, starting_routes(problem, start), wishes)
    pinned = np.flatnonzero(problem.required)
    if NONE in plan.wavelengths[pinned]:
        pins = problem.take(pinned)
        pins = pins.as_packing(problem.fibers_allowed, _width_for(pins))
        routed = widened(_route_pins(pins, narrowed(plan, pinned)), pinned, problem)
        wishes = np.where(problem.required, routed.wavelengths, NONE if wishes is None else wishes)
        plan = first_fit(problem, routed.routes.filled_from(plan.routes), wishes)
    if problem.objective is Objective.MIN_WAVELENGTHS and NONE in plan.wavelengths:
        return _fit_into_lit_bands(problem, plan)
    return plan


def _fit_into_lit_bands(problem: Problem, plan: Solution) -> Solution:
    """Search for a plan that carries all, where links lack the last band and so cannot grow."""
    missing = int((plan.wavelengths == NONE).sum())
    slots = (
        max(int(plan.value), problem.wavelengths) + min(len(problem), missing + 8) * problem.widest
    )
    packing = problem.as_packing(problem.fibers, slots)
    record, tried = _pack(packing, plan)
    found = record.best or tried
    if NONE in found.wavelengths:
        noisy = ", or is too noisy" * problem.network.limits_quality
        raise InputError(
            f"No room was found for {problem.label(int(found.wavelengths.argmin()))}. Only the "
            f'last band, "{problem.network.bands[-1].name}", is extended, and it is not lit on '
            f"every link{noisy}. Light it or another fiber, or plan for min-added-fibers."
        )
    return first_fit(problem, found.routes, found.wavelengths)


def _width_for(pins: Problem) -> int:
    """The wavelengths that pinned lightpaths and their partners may take."""
    highest = int(pins.pins.max()) + pins.widest
    if pins.objective is not Objective.MIN_WAVELENGTHS:
        return pins.wavelengths if len(pins.ties) else min(highest, pins.wavelengths)
    if len(pins.ties):
        return max(highest, pins.wavelengths) + len(pins.ties) * pins.widest
    return highest


def starting_routes(problem: Problem, start: Solution | None) -> Routes:
    """The start's route for each free lightpath that it carries on open links, within reach."""
    if start is None or problem.routes_fixed:
        return problem.first_routes
    usable = (start.wavelengths != NONE) & (problem.routes.hops == 0)
    usable &= problem.widths_on(start.routes) > 0
    if not problem.signals:
        cm = np.bincount(
            start.routes.owners, problem.network.cm[start.routes.arcs >> 1], len(usable)
        )
        usable &= cm <= reach_cm(problem.network)
    usable[start.routes.owners[problem.closed[problem.network.resources_of(start.routes.arcs)]]] = (
        False
    )
    kept = Routes.from_hops(
        start.routes.hops * usable, start.routes.arcs[usable[start.routes.owners]]
    )
    return kept_diverse(problem, kept.filled_from(problem.first_routes))


def _route_pins(pins: Problem, clashing: Solution) -> Solution:
    """Find routes on which the pinned lightpaths keep out of each other's way."""
    record, tried = _pack(pins, clashing)
    if record.best is None:
        raise InputError(_clash(pins, tried))
    return record.best


def _pack(packing: Problem, start: Solution) -> tuple[Incumbent, Solution]:
    """Try to carry every lightpath. Return the record, and the plan on which the search ended."""
    record = Incumbent(packing, Effort(work=_STEPS_A_PIN * len(packing) + 2 * _LEAST_STEPS))
    budget = Budget.of(record)
    router = placer_for(packing, np.random.default_rng(0), lambda: roads_of(packing))
    router.lay_out(start, packing.fibers, packing.wavelengths)
    if router.place(budget, budget.steps - _LEAST_STEPS):
        record.offer(router.solution())
    elif model_terms(packing, start) <= _SMALL_MODEL:
        solve_whole(budget, start)
    return record, router.solution()


def _clash(pins: Problem, plan: Solution) -> str:
    """Name a lightpath that found no route, and those on its channel that are in its way."""
    lightpath, unit = int(np.flatnonzero(plan.wavelengths == NONE)[0]), pins.unit
    if pins.chains is not None and pins.chains[lightpath] != NONE:
        return (
            f"No room was found for every segment of {pins.label(lightpath)}, which is pinned. "
            f"Change a {unit}, or add a fiber."
        )
    if pins.partners[lightpath] != NONE:
        pin = max(pins.pins[lightpath], pins.pins[pins.partners[lightpath]])
        return (
            f"No diverse routes were found for {pins.label(lightpath)} with {unit} {pin + 1} free "
            f"on one and any {unit} on the other. Change a {unit}, or add a fiber."
        )
    resources = pins.network.resources_of(plan.routes.arcs)
    crossing = np.unique(
        plan.routes.owners[np.isin(resources, resources[plan.routes.owners == lightpath])]
    )
    firsts, widths, pin = plan.wavelengths, pins.widths_on(plan.routes), pins.pins[lightpath]
    overlap = (firsts != NONE) & (firsts < pin + widths[lightpath]) & (pin < firsts + widths)
    rivals = crossing[overlap[crossing]]
    obstacle = "its slots are not all usable" if pins.signals else f"the {unit} is reserved"
    if len(rivals):
        obstacle = f"its pin clashes with {listed(list(dict.fromkeys(map(pins.label, rivals))))}"
    return (
        f"No route was found for {pins.label(lightpath)} on {unit} {pin + 1}: "
        f"{obstacle}. Change a {unit}, or add a fiber."
    )
