"""The one way in which equipment is counted and priced."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from wdmsim.model.network import Network
from wdmsim.model.scenario import Scenario

Kind = Literal["new link", "fiber pairs", "channel upgrade", "transponders"]


@dataclass(frozen=True)
class BillItem:
    """A line of a bill. Its count is negative for what an option does without."""

    kind: Kind
    place: str | None  # a link or a site; None for the whole network
    count: int
    unit_cost: float
    date: datetime.date | None = None  # when it is needed

    @property
    def cost(self) -> float:
        return self.count * self.unit_cost

    def to_dict(self) -> dict[str, Any]:
        """Return it as the JSON of a comparison lists it."""
        return {"kind": self.kind, "link": self.place, "count": self.count, "cost": self.cost}


def bill(
    scenario: Scenario,
    pairs: np.ndarray | None = None,
    transponders: np.ndarray | None = None,
    date: datetime.date | None = None,
) -> list[BillItem]:
    """Return the items for so many pairs on each link, and so many transponders at each site."""
    network, items = scenario.network, []
    for link, count in _counted(pairs):
        price = float(scenario.pair_costs[link])
        items.append(BillItem("fiber pairs", network.link_labels[link], count, price, date))
    for site, count in _counted(transponders):
        price = scenario.build.transponder
        items.append(BillItem("transponders", network.site_names[site], count, price, date))
    return items


def total(items: Iterable[BillItem]) -> float:
    """Return the sum of the costs, without rounding dust."""
    return float(f"{sum(item.cost for item in items):.12g}")


def quantity(items: Iterable[BillItem], kind: Kind) -> int:
    return sum(item.count for item in items if item.kind == kind)


def transponders_at(
    network: Network, a: np.ndarray, z: np.ndarray, counts: np.ndarray | None = None
) -> np.ndarray:
    """Return the transponders that each site needs for `counts` lightpaths between these ends.

    A transponder sends one lightpath and receives one, so with simplex lightpaths a site needs
    the larger of the two numbers.
    """
    sent, received = (np.bincount(end, counts, len(network.sites)) for end in (a, z))
    return (np.maximum(sent, received) if network.simplex else sent + received).astype(np.int64)


def transponders_for(network: Network, circuits: np.ndarray) -> np.ndarray:
    """Return the transponders that each site needs for every leg of these circuit records."""
    return transponders_at(network, circuits["a"], circuits["z"], 1 + circuits["protected"])


def _counted(counts: np.ndarray | None) -> list[tuple[int, int]]:
    return [] if counts is None else [(i, int(counts[i])) for i in np.flatnonzero(counts).tolist()]
