"""Makes a plan for a scenario's services."""

import math
from collections.abc import Callable
from contextlib import suppress
from numbers import Integral, Real
from threading import Event

import numpy as np

from wdmsim.engine.algorithm import Effort, Progress
from wdmsim.engine.clock import Stopwatch
from wdmsim.engine.first_fit import first_fit
from wdmsim.engine.obstacles import carriable
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.registry import algorithm_named
from wdmsim.engine.solution import Solution, fibers_used
from wdmsim.engine.solve import posed, solve
from wdmsim.errors import InputError
from wdmsim.model.routes import Routes
from wdmsim.model.scenario import Scenario
from wdmsim.planning.leftovers import fibers_to_build, loads_of, rejections
from wdmsim.planning.problem import problem_of, services_by_lightpath, stated_wavelengths
from wdmsim.planning.result import LinkNeeds, Plan


def make_plan(
    scenario: Scenario,
    objective: str,
    algorithm: str = "auto",
    routes: str = "free",
    time_limit: float = 10.0,
    seed: int = 1,
    *,
    start: Plan | None = None,
    report: Callable[[Progress], None] | None = None,
    cancel: Event | None = None,
) -> Plan:
    """Solve for the services, from an earlier plan for them if there is one.

    `report` is called on this thread as value and bound improve. Setting `cancel`, from any
    thread, ends the work early with the best plan so far.
    """
    watch, entry = Stopwatch(), algorithm_named(algorithm)
    _check_effort(time_limit, seed)
    asked = problem_of(scenario, objective, routes)
    problem = posed(entry, asked)
    starting = _starting_point(scenario, start)
    effort = Effort(float(time_limit), None, int(seed), starting, cancel or Event(), report)
    solution = solve(problem, algorithm, watch.rest_of(effort))
    chooses = entry.chooses_routes and problem.objective is not Objective.FRACTIONAL
    return Plan(
        scenario,
        problem.objective,
        entry.name,
        routes=routes if chooses else "shortest",
        solution=solution,
        figures=LinkNeeds(
            load=loads_of(problem, solution),
            needed=fibers_used(problem, solution.routes, solution.wavelengths),
            to_build=fibers_to_build(problem, solution),
        ),
        rejections=rejections(problem, solution, services_by_lightpath(scenario)),
        first_fit=_first_fit_value(problem),
        seconds=watch.seconds,
        time_limit=float(time_limit),
        seed=int(seed),
    )


def _check_effort(time_limit: float, seed: int) -> None:
    if not (isinstance(time_limit, Real) and 0 <= time_limit < math.inf):
        raise InputError(
            f"The time limit must be a number of seconds, 0 or more: not {time_limit!r}."
        )
    if not (isinstance(seed, Integral) and seed >= 0):
        raise InputError(f"The seed must be a whole number, 0 or more: not {seed!r}.")


def _starting_point(scenario: Scenario, start: Plan | None) -> Solution | None:
    """The earlier plan, or else the wavelengths that services name."""
    if start is None:
        stated = stated_wavelengths(scenario)
        return Solution(Routes.none(len(stated)), stated, 0.0) if (stated != NONE).any() else None
    if _outline(start.scenario) != _outline(scenario):
        raise InputError("The plan to start from was made for other services, links or reach.")
    return start.solution


def _outline(scenario: Scenario) -> tuple:
    """What has to stay the same for a plan's routes to stay valid."""
    links = [(link.a, link.z, link.km) for link in scenario.network.links]
    services = [(s.a, s.z, s.count, s.protected) for s in scenario.traffic.services]
    return links, services, scenario.network.reach_km


def _first_fit_value(problem: Problem) -> float | None:
    """What plain first-fit scores, if it solves the problem at all."""
    kept = carriable(problem)
    if len(kept) and problem.objective is not Objective.FRACTIONAL:
        if len(kept) < len(problem):
            problem = problem.take(kept)
        with suppress(InputError):  # past the limit of channels
            plan = first_fit(problem, problem.first_routes)
            optional = problem.objective is Objective.MAX_ACCEPTED
            required = problem.required if optional else True
            return None if np.any(required & (plan.wavelengths == NONE)) else plan.value
    return None
