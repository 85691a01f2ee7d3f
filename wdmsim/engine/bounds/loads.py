"""Bounds from the load that the fixed routes put on each link.

Where lightpaths have widths, a load is in slots. It is also counted in *blocks* of some size: a run
holds as many whole blocks as fit into it, and a stretch of spectrum has room for only so many.
"""

import math
from collections.abc import Iterator

import numpy as np

from wdmsim.engine.bounds.rounding import attainable
from wdmsim.engine.problem import NONE, Objective, Problem
from wdmsim.engine.solution import Bound, fibers_used
from wdmsim.text import counted, listed

_SLACK = 1e-9  # for rounding errors
_MOST_OVERLOADS = 64  # each costs a pass over all routes
_MOST_BLOCK_SIZES = 16  # and so does each of these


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
    floors = _floors_for_loads(problem)
    if (problem.pins != NONE).any():
        return np.maximum(floors, fibers_used(problem, problem.routes, problem.pins))
    return floors


def _floors_for_loads(problem: Problem) -> np.ndarray:
    floors = -(-problem.loads // np.maximum(problem.capacities, 1))
    for size, blocks in _blocks(problem):
        resources, lengths = problem.stretches
        room = np.bincount(resources, lengths // size, len(floors)).astype(np.int64)
        floors = np.maximum(floors, -(-blocks // np.maximum(room, 1)))
    return floors


def _blocks(problem: Problem) -> Iterator[tuple[int, np.ndarray]]:
    """Yield some sizes of block, each with how many the fixed routes hold on each resource."""
    if problem.signals:
        on_hop, widths = problem.widths[problem.routes.owners], np.unique(problem.widths)
        sizes = {int(np.gcd.reduce(widths)), *widths[-_MOST_BLOCK_SIZES:].tolist()} - {0, 1}
        for size in sorted(sizes):
            blocks = np.bincount(problem.resources, on_hop // size, len(problem.fibers))
            yield size, blocks.astype(np.int64)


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
    gain = 1.0  # the share that each further channel adds: less where the last band is unlit
    if network.bands:
        gain = worth @ network.usable(network.wavelengths + 1)[:, -1] / worth.sum() or gain
    return network.wavelengths + math.ceil((needed - held[-1]) / gain)


def _crossing(problem: Problem, resource: int) -> str:
    load = counted(int((problem.resources == resource).sum()), "lightpath")
    if problem.signals:
        load += f", of {counted(problem.loads[resource], problem.unit)} in all,"
    return f"{load} must cross {problem.network.resource_label(resource)}"


def _wavelength_bound(problem: Problem) -> Bound:
    needs = problem.loads / np.maximum(problem.fibers, 1)
    integral = problem.objective is Objective.MIN_WAVELENGTHS
    if integral:
        needs = np.ceil(needs)
        for size, blocks in _blocks(problem):
            needs = np.maximum(needs, size * np.ceil(blocks / np.maximum(problem.fibers, 1)))
    if integral and problem.network.has_reserved:
        # The channels up to W that leave a link short, and then what it still lacks.
        short = problem.network.usable().cumsum(axis=1) < needs[:, None]
        needs = short.sum(axis=1) + np.maximum(needs - problem.open_channels, needs > 0)
    worst = int(needs.argmax())
    need = float(needs[worst])
    pinned = (problem.pins + problem.widths).max(initial=0, where=problem.pins != NONE)
    widest = int(problem.widths.max())
    if widest > max(1, need, pinned):
        return Bound(widest, f"A lightpath takes {counted(widest, problem.unit)} side by side.")
    if integral and (highest_pin := int(pinned)) > need:
        held = "A pinned lightpath ends on" if problem.signals else "A lightpath is pinned to"
        return Bound(highest_pin, f"{held} {problem.unit} {highest_pin}.")
    if need == 0:
        return Bound(1.0, f"Every lightpath needs a {problem.unit}.")
    fibers = counted(problem.fibers[worst], "fiber")
    return Bound(need, f"{_crossing(problem, worst)}, which has {fibers}.")


def _fullest_link_bound(problem: Problem) -> Bound:
    floors = fiber_floors(problem)
    worst = int(floors.argmax())
    if floors[worst] == 0:
        return Bound(1.0, "Every lightpath needs a fiber.")
    channels, unit = problem.open_channels[worst], problem.unit
    if floors[worst] > _floors_for_loads(problem)[worst]:
        place = problem.network.resource_label(worst)
        reason = f"On {place}, {counted(floors[worst], 'pinned lightpath')} share one {unit}."
    else:
        reason = f"{_crossing(problem, worst)}, at {counted(channels, unit)} a fiber."
        if (floors[worst] - 1) * channels >= problem.loads[worst]:
            reason += " Their widths do not fill a fiber."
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
    room, widths = problem.fibers * problem.capacities, problem.widths
    excess = problem.loads - room
    uncounted, stakes = ~problem.required, problem.stakes
    if problem.exposed is not None:  # both of such a pair may cross one link, and go as one
        stakes = np.where(problem.exposed, problem.profits, stakes)
    lost, shed, labels = 0.0, 0, []
    for resource in np.argsort(-excess, kind="stable")[: min(_MOST_OVERLOADS, (excess > 0).sum())]:
        crossing = problem.routes.owners[problem.resources == resource]
        optional = crossing[uncounted[crossing]]
        over = (
            widths[optional].sum() + widths[crossing] @ problem.required[crossing] - room[resource]
        )
        if over > 0:
            fewest, loss = _least_loss(stakes[optional], widths[optional], over)
            lost, shed = lost + loss, shed + fewest
            uncounted[optional] = False
            uncounted = ~problem.with_partners(~uncounted)
            labels.append(problem.network.resource_label(resource))
    reason = "No plan carries more than everything."
    if labels:
        reason = f"There is no room for {counted(shed, 'lightpath')} on {listed(labels)}."
    value = float(problem.profits.sum() - lost)
    return Bound(attainable(problem, value) if problem.signals and lost else value, reason)


def _least_loss(stakes: np.ndarray, widths: np.ndarray, slots: int) -> tuple[int, float]:
    """Return how few of these lightpaths free so many slots, and a floor on their stakes."""
    fewest = int(np.sort(widths)[::-1].cumsum().searchsorted(slots)) + 1
    loss = np.sort(stakes)[:fewest].sum()
    if (widths > 1).any():  # or shed the least profit a slot, as if a lightpath could be cut
        order = np.argsort(stakes / widths)
        freed, lost = (np.r_[0, amounts[order].cumsum()] for amounts in (widths, stakes))
        loss = max(loss, np.interp(slots, freed, lost))
    return fewest, loss
