"""Why a plan leaves circuits out, and the new cable that they would need."""

from dataclasses import replace

import numpy as np

from wdmsim.model.assignment import Assignment
from wdmsim.planning.buying.market import LineMarket
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.services import rejections
from wdmsim.provision.shortage import pairs_to_build
from wdmsim.state.network_state import NetworkState


def explained(
    market: LineMarket, inventory: Inventory, assignment: Assignment
) -> tuple[Assignment, np.ndarray]:
    """Return an assignment with its rejections, and by link the new cable that they would need.

    They are diagnosed with one more pair wherever one can be had.
    """
    if assignment.carried.all():
        return assignment, np.zeros_like(market.limits)
    scenario = inventory.scenario
    limits = np.minimum(scenario.network.fiber_limits, market.limits[market.link_of])
    state = NetworkState(scenario, np.minimum(assignment.fibers + 1, limits).astype(np.int64))
    left = rejections(state, inventory, state.load(assignment), clients=assignment.clients)
    return replace(assignment, rejections=left), pairs_to_build(state, inventory, left)
