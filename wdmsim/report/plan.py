"""The report of a plan."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wdmsim.engine.problem import Objective
from wdmsim.model.assignment import Rejection
from wdmsim.model.causes import Cause
from wdmsim.planning.goals import GOALS, circuit_word, diversity
from wdmsim.planning.network import PlannedNetwork
from wdmsim.provision.listing import assignment_from
from wdmsim.report import columns as shared
from wdmsim.report.materials import for_protection, materials, transponders
from wdmsim.report.parts import Chart, Column, KeyFigure, Table, table
from wdmsim.store.record import Record
from wdmsim.text import counted

_BUSIEST = 20


def title(record: Record) -> str:
    return f"Plan: {GOALS[Objective(record.summary['objective'])].lower()}"


def figures(record: Record) -> Iterator[KeyFigure]:
    summary, scenario, links = record.summary, record.scenario, record.tables["links"]
    (label, unit), value, bound = _sought(record), summary["value"], summary["bound"]
    gap = abs(value - bound) / (max(value, bound) or 1)
    proof = "proven optimal" if summary["optimal"] else f"a gap of {gap:.1%}"
    yield KeyFigure(label, value, unit, "What the plan sought to make best.", proof)
    reason = f"No plan beats this. {summary['bound_reason']}"
    yield KeyFigure(f"{label}, bound", bound, unit, reason, "no plan beats this")
    if (first_fit := summary["first_fit"]) is not None:
        meaning = "What plain first-fit scores on the same problem."
        yield KeyFigure(f"{label}, first-fit", first_fit, unit, meaning, leads=False)
    carried, left = len(record.tables["lightpaths"]), int(record.tables["rejected"]["count"].sum())
    circuit = circuit_word(scenario)
    rejected = f"{left:,}" if circuit == "lightpath" else counted(left, circuit)
    detail = f"{rejected} rejected" if left else "none rejected"
    yield KeyFigure("Carried", carried, "lightpaths", "The lightpaths in the plan.", detail)
    if spare := len(for_protection(record.tables["lightpaths"])):
        meaning = f"Those with a working and a protection lightpath, {diversity(scenario)}."
        yield KeyFigure("Protected", spare, "circuits", meaning, "with two lightpaths each")
    yield KeyFigure("Rejected", left, f"{circuit}s", "Those that it leaves out.", leads=False)
    fibers, word = shared.fibers_title(scenario), shared.fiber_unit(scenario)
    added, meaning = int(links["to_add"].sum()), "Over all links, in this plan."
    detail = f"{added:,} to light" if added else "none to light"
    repeats = label == f"{fibers} needed"
    yield KeyFigure(fibers, int(links["fibers"].sum()), word, meaning, detail, leads=not repeats)
    yield KeyFigure(f"{fibers} to light", added, word, "Beyond those lit today.", leads=repeats)
    cost, money = float(links["added_cost"].sum()), shared.cost_unit(scenario)
    yield KeyFigure("Cost to light", cost, money, "Of the fibers to light.", leads=False)


def _sought(record: Record) -> tuple[str, str]:
    """The label and the unit of the objective's value."""
    scenario = record.scenario
    money, fibers = shared.cost_unit(scenario), shared.fiber_unit(scenario)
    name, priced = shared.fibers_title(scenario), (scenario.pair_costs != 1).any()
    match Objective(record.summary["objective"]):
        case Objective.MIN_WAVELENGTHS:
            return "Wavelengths", "wavelengths"
        case Objective.FRACTIONAL:
            return "Fractional wavelengths", "wavelengths"
        case Objective.MIN_UNIFORM_FIBERS:
            return "On the fullest link", fibers
        case Objective.MIN_FIBERS:
            return ("Cost of fiber", money) if priced else (f"{name} needed", fibers)
        case Objective.MIN_ADDED_FIBERS:
            return ("Cost of added fiber", money) if priced else (f"{name} to add", fibers)
        case _:
            weighed = any(service.profit != 1 for service in scenario.traffic.services)
            return (
                ("Profit", "profit units")
                if weighed
                else ("Accepted", f"{circuit_word(scenario)}s")
            )


def charts(record: Record) -> Iterator[Chart]:
    from wdmsim.charts.plan_channels import plan_channels
    from wdmsim.charts.plan_map import plan_map

    plan = _network(record)
    colour = "is the share of a link's channels in use"
    if plan.objective.counts_fibers:
        colour = "compares the fibers that a link needs with those that are lit"
    yield Chart("Map", f"Colour {colour}. Width is its fibers in the plan.", plan_map(plan))
    if plan.objective is not Objective.FRACTIONAL and len(plan.assignment.lightpaths):
        caption = "The deeper a cell, the more of the link's fibers hold that channel."
        yield Chart("Channels on the busiest links", caption, plan_channels(plan, _BUSIEST))


