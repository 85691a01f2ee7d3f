"""The report of a simulation."""

from collections.abc import Iterator

from wdmsim.report import columns as shared
from wdmsim.report.materials import materials, transponders
from wdmsim.report.parts import DATE, PERCENT, Column, KeyFigure, Table, number_text, table
from wdmsim.report.simulation_charts import charts
from wdmsim.store.record import Record
from wdmsim.text import counted

__all__ = ["charts", "figures", "tables", "title"]


def title(record: Record) -> str:
    return "Simulation"


def figures(record: Record) -> Iterator[KeyFigure]:
    summary, up = record.summary, len(record.tables["lightpaths"])
    yield from _blocking(record)
    offered = summary["offered"]
    yield KeyFigure("Offered", offered, "requests", "Requests after the warm-up.", leads=False)
    meaning = "Requests that found no route with a free channel."
    yield KeyFigure("Rejected", summary["rejected"], "requests", meaning, f"of {offered:,} offered")
    meaning, share = "The share of lit channels in use, over time.", 100 * summary["utilization"]
    yield KeyFigure("Utilization", share, PERCENT, meaning, "of lit channels, over time")
    yield KeyFigure("Carried", up, "lightpaths", "Lightpaths up at the end.", leads=False)
    yield from _fibers(record)
    moves = summary["engine"]["moves"]
    detail, meaning = f"{moves / max(offered, 1):.2f} a request", "Lightpaths moved while in use."
    yield KeyFigure("Moves", moves, "moves", meaning, detail, leads=moves > 0)
    if summary.get("cuts"):
        detail = f"of {summary['hit']:,} hit by {counted(summary['cuts'], 'cut')}"
        yield KeyFigure("Dropped", summary["dropped"], "circuits", "Lost to cuts.", detail)
    yield KeyFigure("Duration", summary["days"], "days", "After the warm-up.", leads=False)


def _blocking(record: Record) -> Iterator[KeyFigure]:
    blocking = record.summary["blocking"]
    ends = {end: 100 * blocking[end] for end in ("low", "high") if blocking[end] is not None}
    interval = " to ".join(f"{number_text(value)}%" for value in ends.values())
    detail = f"95% interval {interval}" if len(ends) == 2 else "of all requests"
    meaning = "The share of requests that were rejected."
    yield KeyFigure("Blocking", 100 * blocking["mean"], PERCENT, meaning, detail)
    for end, value in ends.items():
        meaning = f"The {end} end of the 95% interval."
        yield KeyFigure(f"Blocking, {end} end", value, PERCENT, meaning, leads=False)


def _fibers(record: Record) -> Iterator[KeyFigure]:
    fibers, orders, scenario = record.summary["fibers"], record.summary["orders"], record.scenario
    name, unit = shared.fibers_title(scenario), shared.fiber_unit(scenario)
    detail = f"lit, and {fibers['on_order']:,} on order" if fibers["on_order"] else "lit at the end"
    yield KeyFigure(name, fibers["installed"], unit, "Lit at the end, over all links.", detail)
    if fibers["needed"] is not None:
        meaning = "What would carry every request at the end."
        yield KeyFigure(f"{name} needed", fibers["needed"], unit, meaning, leads=False)
    if "expand" in scenario.engine.actions:
        money, meaning = shared.cost_unit(scenario), "By the engine, during the run."
        yield KeyFigure("Ordered", orders["pairs"], "pairs", meaning, leads=False)
        yield KeyFigure("Cost of orders", orders["cost"], money, meaning, leads=False)


def tables(record: Record) -> Iterator[Table]:
    scenario, links = record.scenario, record.tables["links"]
    lit, lightpaths = scenario.network.fibers, record.tables["lightpaths"]
    lots = {
        "lit at the start": lit,
        "lit during the run": links["fibers"].to_numpy() - lit,
        "on order": links["on_order"].to_numpy(),
    }
    yield materials(scenario, lots, lightpaths)
    if record.summary["rejected"]:
        yield _causes(record)
    if record.summary.get("cuts"):
        yield _classes(record)
    if record.summary["unplaced"]:
        yield _unplaced(record)
    yield _links(record)
    if len(record.tables["orders"]):
        yield _orders(record)
    yield transponders(scenario, lightpaths)
    if record.summary["rejected"]:
        yield _pairs(record)
    yield _rejections(record)
    columns = [Column("circuit", "Circuit"), *shared.LIGHTPATH, shared.fibers_by_hop(scenario)]
    if scenario.traffic.has_protection:
        columns.insert(1, Column("role", "Role"))
    note = f"The lightpaths that are up at the end{_of_which(record)}."
    yield table("Channel plan", lightpaths, columns, note, "No lightpath is up at the end.")


