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
from wdmsim.text import listed

_STEPS_A_PIN = 100
_LEAST_STEPS = 20_000
_SMALL_MODEL = 20_000  # terms


def opening_plan(problem: Problem, start: Solution | None) -> Solution:
    """Carries every pinned lightpath. Only limits or reserved channels leave others out."""
    wishes = start.wavelengths if start else None
    plan = first_fit(problem, _starting_routes(problem, start), wishes)
    pinned = np.flatnonzero(problem.required)
    if NONE in plan.wavelengths[pinned]:
        pins = problem.take(pinned)
        pins = pins.as_packing(problem.fibers_allowed, _width_for(pins))
        routed = widened(_route_pins(pins, narrowed(plan, pinned)), pinned, problem)
        wishes = np.where(problem.required, routed.wavelengths, NONE if wishes is None else wishes)
        plan = first_fit(problem, routed.routes.filled_from(plan.routes), wishes)
    return plan


def _width_for(pins: Problem) -> int:
    """The wavelengths that pinned lightpaths and their partners may take."""
    highest = int(pins.pins.max()) + 1
    if pins.protects and pins.objective is Objective.MIN_WAVELENGTHS:
        return max(highest, pins.wavelengths) + len(pins.pairs)
    return pins.wavelengths if pins.protects else highest


def _starting_routes(problem: Problem, start: Solution | None) -> Routes:
    """The start's route for each free lightpath that it carries on open links."""
    if start is None or problem.routes_fixed:
        return problem.first_routes
    usable = (start.wavelengths != NONE) & (problem.routes.hops == 0)
    usable[start.routes.owners[problem.closed[problem.network.resources_of(start.routes.arcs)]]] = (
        False
    )
    kept = Routes.from_hops(
        start.routes.hops * usable, start.routes.arcs[usable[start.routes.owners]]
    )
    return kept_diverse(problem, kept.filled_from(problem.first_routes))


def _route_pins(pins: Problem, clashing: Solution) -> Solution:
    """Find routes on which the pinned lightpaths keep out of each other's way."""
    record = Incumbent(pins, Effort(work=_STEPS_A_PIN * len(pins) + 2 * _LEAST_STEPS))
    budget = Budget.of(record)
    router = placer_for(pins, np.random.default_rng(0), lambda: roads_of(pins))
    router.lay_out(clashing, pins.fibers, pins.wavelengths)
    if router.place(budget, budget.steps - _LEAST_STEPS):
        return router.solution()
    if model_terms(pins, clashing) <= _SMALL_MODEL:
        solve_whole(budget, clashing)
    if record.best is None:
        raise InputError(_clash(pins, router.solution()))
    return record.best


def _clash(pins: Problem, plan: Solution) -> str:
    """Name a lightpath that found no route, and those on its channel that are in its way."""
    lightpath = int(np.flatnonzero(plan.wavelengths == NONE)[0])
    if pins.partners[lightpath] != NONE:
        pin = max(pins.pins[lightpath], pins.pins[pins.partners[lightpath]])
        return (
            f"No diverse routes were found for {pins.label(lightpath)} with channel {pin + 1} free "
            "on one and any channel on the other. Change a channel, or add a fiber."
        )
    resources = pins.network.resources_of(plan.routes.arcs)
    crossing = np.unique(
        plan.routes.owners[np.isin(resources, resources[plan.routes.owners == lightpath])]
    )
    rivals = crossing[plan.wavelengths[crossing] == pins.pins[lightpath]]
    obstacle = "the channel is reserved"
    if len(rivals):
        obstacle = f"its pin clashes with {listed(list(dict.fromkeys(map(pins.label, rivals))))}"
    return (
        f"No route was found for {pins.label(lightpath)} on channel {pins.pins[lightpath] + 1}: "
        f"{obstacle}. Change a channel, or add a fiber."
    )
