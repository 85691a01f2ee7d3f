"""What a plan could not carry: why not, and which links would have to be built for it."""

from dataclasses import replace

import numpy as np

from wdmsim.engine.algorithm import Effort
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.solution import Solution, fibers_used
from wdmsim.engine.solve import solve
from wdmsim.model.assignment import Assignment
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.listing import numbered
from wdmsim.provision.services import rejections
from wdmsim.state.network_state import NetworkState

_BUILD_STEPS = 50_000


def with_rejections(
    inventory: Inventory, assignment: Assignment, problem: Problem, routes: str
) -> Assignment:
    """Return the assignment with what it leaves out, diagnosed with every allowed pair lit."""
    if assignment.carried.all():
        return assignment
    scenario, needed = inventory.scenario, np.ones_like(problem.fibers)
    lightpaths = numbered(scenario.network, assignment.lightpaths)
    np.maximum.at(
        needed, scenario.network.resources_of(lightpaths.routes.arcs), lightpaths.fibers + 2
    )
    if routes == "shortest":
        scenario = replace(scenario, policy=scenario.policy.model_copy(update={"k": 1}))
    state = NetworkState(scenario, np.minimum(problem.fibers_allowed, needed).astype(np.int64))
    rows = state.load(replace(assignment, lightpaths=lightpaths))
    return replace(
        assignment, rejections=rejections(state, Inventory(scenario), rows, routes == "free")
    )


def fibers_to_build(problem: Problem, plan: Solution) -> np.ndarray:
    """Return the fibers past each resource's limit that would carry the rest on first routes."""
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
