"""What a plan could not carry: why not, and which links would have to be built for it."""

from dataclasses import dataclass, replace

import numpy as np

from wdmsim.engine.algorithm import Effort
from wdmsim.engine.obstacles import carriable, why_stranded
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.solution import Solution, fibers_used
from wdmsim.engine.solve import solve
from wdmsim.routing.graph import lengths_cm, reach_cm

_BUILD_STEPS = 50_000


@dataclass(frozen=True)
class Rejection:
    """The circuits of one service that are left out."""

    service: int
    count: int
    cause: str  # "no-route", "reach", "no-diverse-pair", "capacity" or "continuity"
    bottleneck: int | None  # the resource with least room on its first routes


def rejections(problem: Problem, plan: Solution, service_of: np.ndarray) -> tuple[Rejection, ...]:
    missing = np.setdiff1d(np.flatnonzero(plan.wavelengths == NONE), problem.pairs[:, 1])
    if len(missing) == 0 or problem.objective is Objective.FRACTIONAL:
        return ()

    services, firsts, counts = np.unique(service_of[missing], return_index=True, return_counts=True)
    partners = problem.partners[missing[firsts]]
    left = problem.take(np.append(missing[firsts], partners[partners != NONE]))
    channels = problem.open_channels
    room = np.minimum(problem.fibers_allowed, len(problem)) * channels - loads_of(problem, plan)
    causes = np.where(_has_a_route(left, room > 0), "continuity", "capacity").tolist()
    for stranded in np.setdiff1d(np.arange(len(services)), carriable(left)):
        causes[stranded], _ = why_stranded(left, stranded)
    routes = list(map(problem.network.resources_of, left.first_routes))
    for working, protection in left.pairs.tolist():
        routes[working] = np.append(routes[working], routes[protection])
    bottlenecks = (int(route[room[route].argmin()]) if len(route) else None for route in routes)
    return tuple(map(Rejection, services.tolist(), counts.tolist(), causes, bottlenecks))


def _has_a_route(problem: Problem, resources: np.ndarray) -> np.ndarray:
    """Which lightpaths could keep to the resources in this mask, and within reach."""
    from wdmsim.engine.bounds.prices import fares

    network = problem.network
    cm = fares(problem, np.where(resources, network.per_resource(lengths_cm(network)), np.inf))
    fitting = cm <= reach_cm(network)
    if problem.protects:  # fares know nothing of ducts
        roomy = replace(
            problem, objective=Objective.MAX_ACCEPTED, fibers=resources.astype(np.int64)
        )
        fitting &= ~problem.with_partners(roomy.first_routes.hops == 0)
    return fitting


def loads_of(problem: Problem, plan: Solution) -> np.ndarray:
    """How many carried lightpaths use each resource."""
    carried = (plan.wavelengths != NONE) | (problem.objective is Objective.FRACTIONAL)
    resources = problem.network.resources_of(plan.routes.arcs[carried[plan.routes.owners]])
    return np.bincount(resources, minlength=len(problem.fibers))


def fibers_to_build(problem: Problem, plan: Solution) -> np.ndarray:
    """The fibers beyond each resource's limit that would carry the rest, on their first routes."""
    carried = plan.wavelengths != NONE
    if carried.all() or not problem.objective.counts_fibers:
        return np.zeros_like(problem.fibers)
    own = np.arange(len(problem))
    limits = np.minimum(problem.fiber_limits, len(problem)).astype(np.int64)
    unlimited = replace(
        problem,
        objective=Objective.MIN_ADDED_FIBERS,
        routes=problem.first_routes.join(plan.routes).take(own + len(own) * carried),
        fibers=limits,
        costs=np.ones(len(limits)),
        fiber_limits=np.full(len(limits), np.inf),
    )
    whole = solve(unlimited, "search", Effort(work=_BUILD_STEPS, start=plan))
    return np.maximum(fibers_used(unlimited, whole.routes, whole.wavelengths) - limits, 0)
