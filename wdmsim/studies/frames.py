"""Rows as tables. pandas is slow to load, and a command's JSON does not need it."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from wdmsim.model.network import Network
from wdmsim.model.scenario import Scenario
from wdmsim.sim.statistics import Estimate

if TYPE_CHECKING:
    import pandas as pd


def frame(rows: Sequence[Mapping[str, Any] | Sequence[Any]], *columns: str) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(list(rows), columns=list(columns) or None)


def link_entry(network: Network, link: int) -> dict[str, Any]:
    """Return the cells that say which link a row is about."""
    a, z = network.resource_ends(link * network.resources_per_link)
    return {"link": network.link_labels[link], "a": a, "z": z}


def link_rows(scenario: Scenario, added: np.ndarray) -> list[dict[str, Any]]:
    """Return a row for each link: its pairs once so many are added, and what those cost."""
    network, costs = scenario.network, (added * scenario.pair_costs).tolist()
    return [
        link_entry(network, index) | {"fibers": link.fibers + more, "added": more, "cost": cost}
        for index, (link, more, cost) in enumerate(
            zip(network.links, added.tolist(), costs, strict=True)
        )
    ]


def spread_columns(name: str) -> tuple[str, str, str]:
    return name, f"{name}_low", f"{name}_high"


def spread(name: str, estimate: Estimate) -> dict[str, float]:
    """Return an estimate as three cells, with NaN for the ends of an interval that it lacks."""
    values = (math.nan if v is None else v for v in (estimate.mean, estimate.low, estimate.high))
    return dict(zip(spread_columns(name), values, strict=True))
