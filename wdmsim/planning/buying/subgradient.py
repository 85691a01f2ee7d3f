"""Prices of capacity for networks that are too large for the routing program."""

import numpy as np

from wdmsim.planning.buying.cuts import Inequality
from wdmsim.planning.buying.inequalities import Inequalities
from wdmsim.planning.buying.pricing import LeastPrices
from wdmsim.planning.buying.ways import Ways

_FEWEST_ROUNDS, _MOST_ROUNDS = 4, 30


def learn_prices(known: Inequalities, ways: Ways, counts: np.ndarray, until: float) -> np.ndarray:
    """Return prices by row for so many circuits of each kind. Each round adds an inequality.

    A slot starts at what it costs to buy one, and gets cheaper on links that have room to spare.
    """
    market, outfitter, slots = known.market, known.outfitter, known.market.slots.size
    room = ((market.free[-1][:, None] * market.lit)[market.link_of] * market.slots).ravel()
    prices, held = market.slot_prices.copy(), outfitter.workload.held[-1, :slots]
    for turn in range(_MOST_ROUNDS):
        least = LeastPrices(outfitter, ways, prices, outfitter.share)
        known.add(Inequality(prices.copy(), least.floors, outfitter.share > 0))
        if known.allowance.past(until) and (turn >= _FEWEST_ROUNDS or known.allowance.by_clock):
            break
        fill = (least.loads(counts)[:slots] + held) / np.maximum(room, 1)
        known.allowance.charge(least.work)
        prices[:slots] *= np.exp(np.clip(fill - 1, -1, 1) * 0.5 / (1 + turn / 4))
        prices = np.minimum(prices, market.slot_prices)
    return prices
