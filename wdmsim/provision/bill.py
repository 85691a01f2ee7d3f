"""The one way in which equipment is counted and priced."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from wdmsim.model.lightpaths import Lightpaths
from wdmsim.model.network import Network
from wdmsim.model.routes import Routes, spans
from wdmsim.model.scenario import Scenario
from wdmsim.optics.signals import Signals

Kind = Literal["new link", "fiber pairs", "band", "channel upgrade", "transponders"]


@dataclass(frozen=True)
class BillItem:
    """A line of a bill. Its count is negative for what an option does without."""

    kind: Kind
    place: str | None  # a link or a site; None for the whole network
    count: int
    unit_cost: float
    date: datetime.date | None = None  # when it is needed
    mode: str | None = None  # of transponders, where the scenario states modes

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
    """Return the items for so many pairs on each link, and transponders by [site, mode]."""
    network, items = scenario.network, []
    for link, count in _counted(pairs):
        price = float(scenario.pair_costs[link])
        items.append(BillItem("fiber pairs", network.link_labels[link], count, price, date))
    for cell, count in _counted(None if transponders is None else transponders.ravel()):
        site, mode = divmod(cell, len(scenario.transceivers.modes))
        items.append(transponder_item(scenario, mode, count, network.site_names[site], date))
    return items


def transponder_item(
    scenario: Scenario,
    mode: int,
    count: int,
    place: str | None = None,
    date: datetime.date | None = None,
) -> BillItem:
    own = scenario.transceivers.modes[mode]
    price = scenario.build.transponder if own.cost is None else own.cost
    name = own.name if scenario.network.modes else None
    return BillItem("transponders", place, count, price, date, name)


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


def transponders_for(
    scenario: Scenario, circuits: np.ndarray, lightpaths: Lightpaths | None = None
) -> np.ndarray:
    """Return by [site, mode] a transponder for each end of each carrier of these circuit records.

    A leg that has none of these `lightpaths` counts in its narrowest mode.
    """
    network, sizes = scenario.network, 1 + circuits["protected"]
    if not scenario.is_flexible:
        return transponders_at(network, circuits["a"], circuits["z"], sizes)[:, None]
    owners, legs = circuits.repeat(sizes), spans(0 * sizes, sizes.astype(np.int64))
    modes = Signals.of(scenario, owners, legs).on(Routes.none(len(owners)))[0]
    if lightpaths is not None:
        modes[(sizes.cumsum() - sizes)[lightpaths.circuits] + lightpaths.legs] = lightpaths.modes
    return transponders_by_mode(scenario, owners["a"], owners["z"], owners["gbps"], modes)


def transponders_by_mode(
    scenario: Scenario, a: np.ndarray, z: np.ndarray, gbps: np.ndarray, modes: np.ndarray
) -> np.ndarray:
    """Return by [site, mode] a transponder for each end of each carrier of these lightpaths."""
    network, known = scenario.network, scenario.transceivers
    carriers = known.carriers(gbps, modes)
    return np.column_stack(
        [
            transponders_at(network, a, z, carriers * (modes == mode))
            for mode in range(len(known.modes))
        ]
    )


def _counted(counts: np.ndarray | None) -> list[tuple[int, int]]:
    return [] if counts is None else [(i, int(counts[i])) for i in np.flatnonzero(counts).tolist()]
