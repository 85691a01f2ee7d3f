"""Fractional colourings: sets of lightpaths that fit on one wavelength, each with a weight."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from wdmsim.model.network import Network

END = -1  # in a turn, in place of an arc: the lightpath starts or ends at the site

Turn = tuple[int, int]  # the arc by which a lightpath reaches a site, and the one it leaves by
Pattern = tuple[Turn, ...]  # turns at one site that share no arc


@dataclass(frozen=True, eq=False)
class WeightedClasses:
    """Each class fits on one wavelength, and each lightpath's classes weigh at least 1."""

    weights: np.ndarray  # float64
    members: tuple[np.ndarray, ...]  # the lightpaths of each class, by index

    def to_dict(self, network: Network) -> dict[str, Any]:
        """The keys that a plan's JSON gains."""
        pairs = zip(self.weights.tolist(), self.members, strict=True)
        return {"classes": [{"weight": w, "lightpaths": held.tolist()} for w, held in pairs]}


@dataclass(frozen=True, eq=False)
class SitePatterns:
    """A balanced colouring of a simplex tree, told site by site where classes are too many.

    Think of every arc as filled up to `load` with one-link lightpaths. A pattern stands for all
    ways to pick one lightpath for each of its turns, which share its weight equally. On every
    link, two opposite lightpaths then share the weight `balance / load`, and each has the weight
    `1 - balance` with the opposite arc idle. So the two ends of a link agree, and the sites'
    patterns merge into classes that cover each lightpath exactly once.
    """

    load: int
    balance: float
    sites: dict[int, dict[Pattern, float]]  # each site's weights add up to the colouring's value

    def to_dict(self, network: Network) -> dict[str, Any]:
        """The keys that a plan's JSON gains. `from` or `to` is null at a lightpath's end."""
        names = network.site_names

        def named(turn: Turn) -> dict[str, str | None]:
            arrival, departure = turn
            return {
                "from": None if arrival == END else names[network.tails[arrival]],
                "to": None if departure == END else names[network.heads[departure]],
            }

        sites = [
            {
                "site": names[site],
                "patterns": [
                    {"weight": weight, "turns": [named(turn) for turn in pattern]}
                    for pattern, weight in weights.items()
                ],
            }
            for site, weights in self.sites.items()
        ]
        return {"site_patterns": {"load": self.load, "balance": self.balance, "sites": sites}}


FractionalColouring = WeightedClasses | SitePatterns
