"""What is shown of a simulation. All that its command prints comes from the JSON alone."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from wdmsim.model.assignment import Rejection
from wdmsim.model.bands import channel_word
from wdmsim.model.causes import Cause
from wdmsim.planning.goals import cost_unit, fiber_unit, fibers_title
from wdmsim.provision.listing import rejection_rows
from wdmsim.report import columns as shared
from wdmsim.report import waves
from wdmsim.report.materials import materials
from wdmsim.report.parts import DATE, PERCENT, Column, Finding, KeyFigure, Table
from wdmsim.report.simulation_charts import asked_unit, charts
from wdmsim.store.record import Record
from wdmsim.studies.costs import money
from wdmsim.text import counted, listed, sentence

__all__ = ["charts", "figures", "findings", "tables", "title"]


def title(record: Record) -> str:
    return f"Simulation of {shared.size_of(record.scenario.network)}"


def figures(record: Record) -> Iterator[KeyFigure]:
    summary, offered = record.summary, record.summary["offered"]
    asked = asked_unit(record)
    meaning = f"The share of {asked} that were rejected."
    blocking = shared.blocking_figure("Blocking", summary["blocking"], meaning)
    yield replace(blocking, detail=blocking.detail.replace("requests", asked))
    if record.scenario.traffic.is_mixed:
        yield shared.bandwidth_figure(summary["bandwidth_blocking"])
    for end in "low", "high":
        if (share := summary["blocking"][end]) is not None:
            meaning = f"The {end} end of the 95% interval."
            yield KeyFigure(f"Blocking, {end} end", 100 * share, PERCENT, meaning, leads=False)
    yield KeyFigure(
        "Offered", offered, asked, f"{asked.capitalize()} after the warm-up.", leads=False
    )
    word = channel_word(record.scenario.network)
    room = "room for them" if record.scenario.is_flexible else f"a free {word}"
    meaning = f"{asked.capitalize()} that found no route with {room}."
    yield KeyFigure("Rejected", summary["rejected"], asked, meaning, f"of {offered:,} offered")
    meaning, share = f"The share of lit {word}s in use, over time.", 100 * summary["utilization"]
    yield KeyFigure("Utilization", share, PERCENT, meaning, f"of lit {word}s, over time")
    up = summary.get("lightpaths_up")  # which the first release did not record
    up = len(record.tables["lightpaths"]) if up is None else up
    yield KeyFigure("Carried", up, "lightpaths", "Lightpaths up at the end.", leads=False)
    if orders := summary.get("service_orders"):
        meaning = "Rejected orders for which there is still no room at the end."
        detail = f"of {orders['rejected']:,} rejected; {orders['ceased']:,} ceased in the run"
        yield KeyFigure("Waiting", orders["waiting"], "orders", meaning, detail, leads=False)
    yield from waves.figures(summary.get("waves", []))
    yield from _fibers(record)
    yield from _engine(record)
    if summary.get("cuts"):
        detail = f"of {summary['hit']:,} hit by {counted(summary['cuts'], 'cut')}"
        yield KeyFigure("Dropped", summary["dropped"], "circuits", "Lost to cuts.", detail)
    runs = summary["replications"]
    detail = f"seed {summary['seed']}" + f", {runs:,} replications" * (runs > 1)
    yield KeyFigure("Duration", summary["days"], "days", "After the warm-up.", detail, leads=False)


def _fibers(record: Record) -> Iterator[KeyFigure]:
    fibers, orders, scenario = record.summary["fibers"], record.summary["orders"], record.scenario
    name, unit = fibers_title(scenario), fiber_unit(scenario)
    detail = f"lit, and {fibers['on_order']:,} on order" if fibers["on_order"] else "lit at the end"
    yield KeyFigure(name, fibers["installed"], unit, "Lit at the end, over all links.", detail)
    if (needed := fibers["needed"]) is not None:
        meaning = "What would carry every request at the end."
        proof = "proven minimal" if needed == fibers["bound"] else f"at least {fibers['bound']:,}"
        detail = f"to carry every request at the end; {proof}"
        yield KeyFigure(f"{name} needed", needed, unit, meaning, detail, leads=False)
    if "expand" in scenario.engine.actions:
        meaning, detail = (
            "By the engine, during the run.",
            f"cost {money(orders['cost'], scenario)}",
        )
        yield KeyFigure("Ordered", orders["pairs"], "pairs", meaning, detail, leads=False)
        yield KeyFigure("Cost of orders", orders["cost"], cost_unit(scenario), meaning, leads=False)


def _engine(record: Record) -> Iterator[KeyFigure]:
    summary, engine = record.summary, record.summary["engine"]
    if actions := record.scenario.engine.actions:
        meaning, detail = "How often the engine was called.", listed(actions)
        yield KeyFigure("Engine", engine["calls"], "calls", meaning, detail, leads=False)
    moves, meaning = engine["moves"], "Lightpaths moved while in use."
    each = "a request" if asked_unit(record) == "requests" else "an order"
    detail = f"{moves / max(summary['offered'], 1):.2f} {each}" if moves else ""
    yield KeyFigure("Moves", moves, "moves", meaning, detail, leads=moves > 0)
    if waits := summary["wait_days"]:
        meaning = "How long a request waited for the engine's next call."
        detail = f"on average; {waits['max']:,.2f} at most"
        yield KeyFigure("Wait", waits["mean"], "days", meaning, detail, leads=False)


def findings(record: Record) -> Iterator[Finding]:
    summary = record.summary
    if lost := (summary.get("service_orders") or {}).get("rejections"):
        yield "No room for", sentence(listed([*dict.fromkeys(order["order"] for order in lost)]))
    if worst := summary["bottlenecks"][:3]:
        yield "Bottlenecks", ", ".join("{a}–{z} {rejections:,}".format_map(link) for link in worst)
    for short in summary.get("quality", ())[:3]:
        yield "Signal quality", f"{short['why']}: {short['fix']}."
    if full := summary["needs_build"]:
        yield "No dark pair", ", ".join("{a}–{z}".format_map(link) for link in full)
    is_drawn = (
        summary["offered"]
        and record.scenario.traffic.erlangs
        and record.scenario.traffic.trace is None
    )
    if is_drawn and summary["blocking"]["low"] is None:
        yield "No interval", "The load changes, so it takes replications: set run.replications."


def tables(record: Record) -> Iterator[Table]:
    scenario, summary, frames = record.scenario, record.summary, record.tables
    runs = summary["replications"]
    which = f", in the first of {runs:,} replications" if runs > 1 else ""
    yield _causes(record)
    if scenario.traffic.is_mixed:
        yield _rates(record)
    yield _classes(record)
    if sites := summary.get("regenerators"):
        note = "The most that were in use at once, one for each carrier. No limit is left empty."
        yield Table("Regenerators", sites, shared.REGENERATORS, note, printed=8)
    left = (
        Rejection(r["service"], r["count"], Cause(r["cause"]), None, (*r.get("clients", ()),))
        for r in summary["unplaced"]
    )
    rows, note = rejection_rows(scenario, left), "Standing services that did not fit."
    yield shared.not_carried("Unplaced services", scenario, rows, note)
    yield _links(record, which)
    columns = [
        *(shared.LINK, Column("pairs", "Quantity", "pairs"), shared.cost(scenario)),
        *(Column("ordered", "Ordered", DATE), Column("lights", "Lights", DATE)),
    ]
    note = f"The latest pairs that the engine ordered{which}."
    yield Table("Orders", lambda: frames["orders"], columns, note)
    yield from materials(record, _lots)
    columns = [
        *(*shared.ENDS, Column("offered", "Offered", "requests")),
        *(Column("rejected", "Rejected", "requests"), Column("blocking", "Blocking", PERCENT)),
    ]
    if summary["rejected"]:
        note = f"The pairs of sites with the most rejections{which}."
        yield Table("Worst site pairs", lambda: frames["pairs"], columns, note)
    columns = [
        *(Column("request", "Request", "number", optional=True), Column("order", "Order")),
        *(Column("count", "Quantity", "count"), Column("day", "Time", "days")),
        *(Column("date", "Arrival", DATE), *shared.ENDS, shared.RATE),
        *(shared.CAUSE, shared.BOTTLENECK, *shared.shortfall(scenario)),
    ]
    note = f"The last 1,000 at most, of {counted(summary['rejected'], 'rejection')}{which}."
    yield Table(
        "Rejections", lambda: frames["rejections"], columns, note, "No request was rejected."
    )
    note, empty = f"The lightpaths that are up at the end{which}.", "No lightpath is up at the end."
    names = [Column("circuit", "Circuit")]
    yield shared.channel_plan(scenario, lambda: frames["lightpaths"], names, note, empty)
    yield waves.table(scenario, summary.get("waves", []), when=f"At the end{which}. ")


def _lots(record: Record) -> dict[str, Any]:
    lit, links = record.scenario.network.fibers, record.tables["links"]
    later = {"lit during the run": links["fibers"] - lit, "on order": links["on_order"]}
    return {"lit at the start": lit, **later}


def _links(record: Record, which: str) -> Table:
    lit, fibers = record.scenario.network.fibers, fiber_unit(record.scenario)
    unit = f"{channel_word(record.scenario.network)}s"
    columns = [
        *(*shared.LINK_WITH_ENDS, shared.LENGTH),
        Column("at_start", "At the start", fibers),
        Column("fibers", "Lit", fibers),
        Column("on_order", "On order", fibers),
        Column("needed", "Needed", fibers, optional=True),
        Column("channels", "Capacity", unit),
        Column("used", "In use", unit),
        Column("utilization", "Utilization", PERCENT, 1),
        Column("rejections", "Rejected", "requests"),
    ]
    note = (
        f"At the end{which}. Utilization is averaged over time, and a rejection counts at its "
        "bottleneck."
    )
    return Table(
        "Fibers per link", lambda: record.tables["links"].assign(at_start=lit), columns, note
    )


def _causes(record: Record) -> Table:
    causes, rejected = record.summary["causes"], record.summary["rejected"]
    rows = [{"cause": cause, "count": count} for cause, count in causes.items() if count]
    columns = [
        *(shared.CAUSE, Column("count", "Rejected", asked_unit(record))),
        Column("count", "Share", PERCENT, 1, show=lambda count: count / rejected),
        Column("cause", "Meaning", show=shared.meanings(record.scenario).get),
    ]
    note = "Why they were rejected, over the whole run."
    return Table("Causes", rows, columns, note, printed=len(rows), ranked_by=["count"])


def _rates(record: Record) -> Table:
    rows = [
        entry | {"blocking": entry["rejected"] / max(entry["offered"], 1)}
        for entry in record.summary["by_rate"]
    ]
    counts = Column("offered", "Offered", "requests"), Column("rejected", "Rejected", "requests")
    note = "The wider a request, the harder it is to find its slots side by side."
    return Table("By rate", rows, [shared.RATE, *counts, shared.BLOCKING], note, printed=8)


def _classes(record: Record) -> Table:
    rows = record.summary["service_classes"] if record.summary.get("cuts") else []
    fates = ("hit", "protected", "restored", "dropped")
    columns = [
        Column("class", "Class"),
        *(Column(fate, fate.capitalize(), "circuits") for fate in fates),
        Column("down_days", "Down", "circuit-days", 1, short=""),
        Column("availability", "Availability", PERCENT, 4, shared.short_of_all, short="Up"),
        Column("availability_low", "From", PERCENT, 4, shared.short_of_all, optional=True),
        Column("availability_high", "To", PERCENT, 4, shared.short_of_all, optional=True),
    ]
    note = "A circuit that is hit stays up on its other lightpath, is rerouted, or is dropped."
    note += " With random cuts, From and To are the 95% interval of the availability."
    return Table("Cuts by class", rows, columns, note, printed=len(rows))
