"""The bill of materials."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from wdmsim.model.scenario import Scenario
from wdmsim.provision.bill import bill, total, transponders_at
from wdmsim.report.columns import cost_unit, fiber_unit, fibers_title
from wdmsim.report.parts import Column, Table, table


def materials(
    scenario: Scenario, fibers: Mapping[str, np.ndarray], lightpaths: pd.DataFrame
) -> Table:
    """`fibers` divides each resource's fibers into lots, such as "already lit" and "to light"."""
    rows = [_fibers(scenario, lot, counts) for lot, counts in fibers.items()]
    others = list(_other_items(scenario, lightpaths))
    in_all = {"item": "Total", "cost": sum(row.get("cost", 0) for row in [*rows, *others])}
    rows += [_fibers(scenario, "in all", np.sum(list(fibers.values()), axis=0)), *others, in_all]
    columns = [
        Column("item", "Item"),
        Column("quantity", "Quantity", "count"),
        Column("unit", "Unit"),
        Column("km", "Length", f"{fiber_unit(scenario)[:-1]}-km", 0),
        Column("cost", "Cost", cost_unit(scenario)),
    ]
    note = (
        "All that the network holds, at the scenario's prices. Transponders are for "
        f"{scenario.traffic.line_rate_gbps:g} Gb/s"
    )
    note += "." if scenario.build.transponder else "; build.transponder would price them."
    return table("Bill of materials", rows, columns, note)


def _fibers(scenario: Scenario, lot: str, counts: np.ndarray) -> dict[str, Any]:
    network, some = scenario.network, counts > 0
    return {
        "item": f"{fibers_title(scenario)}, {lot}",
        "quantity": int(counts.sum()),
        "unit": fiber_unit(scenario),
        "km": float(counts[some] @ network.per_resource(network.km)[some]),
        "cost": total(bill(scenario, counts.reshape(len(network.links), -1).sum(axis=1))),
    }


def _other_items(scenario: Scenario, lightpaths: pd.DataFrame) -> Iterator[dict[str, Any]]:
    if costs := [link.build_cost for link in scenario.network.links if link.build_cost]:
        yield {"item": "New links", "quantity": len(costs), "unit": "links", "cost": sum(costs)}
    count, price = int(_transponders(scenario, lightpaths).sum()), scenario.build.transponder
    lots = {"Transponders": count}
    if len(spare := for_protection(lightpaths)):
        working = int(_transponders(scenario, lightpaths.drop(spare.index)).sum())
        lots = {"Transponders, working": working, "Transponders, for protection": count - working}
    for item, quantity in lots.items():
        priced = {"cost": quantity * price} if price else {}
        yield {"item": item, "quantity": quantity, "unit": "transponders", **priced}


def for_protection(lightpaths: pd.DataFrame) -> pd.DataFrame:
    """The rows of the protection lightpaths."""
    return (
        lightpaths[lightpaths["role"] == "protection"] if "role" in lightpaths else lightpaths[:0]
    )


def transponders(scenario: Scenario, lightpaths: pd.DataFrame) -> Table:
    counts = _transponders(scenario, lightpaths)
    columns = [Column("site", "Site"), Column("count", "Transponders", "count")]
    note = "One for each lightpath that ends at the site."
    if scenario.network.simplex:
        note = "Each sends one lightpath and receives one, so a site needs the larger of the two."
    source = {"site": counts.index, "count": counts.to_numpy()}
    return table("Transponders per site", source, columns, note, "No lightpath is up.")


def _transponders(scenario: Scenario, lightpaths: pd.DataFrame) -> pd.Series:
    """By site, most first."""
    network = scenario.network
    a, z = (lightpaths[end].map(network.site_index).to_numpy(np.int64) for end in "az")
    counts = pd.Series(transponders_at(network, a, z), network.site_names)
    return counts[counts > 0].sort_index().sort_values(ascending=False, kind="stable")
