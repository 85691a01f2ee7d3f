"""Inequalities that the lines of every plan satisfy, whatever its routes."""

from typing import NamedTuple

import numpy as np

from wdmsim.engine.bounds import borders
from wdmsim.model.lightpaths import ANY
from wdmsim.planning.buying.options import Outfitter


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
        self._tails, self._heads = borders.resource_ends(network)
        self._seen: set[bytes] = set()

    def tight(
        self, carrying: np.ndarray, counts: np.ndarray, period: int, slack: float, most: int
    ) -> list[Inequality]:
        """Return new ones with fewer than `slack` slots to spare, the tightest first.

        `carrying` has by [link, band] the pairs with each band. Sets grow greedily from each site.
        """
        market, network = self._market, self._market.network
        held = self._held[period, : market.slots.size].reshape(market.slots.shape)
        room = (carrying[market.link_of] * market.slots - held).sum(1)
        spare = borders.between_sites(network, self._tails, self._heads, room)
        spare -= borders.between_sites(network, self._a, self._z, counts * self._widths)
        regions = borders.grown_regions(network, spare)
        values = borders.leaving(regions, spare).round(6)
        found = [(values[row], regions[row].tobytes()) for row in np.flatnonzero(values < slack)]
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
