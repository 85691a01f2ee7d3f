"""A recorded plan as the dashboard's plan figures take it."""

import numpy as np

from wdmsim.engine.problem import NONE, Objective
from wdmsim.engine.solution import Solution
from wdmsim.model.routes import Routes
from wdmsim.planning.leftovers import Rejection
from wdmsim.planning.result import LinkNeeds, Plan
from wdmsim.store.record import Record


def redrawn(record: Record) -> Plan:
    """It has the carried lightpaths alone, and no bound, so it is good only for drawing."""
    summary, links = record.summary, record.tables["links"]
    resource_of = {label: resource for resource, label in enumerate(links["link"])}
    bottlenecks = map(resource_of.get, record.tables["rejected"]["bottleneck"])
    return Plan(
        record.scenario,
        Objective(summary["objective"]),
        summary["algorithm"],
        routes=summary["routes"],
        solution=_solution(record),
        figures=LinkNeeds(*(links[key].to_numpy() for key in ("load", "needed", "to_build"))),
        rejections=tuple(
            Rejection(left["service"], left["count"], left["cause"], bottleneck)
            for left, bottleneck in zip(summary["rejected"], bottlenecks, strict=True)
        ),
        first_fit=summary["first_fit"],
        seconds=summary["seconds"],
        time_limit=record.arguments["time_limit"],
        seed=record.arguments["seed"],
    )


def _solution(record: Record) -> Solution:
    network, entries = record.scenario.network, record.summary["lightpaths"]
    arcs = np.array([link for entry in entries for link in entry["links"]], dtype=np.int32)
    if not network.simplex:
        tails = [network.site_index[site] for entry in entries for site in entry["route"][:-1]]
        arcs = 2 * arcs + (network.tails[2 * arcs] != tails)
    starts = np.cumsum([0, *(len(entry["links"]) for entry in entries)])
    channels = np.array([entry.get("wavelength", NONE + 1) for entry in entries], dtype=np.int32)
    return Solution(Routes(starts, arcs), channels - 1, record.summary["value"])
