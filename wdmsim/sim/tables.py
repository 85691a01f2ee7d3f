"""An observation as tables that a planner can read: names, dates, and channels from 1."""

from collections.abc import Iterable
from dataclasses import asdict, fields
from typing import Any

import numpy as np
import pandas as pd

from wdmsim.model.causes import CAUSES
from wdmsim.model.lightpaths import NOBODY
from wdmsim.model.scenario import Scenario
from wdmsim.sim.journal import Call
from wdmsim.sim.observation import Observation, shortfalls_of


def dates(scenario: Scenario, days: Iterable[float]) -> np.ndarray:
    """Return the calendar time of each simulated one, to the second."""
    seconds = np.round(np.fromiter(days, float) * 86_400).astype("timedelta64[s]")
    return np.datetime64(scenario.start, "s") + seconds


def links(scenario: Scenario, seen: Observation) -> pd.DataFrame:
    """Return one row a link or, with simplex lightpaths, a direction."""
    network, figures = scenario.network, seen.links
    resources = range(network.resource_count)
    a, z = zip(*map(network.resource_ends, resources), strict=True)
    needed = seen.engine.needed
    return pd.DataFrame(
        {
            "link": [network.resource_label(resource) for resource in resources],
            "a": a,
            "z": z,
            "km": network.per_resource(network.km),
            "fibers": figures.lit,
            "on_order": figures.on_order,
            "needed": pd.array([None] * len(a) if needed is None else needed, dtype="Int64"),
            "channels": figures.capacity,
            "used": figures.used,
            "utilization": figures.utilization,
            "rejections": figures.rejections.sum(axis=1),
            "cut": [r // network.resources_per_link in seen.down for r in resources],
        }
    )


def series(scenario: Scenario, seen: Observation) -> pd.DataFrame:
    table = pd.DataFrame(seen.series).rename(columns={"time": "day"})
    table.insert(1, "date", dates(scenario, table["day"]))
    return table


def rejections(scenario: Scenario, seen: Observation) -> pd.DataFrame:
    """Return the latest rejections, oldest first."""
    network, log = scenario.network, seen.rejections
    sites = np.array(network.site_names, dtype=object)
    who: dict[str, Any] = {"request": log["request"] + 1}
    if book := seen.book:
        orders = [book.logged(number) if number < 0 else None for number in log["request"].tolist()]
        who = {
            "request": pd.array([n if n > 0 else None for n in who["request"]], dtype="Int64"),
            "order": [order and order.name for order in orders],
            "count": [order.size if order else 1 for order in orders],
        }
    table = pd.DataFrame(
        {
            **who,
            "day": log["time"],
            "date": dates(scenario, log["time"]),
            "a": sites[log["a"]],
            "z": sites[log["z"]],
            **({"gbps": log["gbps"]} if scenario.is_flexible or book else {}),
            "cause": np.array(CAUSES, dtype=object)[log["cause"]],
            "bottleneck": [
                None if resource == NOBODY else network.resource_label(resource)
                for resource in log["bottleneck"].tolist()
            ],
        }
    )
    if not (network.limits_quality or network.regenerates):
        return table
    found = [own.entry() if own else {} for own in shortfalls_of(scenario, log)]
    return table.join(pd.DataFrame(found, columns=["short_db", "why", "fix"]))


def by_rate(entries: list[dict[str, float]]) -> pd.DataFrame:
    table = pd.DataFrame(entries)
    return table.assign(blocking=table["rejected"] / table["offered"].clip(lower=1))


def pairs(scenario: Scenario, seen: Observation) -> pd.DataFrame:
    """Return the pairs of sites with the most rejections."""
    sites = np.array(scenario.network.site_names, dtype=object)
    a, z, offered, rejected = seen.pairs.T
    columns = {"a": sites[a], "z": sites[z], "offered": offered, "rejected": rejected}
    return pd.DataFrame({**columns, "blocking": rejected / offered})


def calls(scenario: Scenario, seen: Observation) -> pd.DataFrame:
    """Return what the latest engine calls did. Actions that are off have no column."""
    names = [field.name for field in fields(Call)]
    table = pd.DataFrame([asdict(call) for call in seen.calls], columns=names)
    days = table.pop("time").astype(float)
    table = table.dropna(axis=1, how="all")
    table.insert(0, "day", days)
    table.insert(1, "date", dates(scenario, days))
    return table


def orders(scenario: Scenario, seen: Observation) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "link": [scenario.network.link_labels[order.link] for order in seen.orders],
            "pairs": [order.pairs for order in seen.orders],
            "cost": [order.cost for order in seen.orders],
            "ordered": dates(scenario, (order.ordered for order in seen.orders)),
            "lights": dates(scenario, (order.lights for order in seen.orders)),
        }
    )
