"""Poses a scenario's services as a problem for the engine.

Each of a service's `count` is a circuit. It has one lightpath or, if protected, two in a row.
"""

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
    spare = protection_lightpaths(scenario)
    given = Routes.from_lists([*(service.route for service in services), ()])
    profits = [service.profit / (1 + service.protected) for service in services]
    problem = Problem(
        goal,
        network,
        a=np.array([service.a for service in services], dtype=np.int32)[service_of],
        z=np.array([service.z for service in services], dtype=np.int32)[service_of],
        routes=given.take(np.where(spare, len(services), service_of)),
        pins=np.where(pinned, stated_wavelengths(scenario), np.int32(NONE)),
        profits=np.array(profits, dtype=float)[service_of],
        fibers=network.fibers,
        costs=network.per_resource(scenario.pair_costs),
        fiber_limits=network.fiber_limits,
        metric=scenario.policy.metric,
        names=lambda i: services[service_of[i]].label(int(service_of[i]), network.site_names),
        pairs=np.flatnonzero(spare)[:, None] - np.array([1, 0]),
        site_disjoint=scenario.policy.site_disjoint,
    )
    return problem.on_first_routes() if routing == "shortest" else problem


def services_by_lightpath(scenario: Scenario) -> np.ndarray:
    """The index of each lightpath's service."""
    counts = [service.count * (1 + service.protected) for service in scenario.traffic.services]
    return np.repeat(np.arange(len(counts)), np.array(counts, dtype=np.int64))


def protection_lightpaths(scenario: Scenario) -> np.ndarray:
    """Whether each lightpath protects the one before it."""
    service_of = services_by_lightpath(scenario)
    protected = np.array([service.protected for service in scenario.traffic.services], dtype=bool)
    within = np.arange(len(service_of)) - np.searchsorted(service_of, service_of)
    return protected[service_of] & (within % 2 == 1)


def stated_wavelengths(scenario: Scenario) -> np.ndarray:
    """The wavelength that each working lightpath's service names, pinned or not, or else NONE."""
    stated = [NONE if s.wavelength is None else s.wavelength for s in scenario.traffic.services]
    wavelengths = np.array(stated, dtype=np.int32)[services_by_lightpath(scenario)]
    return np.where(protection_lightpaths(scenario), np.int32(NONE), wavelengths)


def _one_of(known: tuple[str, ...], name: str, what: str) -> str:
    if name not in known:
        raise InputError(f'There is no {what} "{name}". {suggest(str(name), known)}')
    return name