def _network(record: Record) -> PlannedNetwork:
    summary, links, network = record.summary, record.tables["links"], record.scenario.network
    resources = map(
        {label: i for i, label in enumerate(links["link"])}.get,
        record.tables["rejected"]["bottleneck"],
    )
    left = zip(summary["rejected"], resources, strict=True)
    rejections = tuple(Rejection(r["service"], r["count"], Cause(r["cause"]), at) for r, at in left)
    assignment = assignment_from(network, summary["lightpaths"], links["fibers"].to_numpy())
    return PlannedNetwork(
        scenario=record.scenario,
        objective=Objective(summary["objective"]),
        score=summary["value"],
        assignment=replace(assignment, rejections=rejections),
        to_build=links["to_build"].to_numpy(),
    )


def tables(record: Record) -> Iterator[Table]:
    scenario, links = record.scenario, record.tables["links"]
    added, lightpaths = links["to_add"].to_numpy(), record.tables["lightpaths"]
    lots = {"already lit": links["fibers"].to_numpy() - added, "to light": added}
    if links["to_build"].any():
        lots["in new cable, for the rejected"] = links["to_build"].to_numpy()
    yield materials(scenario, lots, lightpaths)
    yield _links(record)
    yield _rejections(record)
    yield transponders(scenario, lightpaths)
    yield _channel_plan(record)
    if "classes" in record.summary:
        yield _shares(record)


def _links(record: Record) -> Table:
    scenario, links = record.scenario, record.tables["links"]
    fibers, money = shared.fiber_unit(scenario), shared.cost_unit(scenario)
    prices = scenario.network.per_resource(scenario.pair_costs)
    columns = [
        *(shared.LINK, shared.A_END, shared.Z_END, shared.LENGTH),
        Column("load", "Load", "lightpaths"),
        Column("lit", "Lit today", fibers),
        Column("fibers", "In the plan", fibers),
        Column("to_add", "To light", fibers),
        Column("price", "Price of each", money),
        Column("added_cost", "Cost to light", money),
    ]
    if links["to_build"].any():
        columns.append(Column("to_build", "In new cable", fibers))
    note = "Load is the number of lightpaths that cross the link."
    return table("Fibers per link", links.assign(price=prices), columns, note)


def _rejections(record: Record) -> Table:
    rejected = record.tables["rejected"]
    columns = [
        *(Column("service", "Service"), shared.A_END, shared.Z_END),
        Column("count", "Rejected", f"{circuit_word(record.scenario)}s"),
        *(shared.CAUSE, shared.BOTTLENECK, Column("meaning", "Meaning")),
    ]
    source = rejected.assign(meaning=rejected["cause"].map(shared.MEANINGS))
    note = "The services that the plan does not carry in full."
    return table("Rejections", source, columns, note, "Every service is carried.")


def _channel_plan(record: Record) -> Table:
    lightpaths = record.tables["lightpaths"]
    columns = [
        *(Column("number", "Lightpath", "number"), Column("service", "Service")),
        *[Column("role", "Role")] * (len(for_protection(lightpaths)) > 0),
        *(*shared.LIGHTPATH, shared.fibers_by_hop(record.scenario)),
    ]
    note = "A lightpath keeps its channel from end to end, and may change fiber at any site."
    if record.summary["objective"] == Objective.FRACTIONAL:
        note = "In a fractional plan, lightpaths share wavelengths in time, so none has a channel."
    source = lightpaths.assign(number=np.arange(len(lightpaths)) + 1)
    return table("Channel plan", source, columns, note, "No lightpath is carried.")


def _shares(record: Record) -> Table:
    rows = [
        {
            "number": number,
            "weight": held["weight"],
            "size": len(held["lightpaths"]),
            "members": ", ".join(str(index + 1) for index in held["lightpaths"]),
        }
        for number, held in enumerate(record.summary["classes"], start=1)
    ]
    columns = [
        Column("number", "Class", "number"),
        Column("weight", "Weight", "wavelengths", 4),
        Column("size", "Size", "lightpaths"),
        Column("members", "Lightpaths, by number"),
    ]
    note = "Each class fits on one wavelength, and each lightpath's classes weigh at least 1."
    return table("Wavelength shares", rows, columns, note)
