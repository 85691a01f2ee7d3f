"""Where a scenario's services stand today. Every command starts from this."""

from dataclasses import dataclass, replace

import numpy as np

from wdmsim.engine.problem import NONE, Objective
from wdmsim.errors import InputError
from wdmsim.model.assignment import Assignment
from wdmsim.model.lightpaths import ANY, CIRCUIT, Lightpaths
from wdmsim.model.scenario import Scenario
from wdmsim.model.seeds import Seeds, Use
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.packing import adopt, searched, send_home, verify_assignment
from wdmsim.provision.pins import check_pinned_routes, pins_alone
from wdmsim.provision.posing import pose
from wdmsim.provision.services import place_services, rejections
from wdmsim.recent import RecentResults
from wdmsim.state.kept_routes import kept_routes
from wdmsim.state.needs import Routing, Scope
from wdmsim.state.network_state import NetworkState

MOST_REARRANGED = 200_000  # circuits; past this the engine is not asked
_WIDEST_WEIGHTS = 1e6  # the most by which one circuit may outweigh another
ANYWHERE = Scope(Routing.CANDIDATES_FIRST, by_policy=True)


@dataclass(frozen=True, eq=False)
class Standing:
    assignment: Assignment  # with the circuits in the inventory's order
    clash: str | None = None  # why some pins cannot all be kept, whatever their routes

    def unless_pins_clash(self) -> Assignment:
        """Return the assignment, or raise InputError if it leaves out a pin that clashes."""
        if self.clash:
            raise InputError(self.clash)
        return self.assignment


_latest = RecentResults[Standing](2)  # a run and its baselines ask in turn


def standing(scenario: Scenario) -> Standing:
    """Return the one placement of a scenario's services on its lit fibers.

    Each takes what it states, and otherwise what the policy gives it, or else any route. If some
    are left over, the engine rearranges those that are not pinned. If they still do not all fit,
    the highest priority stands. Raises InputError if pins on stated routes clash.
    """
    if not scenario.traffic.services:
        return Standing(
            Assignment(np.zeros(0, CIRCUIT), Lightpaths.listed([]), scenario.network.fibers)
        )
    seed = scenario.run.seed if scenario.policy.wavelength == "random" else None
    traffic = scenario.traffic.services, scenario.traffic.line_rate_gbps, scenario.start
    key = *traffic, scenario.is_flexible, scenario.network, scenario.optics, scenario.policy, seed
    if known := _latest.get(key):
        return known
    inventory = Inventory(scenario)
    state, rows = in_turn(inventory, ANYWHERE)
    clash = None
    if len(rows) <= MOST_REARRANGED and not state.holds(rows).all():
        clash = _rearrange(state, inventory, rows)
    assignment = replace(state.assignment(rows), rejections=rejections(state, inventory, rows))
    placed = Standing(assignment, clash)
    if 0 < len(rows) <= MOST_REARRANGED:
        verify_assignment(inventory, assignment)
        _latest.put(key, placed)
    return placed


def in_turn(inventory: Inventory, scope: Scope) -> tuple[NetworkState, np.ndarray]:
    """Return a state on which today's circuits have been placed one by one, and their rows."""
    scenario, circuits = inventory.scenario, inventory.circuits()
    state = NetworkState(scenario, routes=kept_routes(scenario))
    check_pinned_routes(inventory, circuits, state.fibers)
    luck = Seeds(scenario.run.seed).stream(Use.LUCK, part=2).random(len(circuits))
    place_services(state, inventory, rows := state.open(circuits), scope, luck)
    return state, rows


def _rearrange(state: NetworkState, inventory: Inventory, rows: np.ndarray) -> str | None:
    """Let the engine carry more, if it can. Return why pins clash, if they do."""
    circuits, before, placed = state.records(rows), state.read(rows), state.holds(rows)
    whole = pose(inventory, circuits, Objective.MAX_ACCEPTED, present=before)
    possible = whole.possible()
    if not (possible & ~placed).any():
        return None
    pinned = np.zeros(len(rows), dtype=bool)
    pinned[whole.stated.circuits[whole.problem.pins != NONE]] = True
    ranks, clash = _ranks(inventory, circuits, whole.stated), None
    weights = _weights(inventory.profits[circuits["service"]], ranks)

    def packed(chosen: np.ndarray) -> Lightpaths:
        if len(chosen) == 0:
            return before
        present = before.of(chosen)
        posing = pose(inventory, circuits[chosen], Objective.MAX_ACCEPTED, present=present)
        found = searched(posing, present, weights[chosen])
        return replace(found, circuits=chosen[found.circuits])

    def worth() -> tuple[float, ...]:
        carried = state.holds(rows)
        by_rank = np.bincount(ranks, weights * carried)[::-1].round(9)
        return int((carried & pinned).sum()), *by_rank.tolist()

    try:
        found = packed(np.flatnonzero(possible))
    except InputError:
        clash = pins_alone(whole.problem)
        found = packed(np.flatnonzero(possible & (placed | ~pinned)))
    with state.mark() as mark:
        at_first = worth()
        adopt(state, rows, found)
        kept = np.flatnonzero(state.holds(rows) & placed)
        send_home(state, rows[kept], before.of(kept))
        place_services(state, inventory, rows[~state.holds(rows)], ANYWHERE)
        if worth() <= at_first:
            state.rollback(mark)
    return clash


def _ranks(inventory: Inventory, circuits: np.ndarray, stated: Lightpaths) -> np.ndarray:
    """Return each circuit's rank from 0: by priority, and then by whether it states a channel."""
    live = np.bincount(stated.circuits[stated.wavelengths != ANY], minlength=len(circuits)) > 0
    return np.unique(2 * circuits["priority"].astype(np.int64) + live, return_inverse=True)[1]


def _weights(profits: np.ndarray, ranks: np.ndarray) -> np.ndarray:
    """Return weights by which a circuit outweighs all of lower rank, as far as precision allows."""
    weights = profits / (profits.max() or 1) + 1e-3  # so that one that earns nothing still counts
    logs, below = np.zeros(ranks.max() + 1), 0.0
    for rank in range(len(logs)):
        own = weights[ranks == rank]
        logs[rank] = np.logaddexp(0, below + np.log(2 / own.min())) if rank else 0.0
        below = np.logaddexp(below if rank else -np.inf, logs[rank] + np.log(own.sum()))
    return weights * np.exp(logs * min(np.log(_WIDEST_WEIGHTS) / (logs.max() or 1), 1))[ranks]