def _of_which(record: Record) -> str:
    count = record.summary["replications"]
    return f", in the first of {count:,} replications" if count > 1 else ""


def _links(record: Record) -> Table:
    scenario, links = record.scenario, record.tables["links"]
    fibers = shared.fiber_unit(scenario)
    columns = [
        *(shared.LINK, shared.A_END, shared.Z_END, shared.LENGTH),
        Column("at_start", "At the start", fibers),
        Column("fibers", "Lit", fibers),
        Column("on_order", "On order", fibers),
        *([Column("needed", "Needed", fibers)] if links["needed"].notna().any() else []),
        Column("channels", "Capacity", "channels"),
        Column("used", "In use", "channels"),
        Column("utilization", "Utilization", PERCENT, 1),
        Column("rejections", "Rejected", "requests"),
    ]
    note = (
        f"At the end{_of_which(record)}. Utilization is averaged over time, and a rejection "
        "counts at its bottleneck."
    )
    return table("Fibers per link", links.assign(at_start=scenario.network.fibers), columns, note)


def _causes(record: Record) -> Table:
    summary = record.summary
    rows = [
        {"cause": c, "count": n, "share": n / summary["rejected"], "why": shared.MEANINGS.get(c)}
        for c, n in sorted(summary["causes"].items(), key=lambda item: -item[1])
        if n
    ]
    columns = [
        shared.CAUSE,
        Column("count", "Rejected", "requests"),
        Column("share", "Share", PERCENT, 1),
        Column("why", "Meaning"),
    ]
    return table("Causes", rows, columns, "Why requests were rejected, over the whole run.")


def _classes(record: Record) -> Table:
    fates = ("hit", "protected", "restored", "dropped")
    columns = [
        Column("class", "Class"),
        *(Column(fate, fate.capitalize(), "circuits") for fate in fates),
        Column("down_days", "Down", "circuit-days", 1),
        Column("availability", "Availability", PERCENT, 4),
    ]
    note = "A circuit that is hit stays up on its other lightpath, is rerouted, or is dropped."
    return table("Cuts by class", record.summary["service_classes"], columns, note)


def _unplaced(record: Record) -> Table:
    services, sites = record.scenario.traffic.services, record.scenario.network.site_names
    rows = [
        left | {"service": services[left["service"]].label(left["service"], sites)}
        for left in record.summary["unplaced"]
    ]
    columns = [Column("service", "Service"), Column("count", "Left", "lightpaths"), shared.CAUSE]
    return table("Unplaced services", rows, columns, "Standing services that did not fit.")


def _orders(record: Record) -> Table:
    columns = [
        shared.LINK,
        Column("pairs", "Quantity", "pairs"),
        Column("cost", "Cost", shared.cost_unit(record.scenario)),
        Column("ordered", "Ordered", DATE),
        Column("lights", "Lights", DATE),
    ]
    note = f"The latest pairs that the engine ordered{_of_which(record)}."
    return table("Orders", record.tables["orders"], columns, note)


def _pairs(record: Record) -> Table:
    columns = [
        *(shared.A_END, shared.Z_END),
        Column("offered", "Offered", "requests"),
        Column("rejected", "Rejected", "requests"),
        Column("blocking", "Blocking", PERCENT),
    ]
    note = f"The pairs of sites with the most rejections{_of_which(record)}."
    return table("Worst site pairs", record.tables["pairs"], columns, note)


def _rejections(record: Record) -> Table:
    log, total = record.tables["rejections"], record.summary["rejected"]
    columns = [
        Column("request", "Request", "number"),
        Column("day", "Time", "days"),
        Column("date", "Arrival", DATE),
        *(shared.A_END, shared.Z_END, shared.CAUSE, shared.BOTTLENECK),
    ]
    note = "Every rejected request, oldest first."
    if len(log) < total:
        note = f"The last {len(log):,} of {counted(total, 'rejection')}{_of_which(record)}."
    return table("Rejections", log, columns, note, "No request was rejected.")
