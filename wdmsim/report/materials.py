"""The bill of materials."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from wdmsim.model.scenario import Scenario
from wdmsim.report.columns import cost_unit, fiber_unit, fibers_title
from wdmsim.report.parts import Column, Table, table


def cost_of(scenario: Scenario, fibers: np.ndarray) -> float:
    """Of so many fibers on each resource."""
    return float(fibers @ scenario.network.per_resource(scenario.pair_costs))


def materials(
    scenario: Scenario, fibers: Mapping[str, np.ndarray], lightpaths: pd.DataFrame
) -> Table:
    """`fibers` divides each resource's fibers into lots, such as "already lit" and "to light"."""
    km = scenario.network.per_resource(scenario.network.km)
    rows: list[dict[str, object]] = [
        {
            "item": f"{fibers_title(scenario)}, {lot}",
            "quantity": int(counts.sum()),
            "unit": fiber_unit(scenario),
            "km": float(counts[counts > 0] @ km[counts > 0]),
            "cost": cost_of(scenario, counts),
        }
        for lot, counts in {**fibers, "in all": np.sum(list(fibers.values()), axis=0)}.items()
    ]
    if building := [link.build_cost for link in scenario.network.links if link.build_cost]:
        cost = sum(building)
        rows.append({"item": "New links", "quantity": len(building), "unit": "links", "cost": cost})
    ends = int(_transponders(scenario, lightpaths).sum())
    rows.append({"item": "Transponders", "quantity": ends, "unit": "transponders"})
    columns = [
        Column("item", "Item"),
        Column("quantity", "Quantity", "count"),
        Column("unit", "Unit"),
        Column("km", "Length", f"{fiber_unit(scenario)[:-1]}-km", 0),
        Column("cost", "Cost", cost_unit(scenario)),
    ]
    note = (
        "Fibers are priced link by link, as the scenario states. Transponders are at "
        f"{scenario.traffic.line_rate_gbps:g} Gb/s, and are not priced."
    )
    return table("Bill of materials", rows, columns, note)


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
    ends = pd.concat([lightpaths[end].value_counts() for end in "az"], axis=1).fillna(0)
    counts = ends.max(axis=1) if scenario.network.simplex else ends.sum(axis=1)
    return counts.astype(int).sort_index().sort_values(ascending=False, kind="stable")
