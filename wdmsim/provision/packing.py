"""Lets the engine rearrange the circuits on a network state, and checks what stands."""

from dataclasses import replace

import numpy as np

from wdmsim.engine.algorithm import Effort
from wdmsim.engine.problem import Objective
from wdmsim.engine.solve import solve
from wdmsim.engine.verify import BrokenSolutionError
from wdmsim.model.assignment import Assignment
from wdmsim.model.lightpaths import Lightpaths
from wdmsim.provision.checks import check_legs, check_limits, check_regenerators, check_runs
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.listing import numbered
from wdmsim.provision.posing import Posing
from wdmsim.state.network_state import NetworkState

_LEAST_STEPS = 15_000
_STEPS_A_LIGHTPATH = 4
_MOST_GAIN = 3  # lightpaths beyond so many times those that fit already earn no more steps
_SITES_IN_FULL = 100  # on a larger network each step takes longer, so a search gets fewer


def searched(posing: Posing, present: Lightpaths, weights: np.ndarray, seed: int = 1) -> Lightpaths:
    """Return the best that the engine finds from the present lightpaths, for circuits so weighted.

    It counts steps and not seconds, so it repeats exactly. Raises InputError if pins clash.
    """
    owners = posing.stated.circuits
    problem = replace(posing.problem, profits=(weights / np.bincount(owners))[owners])
    share = min(_SITES_IN_FULL / len(problem.network.sites), 1)
    # In packing, a step has no free channel to head for, and so looks at most of the network.
    share = share**2 if problem.objective is Objective.MAX_ACCEPTED else share
    lightpaths = min(len(problem), _MOST_GAIN * len(present))
    work = round(share * (_LEAST_STEPS + _STEPS_A_LIGHTPATH * lightpaths))
    effort = Effort(work=work, seed=seed, start=posing.start(present))
    return posing.lightpaths(solve(problem, "search", effort))


def adopt(
    state: NetworkState, rows: np.ndarray, lightpaths: Lightpaths, renumbers: bool = True
) -> bool:
    """Give these circuits these lightpaths all at once. Those that stay keep their fibers.

    Runs of slots may fit only if those change fibers too. Unless this `renumbers` them, it then
    returns False, and leaves out the circuits that do not fit.
    """
    present = state.read(rows)
    moving = np.union1d(
        present.circuits[present.differ_from(lightpaths)],
        lightpaths.circuits[lightpaths.differ_from(present)],
    )
    state.release(rows[moving])
    if state.scenario.is_flexible:  # from left to right, runs are likeliest to find fibers
        firsts = np.zeros(len(rows), dtype=np.int64)
        firsts[lightpaths.circuits] = lightpaths.wavelengths
        moving = moving[np.argsort(firsts[moving], kind="stable")]
    moved = lightpaths.of(moving)
    if state.move(rows[moving], moved)[moved.circuits].all():
        return True
    if state.scenario.is_flexible and not renumbers:
        return False
    state.release(rows)
    if not state.move(rows, numbered(state.network, lightpaths))[lightpaths.circuits].all():
        raise BrokenSolutionError("The solution does not fit the lit fibers.")
    return True


def send_home(
    state: NetworkState, rows: np.ndarray, homes: Lightpaths, retunes: np.ndarray | None = None
) -> np.ndarray:
    """Move circuits back to these lightpaths where they are free, and return which got there.

    One's way home may be another's detour, so this goes round again while any gets there.
    """
    home = state.move(rows, homes, retunes)
    while home.any() and not home[homes.circuits].all():
        away = np.flatnonzero(~home)
        arrived = state.move(rows[away], homes.of(away), None if retunes is None else retunes[away])
        if not arrived.any():
            break
        home[away] = arrived
    return home


def verify_assignment(inventory: Inventory, assignment: Assignment) -> None:
    """Raise BrokenSolutionError unless the carried circuits keep every rule of the scenario."""
    network, carried = inventory.scenario.network, np.flatnonzero(assignment.carried)
    circuits, lightpaths = assignment.circuits[carried], assignment.lightpaths.of(carried)
    if (assignment.fibers > network.fiber_limits).any():
        raise BrokenSolutionError("The plan lights more pairs than a link has.")
    check_legs(inventory, circuits, lightpaths, assignment.fibers)
    check_limits(inventory, circuits, lightpaths)
    sized = check_runs(inventory, circuits, lightpaths, assignment.fibers)
    check_regenerators(inventory, circuits, sized)
