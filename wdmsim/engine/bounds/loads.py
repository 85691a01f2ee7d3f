"""Bounds from the load that the fixed routes put on each link."""

import math

import numpy as np

from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.solution import Bound, fibers_used
from wdmsim.text import counted, listed

_SLACK = 1e-9  # for rounding errors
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


def channels_to_hold(problem: Problem, prices: np.ndarray, demand: float) -> int:
    """The lowest highest channel at which the resources, weighted by `prices`, hold `demand`."""
    network, worth = problem.network, prices * problem.fibers
    if demand == 0:
        return 0
    needed = demand / worth.sum() * (1 - _SLACK)  # channels, if none were reserved
    if not network.has_reserved:
        return math.ceil(needed)
    shares = worth @ network.usable() / worth.sum()
    held = np.cumsum(shares)
    if needed <= held[-1]:
        return int(np.searchsorted(held, needed)) + 1
    return network.wavelengths + math.ceil(needed - held[-1])


def _crossing(problem: Problem, resource: int) -> str:
    load = counted(problem.loads[resource], "lightpath")
    return f"{load} must cross {problem.network.resource_label(resource)}"


def _wavelength_bound(problem: Problem) -> Bound:
    needs = problem.loads / np.maximum(problem.fibers, 1)
    integral = problem.objective is Objective.MIN_WAVELENGTHS
    if integral:
        needs = np.ceil(needs)
    if integral and problem.network.has_reserved:
        # The channels up to W that leave a link short, and then what it still lacks.
        short = problem.network.usable().cumsum(axis=1) < needs[:, None]
        needs = short.sum(axis=1) + np.maximum(needs - problem.open_channels, needs > 0)
    worst = int(needs.argmax())
    need = float(needs[worst])
    if integral and (highest_pin := int(problem.pins.max()) + 1) > need:
        return Bound(highest_pin, f"A lightpath is pinned to channel {highest_pin}.")
    if need == 0:
        return Bound(1.0, "Every lightpath needs a channel.")
    fibers = counted(problem.fibers[worst], "fiber")
    return Bound(need, f"{_crossing(problem, worst)}, which has {fibers}.")


def _fullest_link_bound(problem: Problem) -> Bound:
    floors = fiber_floors(problem)
    worst = int(floors.argmax())
    if floors[worst] == 0:
        return Bound(1.0, "Every lightpath needs a fiber.")
    channels = problem.open_channels[worst]
    if (floors[worst] - 1) * channels >= problem.loads[worst]:
        place = problem.network.resource_label(worst)
        reason = f"On {place}, {counted(floors[worst], 'pinned lightpath')} share one channel."
    else:
        reason = f"{_crossing(problem, worst)}, at {counted(channels, 'channel')} a fiber."
    return Bound(float(floors[worst]), reason)


def _cost_bound(problem: Problem) -> Bound:
    floors = fiber_floors(problem)
    bought = np.maximum(floors - problem.paid_fibers, 0)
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
    """Each overloaded link must shed its excess. No profit is counted on two of them."""
    room = problem.fibers * problem.open_channels
    excess = problem.loads - room
    uncounted, stakes = ~problem.required, problem.stakes
    if problem.exposed is not None:  # both of such a pair may cross one link, and go as one
        stakes = np.where(problem.exposed, problem.profits, stakes)
    lost, shed, labels = 0.0, 0, []
    for resource in np.argsort(-excess, kind="stable")[: min(_MOST_OVERLOADS, (excess > 0).sum())]:
        crossing = problem.routes.owners[problem.resources == resource]
        optional = crossing[uncounted[crossing]]
        over = len(optional) + problem.required[crossing].sum() - room[resource]
        if over > 0:
            lost += np.sort(stakes[optional])[:over].sum()
            shed += over
            uncounted[optional] = False
            uncounted = ~problem.with_partners(~uncounted)
            labels.append(problem.network.resource_label(resource))
    reason = "No plan carries more than everything."
    if labels:
        reason = f"There is no room for {counted(shed, 'lightpath')} on {listed(labels)}."
    return Bound(float(problem.profits.sum() - lost), reason)
