"""A failure study as rows: names, and channels from 1."""

from typing import TYPE_CHECKING, Any

import numpy as np

from wdmsim.model.causes import Cause
from wdmsim.provision.listing import lightpath_table
from wdmsim.studies.failures import wording
from wdmsim.studies.failures.fibers import ExtraFibers
from wdmsim.studies.failures.findings import Findings
from wdmsim.studies.failures.hits import NO_CHANNEL, hit_entry, service_entry
from wdmsim.studies.failures.maintenance import Maintenance
from wdmsim.studies.frames import frame, link_rows

if TYPE_CHECKING:
    import pandas as pd

Rows = list[dict[str, Any]]

_FULL = Cause.CAPACITY, Cause.CONTINUITY, Cause.FRAGMENTATION
_LOSSES = "restored", "lost", "lost_gbps", "lost_transit"


def failure_entries(study: Findings) -> Rows:
    """Return the failures as the JSON gives them, in the order of `ranked`."""
    network = study.scenario.network
    return [
        {
            "kind": failure.risk.kind,
            "name": failure.risk.name,
            "links": [network.sites_along(np.array([2 * link])) for link in failure.risk.links],
            "hit": failure.hit_in(study.restores),
            "protected": failure.protected,
            **failure.losses(study.restores).to_dict(),
            "with_restoration": failure.with_restoration.to_dict(),
            "without_restoration": failure.without_restoration.to_dict(),
            "splits": bool(failure.cut_off),
        }
        for failure in study.ranked()
    ]


def failures(study: Findings) -> "pd.DataFrame":
    """Return a row for each failure. Columns in `_with` and `_without` refer to restoration."""
    labels, rows = study.scenario.network.link_labels, failure_entries(study)
    for row, failure in zip(rows, study.ranked(), strict=True):
        row["links"] = ", ".join(labels[link] for link in failure.risk.links)
        for view in "with", "without":
            row |= {f"{key}_{view}": n for key, n in row[f"{view}_restoration"].items()}
    views = [*_LOSSES, *(f"{key}_with" for key in _LOSSES), *(f"{k}_without" for k in _LOSSES[1:])]
    return frame(rows, "kind", "name", "links", "hit", "protected", *views, "splits")


def maintenance_entry(study: Findings, maintenance: Maintenance) -> dict[str, Any]:
    """Return who drops, who is rerouted and who runs unprotected, and the worst second cut."""
    fates = {"dropped": "lost", "restored": "restored", "unprotected": "protected"}
    cuts = (entry for entry in failure_entries(study) if entry["kind"] != "site")
    return {
        "out": [{"kind": risk.kind, "name": risk.name} for risk in study.during],
        **{
            key: [hit_entry(study.studied, hit) for hit in maintenance.with_fate(fate)]
            for key, fate in fates.items()
        },
        "worst_second_cut": next(cuts, None),
    }


def single_points(study: Findings) -> Rows:
    sites = study.scenario.network.site_names
    return [
        {
            "kind": failure.risk.kind,
            "name": failure.risk.name,
            "cut_off": [sites[site] for site in failure.cut_off],
            "lost": failure.with_restoration.lost,
            "lost_transit": failure.with_restoration.lost_transit,
        }
        for failure in study.ranked(restoration=True)
        if failure.cut_off
    ]


def shared_duct_entries(study: Findings) -> Rows:
    scenario = study.studied
    return [
        service_entry(scenario, shared.service)
        | {
            "count": shared.count,
            "ducts": list(shared.ducts),
            "exposed": shared.exposed,
            "working": scenario.network.sites_along(np.array(shared.pair[0])),
            "protection": scenario.network.sites_along(np.array(shared.pair[1])),
        }
        for shared in study.sharing
    ]


def shared_ducts(study: Findings) -> "pd.DataFrame":
    joiners = {"ducts": ", ", "working": " – ", "protection": " – "}
    rows = [
        row | {key: joiner.join(row[key]) for key, joiner in joiners.items()}
        for row in shared_duct_entries(study)
    ]
    return frame(rows, "service", "name", "a", "z", "count", "exposed", *joiners)


def unplaced(study: Findings) -> Rows:
    return [
        service_entry(study.studied, left.service)
        | {"count": left.count, "cause": NO_CHANNEL if left.cause in _FULL else left.cause.value}
        for left in study.assignment.rejections
    ]


def lightpaths(study: Findings) -> "pd.DataFrame":
    listed = study.assignment.as_listed()
    table = lightpath_table(study.studied, listed).rename(columns={"circuit": "name"})
    table = table.assign(service=listed.owners["service"].astype(np.int64))
    return table[
        list(dict.fromkeys(["service", "name", "a", "z", *table.columns.drop("unit"), "unit"]))
    ]


def links(study: Findings) -> Rows:
    """Return every link, with its pairs once the extra ones are lit."""
    none = np.zeros(len(study.scenario.network.links), dtype=np.int64)
    added, to_build = (study.fix.added, study.fix.to_build) if study.fix else (none, none)
    rows = zip(link_rows(study.scenario, added), to_build.tolist(), strict=True)
    return [row | {"to_build": more} for row, more in rows]


def fix_entry(study: Findings, fix: ExtraFibers) -> dict[str, Any]:
    """Return the extra fibers as the JSON gives them."""
    rows = links(study)
    return {
        "answer": wording.remedy(study.scenario, fix),
        "links": [
            {key: value for key, value in row.items() if key != "to_build"}
            for row in rows
            if row["added"]
        ],
        "added": fix.pairs,
        "cost": fix.cost,
        "bound": fix.bound,
        "optimal": fix.optimal,
        "cuts": fix.cuts,
        "confirmed": fix.confirmed,
        "in_place": fix.in_place is not None,
        "remaining": [
            {"kind": risk.kind, "name": risk.name, "lost": short + stranded, "no_channel": short}
            for risk, short, stranded in fix.remaining
        ],
        "needs_build": [
            {"link": row["link"], "a": row["a"], "z": row["z"], "fibers": row["to_build"]}
            for row in rows
            if row["to_build"]
        ],
    }
