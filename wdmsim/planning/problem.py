"""Poses a scenario's services as a problem for the engine, with one lightpath for each `count`."""

import numpy as np

from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.errors import InputError, suggest
from wdmsim.model.routes import Routes
from wdmsim.model.scenario import Scenario

ROUTINGS = ("free", "shortest")


def problem_of(scenario: Scenario, objective: str, routes: str = "free") -> Problem:
    """A service with a route keeps it. With `routes="shortest"`, so do all the others theirs."""
    goal = Objective(_one_of(tuple(Objective), objective, "objective"))
    routing = _one_of(ROUTINGS, routes, "kind of routes")
    network, services = scenario.network, scenario.traffic.services
    service_of = services_by_lightpath(scenario)
    pinned = np.array([service.pinned for service in services], dtype=bool)[service_of]
    problem = Problem(
        goal,
        network,
        a=np.array([service.a for service in services], dtype=np.int32)[service_of],
        z=np.array([service.z for service in services], dtype=np.int32)[service_of],
        routes=Routes.from_lists(service.route for service in services).take(service_of),
        pins=np.where(pinned, stated_wavelengths(scenario), np.int32(NONE)),
        profits=np.array([service.profit for service in services], dtype=float)[service_of],
        fibers=network.fibers,
        costs=network.per_resource(scenario.pair_costs),
        fiber_limits=network.fiber_limits,
        metric=scenario.policy.metric,
        names=lambda i: services[service_of[i]].label(int(service_of[i]), network.site_names),
    )
    return problem.on_first_routes() if routing == "shortest" else problem


def services_by_lightpath(scenario: Scenario) -> np.ndarray:
    """The index of each lightpath's service."""
    counts = np.array([service.count for service in scenario.traffic.services], dtype=np.int64)
    return np.repeat(np.arange(len(counts)), counts)


def stated_wavelengths(scenario: Scenario) -> np.ndarray:
    """The wavelength that each lightpath's service names, pinned or not, or else NONE."""
    stated = [NONE if s.wavelength is None else s.wavelength for s in scenario.traffic.services]
    return np.array(stated, dtype=np.int32)[services_by_lightpath(scenario)]


def _one_of(known: tuple[str, ...], name: str, what: str) -> str:
    if name not in known:
        raise InputError(f'There is no {what} "{name}". {suggest(str(name), known)}')
    return name
