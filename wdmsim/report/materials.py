"""The bill of materials."""

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from wdmsim.model.lightpaths import NOBODY
from wdmsim.model.scenario import Scenario
from wdmsim.planning.goals import fiber_unit, fibers_title
from wdmsim.provision.bill import (
    StockPart,
    bill,
    part_item,
    total,
    transponders_at,
    transponders_by_mode,
)
from wdmsim.report.columns import cost
from wdmsim.report.parts import Column, Table
from wdmsim.store.record import Record

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]


def materials(record: Record, lots_of: Callable[[Record], Mapping[str, Any]]) -> Iterator[Table]:
    """Yield the bill, and the transponders at each site.

    `lots_of` divides each resource's fibers into lots, such as "already lit" and "to light".
    """
    scenario = record.scenario
    columns = [
        *(Column("item", "Item"), Column("quantity", "Quantity", "count"), Column("unit", "Unit")),
        *(Column("km", "Length", f"{fiber_unit(scenario)[:-1]}-km", 0), cost(scenario)),
    ]
    note = (
        "All that the network holds, at the scenario's prices. Transponders are for "
        f"{scenario.traffic.line_rate_gbps:g} Gb/s"
    )
    note += "." if scenario.build.transponder else "; build.transponder would price them."
    if scenario.network.modes:
        note = "All that the network holds, at the scenario's prices and each mode's own."
    yield Table("Bill of materials", lambda: _bill(record, lots_of(record)), columns, note, "None.")
    columns = [Column("site", "Site"), Column("count", "Transponders", "count")]
    note = "One for each lightpath that ends at the site."
    if scenario.is_flexible:
        note = "One for each carrier of each lightpath that ends at the site."
        modes = enumerate(scenario.network.modes)
        columns += [Column(f"mode {n}", mode.name, "count", optional=True) for n, mode in modes]
    if scenario.network.simplex:
        note = "Each sends one lightpath and receives one, so a site needs the larger of the two."
    empty = "No lightpath is up."
    yield Table("Transponders per site", lambda: _by_site(record), columns, note, empty)


def _bill(record: Record, lots: Mapping[str, Any]) -> list[Row]:
    scenario = record.scenario
    rows = [_fibers(scenario, lot, np.asarray(counts)) for lot, counts in lots.items()]
    others = list(_other_items(scenario, record.tables["lightpaths"]))
    in_all = {"item": "Total", "cost": sum(row.get("cost", 0) for row in [*rows, *others])}
    return [*rows, _fibers(scenario, "in all", np.sum([*lots.values()], axis=0)), *others, in_all]


def _fibers(scenario: Scenario, lot: str, counts: np.ndarray) -> Row:
    network, some = scenario.network, counts > 0
    return {
        "item": f"{fibers_title(scenario)}, {lot}",
        "quantity": int(counts.sum()),
        "unit": fiber_unit(scenario),
        "km": float(counts[some] @ network.per_resource(network.km)[some]),
        "cost": total(bill(scenario, counts.reshape(len(network.links), -1).sum(axis=1))),
    }


def _other_items(scenario: Scenario, lightpaths: "pd.DataFrame") -> Iterator[Row]:
    if costs := [link.build_cost for link in scenario.network.links if link.build_cost]:
        yield {"item": "New links", "quantity": len(costs), "unit": "links", "cost": sum(costs)}
    counts = _transponders(scenario, lightpaths).sum(axis=0)
    lots = {"": counts}
    if "role" in lightpaths and (spare := lightpaths["role"] == "protection").any():
        working = _transponders(scenario, lightpaths[~spare]).sum(axis=0)
        lots = {"working": working, "for protection": counts - working}
    for lot, by_mode in lots.items():
        for mode in np.flatnonzero(by_mode).tolist() or [0]:
            item = part_item(scenario, StockPart(NOBODY, mode), int(by_mode[mode]))
            name = ", ".join(filter(None, ["Transponders", item.mode, lot]))
            priced = {"cost": item.cost} if item.unit_cost else {}
            yield {"item": name, "quantity": item.count, "unit": "transponders", **priced}


def _by_site(record: Record) -> list[Row]:
    """Return the sites that have transponders, those with the most first."""
    counts = _transponders(record.scenario, record.tables["lightpaths"])
    rows = [
        {"site": site, "count": sum(own)} | {f"mode {n}": count for n, count in enumerate(own)}
        for site, own in zip(record.scenario.network.site_names, counts.tolist(), strict=True)
        if any(own)
    ]
    return sorted(rows, key=lambda row: (-row["count"], row["site"]))


def _transponders(scenario: Scenario, lightpaths: "pd.DataFrame") -> np.ndarray:
    """Return their counts by [site, mode]."""
    network = scenario.network
    a, z = (lightpaths[end].map(network.site_index).to_numpy(np.int64) for end in "az")
    if "mode" not in lightpaths:
        return transponders_at(network, a, z)[:, None]
    index = {mode.name: n for n, mode in enumerate(scenario.transceivers.modes)}
    modes = lightpaths["mode"].map(index).to_numpy(np.int64)
    return transponders_by_mode(scenario, a, z, lightpaths["gbps"].to_numpy(float), modes, modes)
