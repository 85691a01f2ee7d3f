"""Inequalities that the lines of every plan satisfy, whatever its routes."""

from typing import NamedTuple

import numpy as np

from wdmsim.model.lightpaths import ANY
from wdmsim.planning.buying.options import Outfitter

_MOST_SEEDS = 100


class Inequality(NamedTuple):
    """At these prices the capacity is worth at least what the circuits cost at their cheapest.

    If their equipment is part of that cost, what is spent on equipment counts as capacity does.
    """

    prices: np.ndarray  # by row
    floors: np.ndarray  # by kind
    with_equipment: bool


class CutSets:
    """Finds sets of sites whose links to the others are barely enough for the traffic."""

    def __init__(self, outfitter: Outfitter) -> None:
        self._market, kinds = outfitter.market, outfitter.workload.kinds
        network, self._held = outfitter.network, outfitter.workload.held
        self._a, self._z = np.array([kind[:2] for kind in kinds]).T
        tables = (
            [outfitter.tariff(k.gbps, ANY if g.regenerators else g.mode).widths for g in k.legs]
            for k in kinds
        )
        self._widths = np.array(
            [sum(min(w[w > 0], default=0) for w in own) for own in tables], float
        )
        arcs = np.arange(len(network.tails))[:: 1 if network.simplex else 2]
        self._tails, self._heads = network.tails[arcs], network.heads[arcs]
        self._seen: set[bytes] = set()

    def tight(
        self, carrying: np.ndarray, counts: np.ndarray, period: int, slack: float, most: int
    ) -> list[Inequality]:
        """Return new ones with fewer than `slack` slots to spare, the tightest first.

        `carrying` has by [link, band] the pairs with each band. Sets grow greedily from each site.
        """
        market, sites = self._market, len(self._market.network.sites)
        held = self._held[period, : market.slots.size].reshape(market.slots.shape)
        spare, joined = np.zeros((2, sites, sites))
        np.add.at(
            spare,
            (self._tails, self._heads),
            (carrying[market.link_of] * market.slots - held).sum(1),
        )
        np.add.at(spare, (self._a, self._z), -counts * self._widths)
        joined[self._tails, self._heads] = joined[self._heads, self._tails] = 1
        spare = spare if market.network.simplex else spare + spare.T
        inside = np.eye(sites)[:: -(-sites // _MOST_SEEDS)]
        seeds, found = np.arange(len(inside)), list[tuple[float, bytes]]()
        for _ in range(sites - 1):
            values = ((inside @ spare) * (1 - inside)).sum(axis=1).round(6)
            for seed in np.flatnonzero(values < slack).tolist():
                turned = inside[seed, 0] and not market.network.simplex
                found.append((values[seed], (inside[seed] != turned).tobytes()))
            change = ((1 - inside) @ spare.T - inside @ spare).round(6)
            change[(inside > 0) | (inside @ joined == 0)] = np.inf
            inside[seeds, change.argmin(axis=1)] = 1
        keys = [
            key for key in dict.fromkeys(key for _, key in sorted(found)) if key not in self._seen
        ]
        self._seen.update(keys[:most])
        return [self._around(np.frombuffer(key, dtype=bool)) for key in keys[:most]]

    def _around(self, inside: np.ndarray) -> Inequality:
        def leave(a: np.ndarray, z: np.ndarray) -> np.ndarray:
            return inside[a] > inside[z] if self._market.network.simplex else inside[a] != inside[z]

        prices = np.zeros(self._market.row_count)
        prices[: self._market.slots.size] = leave(self._tails, self._heads).repeat(
            self._market.band_count
        )
        return Inequality(prices, leave(self._a, self._z) * self._widths, False)
