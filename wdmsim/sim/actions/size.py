"""`size`: the fewest fibers that would carry every request, had none been rejected or cut."""

from dataclasses import replace

import numpy as np

from wdmsim.engine.bounds.loads import fiber_floors, load_bound
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.registry import algorithm_named
from wdmsim.engine.solution import fibers_used
from wdmsim.errors import InputError
from wdmsim.model.lightpaths import WORKING
from wdmsim.model.routes import Routes
from wdmsim.provision.restore import restorable
from wdmsim.sim.actions.context import Action, Context, LiveLightpaths
from wdmsim.sim.journal import Call
from wdmsim.state.kernel.tables import DROPPED


def size(context: Context, call: Call) -> None:
    """During a cut, the fibers must serve both as things stand and once all is repaired."""
    wanted = context.wanted()
    repaired = _once_repaired(context, wanted)
    problem = context.problem(Objective.MIN_FIBERS, repaired or wanted)
    needed, bound = _fewest(context, problem, repaired or wanted)
    if repaired:
        meanwhile = _until_repaired(context, wanted)
        more = replace(context.problem(Objective.MIN_ADDED_FIBERS, meanwhile), fibers=needed)
        solution = context.solve(more, meanwhile.as_start())
        needed = np.maximum(needed, fibers_used(more, solution.routes, solution.wavelengths))
        bound = max(bound, int(np.maximum(fiber_floors(problem), fiber_floors(more)).sum()))
    figures, call.needed, call.bound = context.figures, int(needed.sum()), bound
    figures.needed, figures.bound, figures.routeless = needed, bound, (repaired or wanted).routeless


def size_if_possible(context: Context) -> None:
    """Size outside an engine call. Where a named algorithm does not apply, the need is unknown."""
    try:
        size(context, Call(context.state.now))
    except InputError:
        context.figures.needed = context.figures.bound = None


def _fewest(context: Context, problem: Problem, wanted: LiveLightpaths) -> tuple[np.ndarray, int]:
    """Return the fibers by resource, and a bound on their sum."""
    solved = algorithm_named(context.scenario.engine.algorithm).objectives
    evens_out = Objective.MIN_UNIFORM_FIBERS in solved and Objective.MIN_FIBERS not in solved
    posed = replace(problem, objective=Objective.MIN_UNIFORM_FIBERS) if evens_out else problem
    solution = context.solve(posed, wanted.as_start())
    bound = solution.bound if solution.bound and not evens_out else load_bound(problem)
    return fibers_used(problem, solution.routes, solution.wavelengths), round(bound.value)


def _once_repaired(context: Context, wanted: LiveLightpaths) -> LiveLightpaths | None:
    """Return the traffic as it would stand with no cut, or None if cuts keep none of it out."""
    state, hit = context.state, context.recovery.homes()
    if not (state.down or (state.circuits["status"][hit.rows] == DROPPED).any()):
        return None
    with state.trial():
        state.repair(state.down)
        missing = context.missing()
    if not hit.displaced and missing.routeless == wanted.routeless:
        return None
    live, owners = state.live_lightpaths(), state.circuits[hit.rows]
    owners["mobility"], homes = hit.mobilities, hit.lightpaths
    at_home = LiveLightpaths(
        homes.routes, homes.wavelengths.astype(np.int32), owners[homes.circuits], homes.legs
    ).held_to(homes.modes, context.scenario)
    others = live[~np.isin(state.lightpaths["circuit"][live], hit.rows)]
    return context.carried(others).join(at_home).join(missing)


def _until_repaired(context: Context, wanted: LiveLightpaths) -> LiveLightpaths:
    """Return the traffic during the cut. With restoration, what is down goes round it."""
    state, hit = context.state, context.recovery.homes().rows
    up = wanted.take(np.flatnonzero(wanted.owners["status"] != DROPPED))
    down = state.circuits[hit[state.circuits["status"][hit] == DROPPED]]
    if context.scenario.policy.restoration != "reroute":
        down = down[restorable(context.scenario, down)]
    if len(down) == 0:
        return up
    routes, limits = state.first_routes(down["a"], down["z"]), context.inventory.limits
    if (limited := limits.bind(down)).any():
        ends = down[["a", "z", "service"]].tolist()
        own = (limits.routes(a, z, limits.of(service), 1, state.down) for a, z, service in ends)
        routes = routes.replaced(limited, Routes.from_lists(sum(found, ()) for found in own))
    legs = np.full(len(down), WORKING)
    detours = LiveLightpaths(routes, np.full(len(down), NONE, dtype=np.int32), down, legs)
    return up.join(context.that_can_be_lit(detours)[1])


SIZE = Action(size, (Objective.MIN_FIBERS, Objective.MIN_UNIFORM_FIBERS), in_warmup=False)
