"""The report of a failure study."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from wdmsim.charts.failures import failure_map, ranking_bars
from wdmsim.charts.options import added_map
from wdmsim.model.scenario import Scenario
from wdmsim.report.columns import A_END, CAUSE, LENGTH, LIGHTPATH, LINK, Z_END, cost_unit
from wdmsim.report.parts import Chart, Column, KeyFigure, Table, table
from wdmsim.store.record import Record
from wdmsim.text import figure

_WORST = 15
_SERVICE, _COUNT = Column("name", "Service"), Column("count", "Lightpaths", "count")
_KIND, _NAME = Column("kind", "Kind"), Column("name", "Failure")
_HIT = Column("hit", "Hit", "lightpaths"), Column("protected", "Protected", "lightpaths")
_CAUSES = {
    "own-site": "Ends at the site",
    "no-restoration": "No restoration",
    "no-route": "No route",
    "reach": "Beyond reach",
    "no-channel": "No free channel",
    "no-diverse-pair": "No diverse pair",
}


def title(record: Record) -> str:
    return f"Single {record.arguments.get('kind', 'link, duct and site')} failures"


def figures(record: Record) -> Iterator[KeyFigure]:
    return key_figures(record.scenario, record.summary)


def key_figures(scenario: Scenario, summary: Mapping[str, Any]) -> Iterator[KeyFigure]:
    cuts = [entry for entry in summary["failures"] if entry["kind"] != "site"]
    sites = [entry for entry in summary["failures"] if entry["kind"] == "site"]
    for label, entries, meaning in (
        ("Worst cut", cuts, "The most that one link or duct cut loses"),
        ("Worst site", sites, "The most transit traffic that one site's failure loses"),
    ):
        for view in ("with", "without") if entries else ():
            losses = [entry[f"{view}_restoration"]["lost_transit"] for entry in entries]
            lost, tail = max(losses), f"{view} restoration"
            leads = entries is cuts or not cuts
            detail = entries[losses.index(lost)]["name"] if lost else "nothing is lost"
            yield KeyFigure(
                f"{label}, {tail}", lost, "lightpaths", f"{meaning}, {tail}.", detail, leads
            )
    meaning = "The links, ducts and sites whose failure splits the network."
    tried = f"of {len(summary['failures']):,} tried"
    yield KeyFigure(
        "Single points of failure", len(summary["single_points"]), "points", meaning, tried
    )
    exposed = {entry["service"] for entry in summary["shared_ducts"] if entry["exposed"]}
    meaning = "Protected services whose two routes run through one duct."
    known = "" if scenario.network.ducts else "no link names its ducts"
    yield KeyFigure("1+1 services in one duct", len(exposed), "services", meaning, known)
    if fix := summary["extra_fibers"]:
        cost = f"cost {figure(fix['cost'])} {scenario.build.currency or ''}".strip()
        yield KeyFigure("Pairs to light", fix["added"], "pairs", fix["answer"], cost)
    unplaced = sum(entry["count"] for entry in summary["unplaced"])
    meaning = "Those that cannot be carried even before a failure."
    yield KeyFigure("Unplaced", unplaced, "lightpaths", meaning, leads=bool(unplaced))


def charts(record: Record) -> Iterator[Chart]:
    network, failures = record.scenario.network, record.tables["failures"]
    links, is_site = record.tables["links"], failures["kind"] == "site"
    for name, rows, unit in (
        ("Worst cuts", failures[~is_site], "Lightpaths lost"),
        ("Worst sites", failures[is_site], "Transit lightpaths lost"),
    ):
        if len(rows):
            yield Chart(
                name, f"Up to {_WORST}, the worst first.", ranking_bars(rows.head(_WORST), unit)
            )
    for kind, name in failures[["kind", "name"]].head(1).itertuples(index=False):
        drawn = failure_map(network, links, network.site_index[name] if kind == "site" else None)
        caption = "With restoration. The wider a link, the more of the traffic hit runs along it."
        yield Chart(f"If {kind} {name} fails", caption, drawn)
    if (fix := record.summary["extra_fibers"]) and fix["added"]:
        yield Chart("Extra fibers", fix["answer"], added_map(network, links))


def tables(record: Record) -> Iterator[Table]:
    frames = record.tables
    yield from ranking_tables(frames["failures"])
    if len(frames["failures"]):
        yield hits_table("Worst failure", frames["worst"])
    yield from finding_tables(frames)
    if fix := record.summary["extra_fibers"]:
        yield from fix_tables(record.scenario, frames["links"], fix)
    yield channel_plan(frames["lightpaths"])


def ranking_tables(failures: pd.DataFrame) -> Iterator[Table]:
    is_site = failures["kind"] == "site"
    if not is_site.all():
        columns = [_KIND, _NAME, *_HIT, Column("restored_with", "Restored", "lightpaths")]
        for view in ("with", "without"):
            lost = f"Lost {view} restoration"
            columns += [Column(f"lost_{view}", lost, "lightpaths")]
            columns += [Column(f"lost_gbps_{view}", lost, "Gb/s")]
        columns.append(Column("links", "Links down"))
        yield table("Cuts", failures[~is_site], columns, "The worst first.")
    if is_site.any():
        columns = [Column("name", "Site"), *_HIT, Column("restored_with", "Restored", "lightpaths")]
        columns += [
            Column(f"lost_transit_{view}", f"Transit lost {view} restoration", "lightpaths")
            for view in ("with", "without")
        ]
        sites = failures[is_site].assign(own=lambda rows: rows["lost"] - rows["lost_transit"])
        columns.append(Column("own", "Its own", "lightpaths"))
        note = "Ranked by transit traffic, since a site's own is always lost."
        yield table("Sites", sites, columns, note)


def hits_table(name: str, hits: pd.DataFrame) -> Table:
    columns = [
        *(_SERVICE, A_END, Z_END, Column("priority", "Priority", "rank"), _COUNT),
        *(Column("fate", "Fate"), CAUSE, Column("route", "Route now"), LENGTH),
        *(Column("channels", "Channels"), Column("broken", "Broken route")),
    ]
    worded = _with_causes(hits).assign(fate=[fate.capitalize() for fate in hits["fate"]])
    note = "The services that it hits, with restoration."
    return table(name, worded, columns, note, "It hits no service.")


def finding_tables(frames: Mapping[str, pd.DataFrame]) -> Iterator[Table]:
    columns = [
        _KIND,
        _NAME,
        Column("cut_off", "Sites cut off"),
        Column("lost", "Lost", "lightpaths"),
    ]
    columns.append(Column("lost_transit", "In transit", "lightpaths"))
    note, empty = "Each splits the network. Only a new link helps.", "None splits the network."
    yield table("Single points", frames["single_points"], columns, note, empty)
    shared = frames["shared_ducts"]
    status = ["In use: not diverse" if exposed else "Avoided" for exposed in shared["exposed"]]
    columns = [_SERVICE, A_END, Z_END, _COUNT, Column("ducts", "Shared duct")]
    columns += [Column("status", "This pair is"), Column("working", "Working route")]
    columns.append(Column("protection", "Protection route"))
    note = (
        "Pairs of routes that share no link, and yet a duct. One is used only if no other exists."
    )
    empty = "No protected service's routes are known to share a duct."
    yield table("Shared ducts", shared.assign(status=status), columns, note, empty)
    if len(frames["unplaced"]):
        note = "These cannot be carried even before a failure, and are in no other count."
        columns = [_SERVICE, A_END, Z_END, _COUNT, CAUSE]
        yield table("Unplaced", _with_causes(frames["unplaced"]), columns, note)


def fix_tables(scenario: Scenario, links: pd.DataFrame, fix: Mapping[str, Any]) -> Iterator[Table]:
    columns = [LINK, Column("added", "To light", "pairs"), Column("fibers", "Lit then", "pairs")]
    columns.append(Column("cost", "Cost", cost_unit(scenario)))
    if fix["needs_build"]:
        columns.append(Column("to_build", "New cable", "pairs"))
    changed = links[links["added"] + links["to_build"] > 0]
    yield table("Extra fibers", changed, columns, fix["answer"], fix["answer"])
    if fix["remaining"]:
        columns = [_KIND, _NAME, Column("lost", "Lost", "lightpaths")]
        columns.append(Column("no_channel", "For want of channels", "lightpaths"))
        note = "These cuts leave the network connected, and lose traffic even with the extra pairs."
        yield table("Still lost", fix["remaining"], columns, note)


def channel_plan(lightpaths: pd.DataFrame) -> Table:
    columns = [_SERVICE, Column("role", "Role"), *LIGHTPATH]
    return table("Channel plan", lightpaths, columns, "Where the services stand before a failure.")


def _with_causes(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(cause=rows["cause"].map(_CAUSES))
