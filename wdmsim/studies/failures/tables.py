"""A failure study as rows: names, and channels from 1."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from wdmsim.model.causes import Cause
from wdmsim.provision.listing import lightpath_table
from wdmsim.studies.failures.fibers import ExtraFibers
from wdmsim.studies.failures.findings import Findings
from wdmsim.studies.failures.hits import NO_CHANNEL, service_entry
from wdmsim.studies.frames import frame

if TYPE_CHECKING:
    import pandas as pd

Rows = list[dict[str, Any]]

_FULL = Cause.CAPACITY, Cause.CONTINUITY
_LOSSES = "restored", "lost", "lost_gbps", "lost_transit"


def failures(study: Findings, restoration: bool) -> "pd.DataFrame":
    """Columns that end in `_with` and `_without` hold both views of restoration."""
    labels = study.scenario.network.link_labels
    rows = [
        {
            "kind": failure.risk.kind,
            "name": failure.risk.name,
            "links": ", ".join(labels[link] for link in failure.risk.links),
            "hit": failure.hit,
            "protected": failure.protected,
            **asdict(failure.losses(restoration)),
            **{f"{key}_with": n for key, n in asdict(failure.with_restoration).items()},
            **{f"{key}_without": n for key, n in asdict(failure.without_restoration).items()},
            "splits": bool(failure.cut_off),
        }
        for failure in study.ranked(restoration)
    ]
    views = [*_LOSSES, *(f"{key}_with" for key in _LOSSES), *(f"{k}_without" for k in _LOSSES[1:])]
    return frame(rows, "kind", "name", "links", "hit", "protected", *views, "splits")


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
    """Every link, with its pairs once the extra ones are lit."""
    network, none = (
        study.scenario.network,
        np.zeros(len(study.scenario.network.links), dtype=np.int64),
    )
    added, to_build = (study.fix.added, study.fix.to_build) if study.fix else (none, none)
    return [
        {
            "link": network.link_labels[index],
            "a": network.site_names[link.a],
            "z": network.site_names[link.z],
            "fibers": link.fibers + int(added[index]),
            "added": int(added[index]),
            "cost": float(added[index] * study.scenario.pair_costs[index]),
            "to_build": int(to_build[index]),
        }
        for index, link in enumerate(network.links)
    ]


def remaining(fix: ExtraFibers) -> Rows:
    return [
        {"kind": risk.kind, "name": risk.name, "lost": short + stranded, "no_channel": short}
        for risk, short, stranded in fix.remaining
    ]
