"""Bounds from the load that the fixed routes put on each link."""

import numpy as np

from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.solution import Bound, fibers_used
from wdmsim.engine.wording import counted, listed

_MOST_OVERLOADS = 64  # each costs a pass over all routes


def load_bound(problem: Problem) -> Bound:
    """A bound that counts only lightpaths with fixed routes, and so holds for any problem."""
    match problem.objective:
        case Objective.MIN_WAVELENGTHS | Objective.FRACTIONAL:
            return _wavelength_bound(problem)
        case Objective.MAX_ACCEPTED:
            return _profit_bound(problem)
        case Objective.MIN_UNIFORM_FIBERS:
            return _fullest_link_bound(problem)
        case _:
            return _cost_bound(problem)


def fiber_floors(problem: Problem) -> np.ndarray:
    """The fibers that each resource needs for its load, and for pins that share a channel."""
    floors = -(-problem.loads // np.maximum(problem.open_channels, 1))
    if (problem.pins != NONE).any():
        return np.maximum(floors, fibers_used(problem, problem.routes, problem.pins))
    return floors


def channels_to_hold(problem: Problem, resources: np.ndarray, lightpaths: int) -> int:
    """The lowest highest channel at which these resources have room for so many lightpaths."""
    network, fibers = problem.network, problem.fibers[resources]
    plain = -(-lightpaths // max(1, int(fibers.sum())))
    if not network.has_reserved or lightpaths == 0:
        return plain
    room = np.full(plain + network.wavelengths, fibers.sum())
    for resource, count in zip(resources, fibers, strict=True):
        link = network.links[resource // network.resources_per_link]
        room[[w for w in {*link.reserved, *network.reserved} if w < len(room)]] -= count
    return int(np.searchsorted(np.cumsum(room), lightpaths)) + 1


def _crossing(problem: Problem, resource: int) -> str:
    load = counted(problem.loads[resource], "lightpath")
    return f"{load} must cross {problem.network.resource_label(resource)}"


def _wavelength_bound(problem: Problem) -> Bound:
    needs = problem.loads / np.maximum(problem.fibers, 1)
    integral = problem.objective is Objective.MIN_WAVELENGTHS
    if integral and problem.network.has_reserved:
        rows = np.arange(len(needs))[:, None]
        needs = np.array([channels_to_hold(problem, row, problem.loads[row[0]]) for row in rows])
    worst = int(needs.argmax())
    need = float(np.ceil(needs[worst]) if integral else needs[worst])
    if integral and (highest_pin := int(problem.pins.max()) + 1) > need:
        return Bound(highest_pin, f"A lightpath is pinned to channel {highest_pin}.")
    fibers = counted(problem.fibers[worst], "fiber")
    return Bound(need, f"{_crossing(problem, worst)}, which has {fibers}.")


def _fullest_link_bound(problem: Problem) -> Bound:
    floors = fiber_floors(problem)
    worst = int(floors.argmax())
    channels = problem.open_channels[worst]
    if (floors[worst] - 1) * channels >= problem.loads[worst]:
        place = problem.network.resource_label(worst)
        reason = f"On {place}, {counted(floors[worst], 'pinned lightpath')} share one channel."
    else:
        reason = f"{_crossing(problem, worst)}, at {counted(channels, 'channel')} a fiber."
    return Bound(float(floors[worst]), reason)


def _cost_bound(problem: Problem) -> Bound:
    floors = fiber_floors(problem)
    adding = problem.objective is Objective.MIN_ADDED_FIBERS
    bought = np.maximum(floors - problem.fibers, 0) if adding else floors
    value = float(problem.costs @ bought)
    if value == 0:
        return Bound(0.0, "No plan costs less than nothing.")
    worst = int(np.where(bought > 0, problem.loads, -1).argmax())
    return Bound(
        value,
        f"Each link needs fibers for its own load: {_crossing(problem, worst)}, "
        f"which takes {counted(floors[worst], 'fiber')}.",
    )


def _profit_bound(problem: Problem) -> Bound:
    """Each overloaded link must shed its excess. No lightpath is counted on two of them."""
    room = problem.fibers * problem.open_channels
    excess = problem.loads - room
    uncounted = problem.pins == NONE
    lost, shed, labels = 0.0, 0, []
    for resource in np.argsort(-excess, kind="stable")[: min(_MOST_OVERLOADS, (excess > 0).sum())]:
        crossing = problem.routes.owners[problem.resources == resource]
        optional = crossing[uncounted[crossing]]
        over = len(optional) + (problem.pins[crossing] != NONE).sum() - room[resource]
        if over > 0:
            lost += np.sort(problem.profits[optional])[:over].sum()
            shed += over
            uncounted[optional] = False
            labels.append(problem.network.resource_label(resource))
    reason = "No plan carries more than everything."
    if labels:
        reason = f"There is no room for {counted(shed, 'lightpath')} on {listed(labels)}."
    return Bound(float(problem.profits.sum() - lost), reason)
