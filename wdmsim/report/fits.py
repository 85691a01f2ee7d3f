"""The report of whether an order fits."""

from collections.abc import Iterator
from typing import Any

from wdmsim.charts.fit import fit_map
from wdmsim.model.network import Network
from wdmsim.report.columns import LENGTH, LIGHTPATH, LINK, cost_unit
from wdmsim.report.parts import Chart, Column, KeyFigure, Table, table
from wdmsim.store.record import Record


def title(record: Record) -> str:
    return f"An order for {record.summary['a']}–{record.summary['z']}"


def figures(record: Record) -> Iterator[KeyFigure]:
    summary = record.summary
    meaning, asked = "With nothing moved or lit.", f"of {summary['count']:,} asked for"
    if summary.get("protected"):
        asked = f"of {2 * summary['count']:,} asked for, half for protection"
    yield KeyFigure("Fit today", len(summary["lightpaths"]), "lightpaths", meaning, asked)
    for fix in summary["fixes"][:1]:
        meaning, pairs = "In the cheapest fix.", sum(entry["fibers"] for entry in fix["pairs"])
        yield KeyFigure("To move", len(fix["moves"]), "circuits", meaning)
        yield KeyFigure("To light", pairs, "pairs", meaning)
        yield KeyFigure("Cost", fix["cost"], cost_unit(record.scenario), meaning)


def charts(record: Record) -> Iterator[Chart]:
    summary, network = record.summary, record.scenario.network
    plan = summary["fixes"][0] if summary["fixes"] else summary
    labels = [network.resource_label(resource) for resource in range(network.resource_count)]
    blamed = summary["bottleneck"]
    bottleneck = blamed and labels.index(blamed) // network.resources_per_link
    to_light = [network.link_labels.index(entry["link"]) for entry in plan.get("pairs", ())]
    routes = [_arcs(network, entry) for entry in plan["lightpaths"]]
    caption = "The order's routes are green: after the cheapest fix, if it needs one."
    yield Chart("Map", caption, fit_map(network, routes, bottleneck, to_light))


def _arcs(network: Network, entry: dict[str, Any]) -> list[int]:
    hops = zip(entry["links"], entry["route"], strict=False)
    return [2 * link + (network.links[link].a != network.site_index[site]) for link, site in hops]


def tables(record: Record) -> Iterator[Table]:
    frames = record.tables
    columns = [
        *(Column("route", "Route"), LENGTH, Column("free", "Free end to end", "channels")),
        *(Column("fullest", "Fullest link"), Column("spare", "Free there", "channels")),
    ]
    yield table("Candidate routes", frames["routes"], columns, "In the policy's order.")
    note = "After the cheapest fix, if the order needs one."
    columns = [Column("role", "Role")] * record.summary.get("protected", False) + list(LIGHTPATH)
    yield table("Lightpaths", frames["lightpaths"], columns, note, "None can be carried.")
    if len(frames["moves"]):
        columns = [Column("circuit", "Circuit")]
        for end in ("from", "to"):
            columns.append(Column(f"{end}_route", f"{end.capitalize()} route"))
            columns.append(Column(f"{end}_channel", f"{end.capitalize()} channel", "number"))
        note = "In this order, each goes to a free channel, so none is interrupted."
        yield table("Circuits to move", frames["moves"], columns, note)
    if len(frames["pairs"]):
        columns = [Column("fix", "Fix", "number"), LINK, Column("fibers", "To light", "pairs")]
        columns.append(Column("cost", "Cost", cost_unit(record.scenario)))
        yield table("Pairs to light", frames["pairs"], columns, "Fix 1 is the cheapest.")
