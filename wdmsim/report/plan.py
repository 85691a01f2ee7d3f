"""What is shown of a plan."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from wdmsim.charts.plan_channels import plan_channels, plan_spectrum
from wdmsim.charts.plan_map import plan_map
from wdmsim.charts.spectrum import SPECTRUM_CAPTION
from wdmsim.engine.problem import Objective
from wdmsim.planning import goals
from wdmsim.report import columns as shared
from wdmsim.report import purchases, waves
from wdmsim.report.materials import materials
from wdmsim.report.parts import Chart, Column, Finding, KeyFigure, Table, number_text
from wdmsim.store.record import Record
from wdmsim.text import counted, listed

_BUSIEST, _ROW_PIXELS = 20, 17


def title(record: Record) -> str:
    goal = goals.goal_title(record.scenario, _objective(record))
    return f"Plan: {goal.lower()}, on {record.summary['routes']} routes"


def figures(record: Record) -> Iterator[KeyFigure]:
    """The first is the value that the plan sought to make best."""
    summary, scenario, value = record.summary, record.scenario, record.summary["value"]
    label, unit = goals.measure(scenario, _objective(record))
    yield KeyFigure(label, value, unit, "What the plan sought to make best.", _proof(record))
    reason = f"No plan beats this. {summary['bound_reason']}"
    yield KeyFigure(f"{label}, bound", summary["bound"], unit, reason, leads=False)
    if (first_fit := summary["first_fit"]) is not None:
        gap, way = number_text(abs(first_fit - value)), "above" if first_fit > value else "below"
        detail = "as good as this plan" if gap == "0" else f"{gap} {way} this plan"
        meaning = "Common practice: each in turn takes its shortest route and lowest free channel."
        meaning = goals.in_grid_words(scenario.network, meaning)
        yield KeyFigure("First-fit", first_fit, unit, meaning, detail)
    yield from _carried(record)
    yield from waves.figures(summary.get("waves", []))
    fibers, word = goals.fibers_title(scenario), goals.fiber_unit(scenario)
    total, added = (
        np.array([link[key] for link in summary["links"]]) for key in ("fibers", "added")
    )
    detail = f"{added.sum():,} to light" if added.any() else "none to light"
    meaning = "Over all links, in this plan."
    yield KeyFigure(fibers, int(total.sum()), word, meaning, detail, leads=False)
    meaning = "Beyond those lit today."
    yield KeyFigure(f"{fibers} to light", int(added.sum()), word, meaning, leads=False)
    if "bill" in summary:
        yield from purchases.figures(scenario, summary["bill"])
        return
    cost = float(added @ scenario.network.per_resource(scenario.pair_costs))
    yield KeyFigure("Cost to light", cost, goals.cost_unit(scenario), meaning, leads=False)


def _objective(record: Record) -> goals.Goal:
    return goals.goal_named(record.summary["objective"])


def _falls_short(record: Record) -> bool:
    """Return whether the dark pairs leave out circuits that the plan was meant to carry."""
    return _objective(record).counts_fibers and bool(record.summary["rejected"])


def _proof(record: Record) -> str:
    value, bound = record.summary["value"], record.summary["bound"]
    if record.summary["optimal"]:
        return f"proven {'maximal' if _objective(record) is Objective.MAX_ACCEPTED else 'minimal'}"
    if _falls_short(record):
        return f"{sum(left['count'] for left in record.summary['rejected']):,} left out"
    return f"gap {abs(value - bound) / (max(value, bound) or 1):.1%}, bound {number_text(bound)}"


def _carried(record: Record) -> Iterator[KeyFigure]:
    scenario, network, summary = record.scenario, record.scenario.network, record.summary
    carried, load = len(summary["lightpaths"]), np.array([k["load"] for k in summary["links"]])
    spare = sum(lightpath.get("role") == "protection" for lightpath in summary["lightpaths"])
    if scenario.is_flexible:  # its load is in slots
        crossed = [link for lightpath in summary["lightpaths"] for link in lightpath["links"]]
        load = np.bincount(np.array(crossed, dtype=np.int64), minlength=len(load))
    length = counted(round(load.sum() / max(carried, 1), 1), "link")
    if network.lengths_known:
        length = f"{load @ network.per_resource(network.km) / max(carried, 1):,.0f} km"
    detail = f"{spare:,} for protection; " * (spare > 0) + f"mean route {length}" * (carried > 0)
    services = scenario.traffic.services
    left_out = (r["count"] * (1 + services[r["service"]].protected) for r in summary["rejected"])
    offered = carried + sum(left_out)
    meaning = "The lightpaths in the plan. Free routes may save fibers by taking longer routes."
    yield KeyFigure("Carried", carried, "lightpaths", meaning, detail, out_of=offered)
    if spare:
        meaning = "Those with a working and a protection lightpath."
        yield KeyFigure("Protected", spare, "circuits", meaning, goals.diversity(scenario), False)
    left, unit = sum(r["count"] for r in summary["rejected"]), f"{goals.circuit_word(scenario)}s"
    yield KeyFigure("Rejected", left, unit, "Those that it leaves out.", leads=False)


def findings(record: Record) -> Iterator[Finding]:
    summary, objective = record.summary, _objective(record)
    if not record.scenario.traffic.services:
        yield "Services", "List them in traffic.services, or name a file there."
        yield "Example", f"wdmsim plan europe --objective {objective}"
        return
    yield from what_binds(record)
    if "guarantee_limit" in summary:
        promise = goals.amount(record.scenario, objective, summary["guarantee_limit"])
        yield "Guarantee", f"{summary['algorithm']} promises {promise} or better."
    yield "Found by", f"{summary['algorithm']}, in {goals.elapsed(summary['seconds'])}."


def what_binds(record: Record) -> Iterator[Finding]:
    """Yield the proof behind the bound, and what the network lacks for this plan."""
    summary, network, objective = record.summary, record.scenario.network, _objective(record)
    if not _falls_short(record) or "bill" in summary:
        limit = "At most" if objective is Objective.MAX_ACCEPTED else "At least"
        bound = goals.amount(record.scenario, objective, summary["bound"])
        yield "Bound", f"{limit} {bound}. {summary['bound_reason']}"
    if short := [network.resource_label(entry["link"]) for entry in summary["needs_build"]]:
        yield "To build", f"New cable is needed on {listed(short)}."
    if objective is Objective.MIN_WAVELENGTHS and summary["value"] > network.wavelengths:
        channels = counted(network.wavelengths, goals.channel_word(network))
        yield "Too many", f"A fiber here has only {channels}: light more fibers."


def charts(record: Record, selected: int | None = None) -> Iterator[Chart]:
    """Yield the map, with one link `selected`, and then the channels if the plan has any."""
    colour = f"is the share of a link's {goals.channel_word(record.scenario.network)}s in use"
    if _objective(record).counts_fibers:
        colour = "compares the fibers that a link needs with those that are lit"
    caption = f"Colour {colour}. Width is its fibers in the plan."
    yield Chart("The plan", caption, plan_map(record, selected))
    if _objective(record) is not Objective.FRACTIONAL and record.summary["lightpaths"]:
        caption = "The deeper a cell, the more of the link's fibers hold that channel."
        height = min(len(record.summary["links"]), _BUSIEST) * _ROW_PIXELS + 50
        if record.scenario.has_spectrum:
            drawn = plan_spectrum(record, _BUSIEST)
            yield Chart("Spectrum on the busiest links", SPECTRUM_CAPTION, drawn, height + 20)
        else:
            drawn = plan_channels(record, _BUSIEST)
            yield Chart("Channels on the busiest links", caption, drawn, height)


def tables(record: Record) -> Iterator[Table]:
    scenario, frames = record.scenario, record.tables
    if "bill" in record.summary:
        yield purchases.table(scenario, record.summary["bill"])
    yield _links(record)
    names = Column("number", "Lightpath", "number"), shared.SERVICE
    note = "A lightpath keeps its channel from end to end, and may change fiber at any site."
    if scenario.network.bands:
        note = f"{note.replace('channel', 'slots')} Its frequency is that of its centre."
    if _objective(record) is Objective.FRACTIONAL:
        note = "In a fractional plan, lightpaths share wavelengths in time, so none has a channel."

    def numbered() -> Any:
        return frames["lightpaths"].assign(number=lambda rows: rows.index + 1)

    yield shared.channel_plan(scenario, numbered, names, note, "No lightpath is carried.")
    yield waves.table(scenario, record.summary.get("waves", []))
    note, empty = "The services that the plan does not carry in full.", "Every service is carried."
    rejected = frames["rejected"] if record.summary["rejected"] else []
    yield shared.not_carried("Rejections", scenario, rejected, note, empty)
    if "bill" not in record.summary:
        yield from materials(record, _lots)
    yield _shares(record)


def _lots(record: Record) -> dict[str, Any]:
    links = record.tables["links"]
    lots = {"already lit": links["fibers"] - links["to_add"], "to light": links["to_add"]}
    to_build = {"in new cable, for the rejected": links["to_build"]}
    return lots | to_build if links["to_build"].any() else lots


def _links(record: Record) -> Table:
    scenario, fibers = record.scenario, goals.fiber_unit(record.scenario)
    unit = f"{goals.channel_word(scenario.network)}s" if scenario.is_flexible else "lightpaths"
    columns = [
        *(*shared.LINK_WITH_ENDS, replace(shared.LENGTH, short="")),
        Column("load", "Load", unit),
        Column("lit", "Lit today", fibers),
        Column("fibers", "In the plan", fibers),
        Column("to_add", "To light", fibers),
        replace(shared.cost(scenario, "price", "Price of each"), short=""),
        shared.cost(scenario, "added_cost", "Cost to light"),
        Column("to_build", "In new cable", fibers, optional=True),
    ]
    links = record.tables["links"].assign(price=scenario.network.per_resource(scenario.pair_costs))
    note, ranks = "Load is the lightpaths that cross the link.", ("to_build", "to_add", "load")
    note = f"Load is the {unit} that lightpaths hold there." if scenario.is_flexible else note
    return Table("Fibers per link", links, columns, note, printed=8, ranked_by=ranks)


def _shares(record: Record) -> Table:
    rows = [
        {
            "number": number,
            "weight": held["weight"],
            "size": len(held["lightpaths"]),
            "members": ", ".join(str(index + 1) for index in held["lightpaths"]),
        }
        for number, held in enumerate(record.summary.get("classes", ()), start=1)
    ]
    columns = [
        Column("number", "Class", "number"),
        Column("weight", "Weight", "wavelengths", 4),
        Column("size", "Size", "lightpaths"),
        Column("members", "Lightpaths, by number"),
    ]
    note = "Each class fits on one wavelength, and each lightpath's classes weigh at least 1."
    return Table("Wavelength shares", rows, columns, note)
