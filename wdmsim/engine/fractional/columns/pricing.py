"""Heuristic sources of columns: a greedy colouring to start from, and packings at dual prices."""

from collections.abc import Iterator

import numpy as np

from wdmsim.engine.fractional.budget import WorkLimit
from wdmsim.engine.fractional.columns.packer import pack
from wdmsim.engine.fractional.demand import RouteDemand, Weighted, packing_of

_COLUMNS = 40  # tried in one round
_STEPS_PER_COLUMN = 10
_GREEDY_TRIES, _PRICING_TRIES = 30, 200
_FADE = 0.7  # of a route's price once a column holds it, so that one round's columns differ


def greedy_colouring(
    demand: RouteDemand, rng: np.random.Generator, budget: WorkLimit
) -> Weighted | None:
    """Fill one wavelength after another, the fullest links first. None if time runs out."""
    left, colouring = demand.copies.copy(), []
    fibers = np.maximum(demand.fibers, 1)
    while left.any():
        if budget.seconds_left == 0:
            return None
        needs = demand.loads_of(left) / fibers
        urgency = np.exp((needs - needs.max()) / (0.5 + 0.1 * needs.max())) / fibers
        prices = _along_routes(demand, urgency) * rng.uniform(1, 1.05, len(demand))
        waiting = left.nonzero()[0]
        order = waiting[np.argsort(-prices[waiting])]
        held = pack(demand, left, prices, order, rng.choice(order, _GREEDY_TRIES))
        repeats = max(1, int((left[held > 0] // held[held > 0]).min()) // 8)
        left -= repeats * held
        colouring.append((float(repeats), packing_of(held)))
        budget.charge(_STEPS_PER_COLUMN)
    return colouring


def heavy_packings(
    demand: RouteDemand,
    prices: np.ndarray,
    noise: float,
    rng: np.random.Generator,
    budget: WorkLimit,
) -> Iterator[np.ndarray]:
    """Packings that are heavy at these prices and that complement one another.

    Most routes have no price, since the LP is degenerate. `noise` gives them a random one, higher
    on full links, which tells the packings what to fill up with.
    """
    crowding = _along_routes(demand, (demand.needs / demand.needs.max()) ** 4) + 1e-9
    crowding *= prices.max() / crowding.max()
    fading = np.ones(len(demand))
    for _ in range(_COLUMNS):
        if budget.seconds_left == 0:
            return
        worth = (prices + crowding * (1e-9 + noise * rng.random(len(demand)))) * fading
        order = np.argsort(-worth * rng.uniform(1, 1.3, len(demand)))
        tries = rng.choice(len(demand), _PRICING_TRIES, p=worth / worth.sum())
        held = pack(demand, demand.copies, worth, order, tries)
        fading *= _FADE ** (held / demand.copies)
        budget.charge(_STEPS_PER_COLUMN)
        yield held


def _along_routes(demand: RouteDemand, per_resource: np.ndarray) -> np.ndarray:
    return np.add.reduceat(per_resource[demand.uses.arcs], demand.uses.starts[:-1])
