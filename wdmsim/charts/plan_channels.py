"""A plan's channels, from its record: on its busiest links, or fiber by fiber on one."""

from collections import defaultdict

import numpy as np

from wdmsim.charts.channels import RESERVED, channel_plan
from wdmsim.charts.figure import Figure
from wdmsim.charts.spectrum import FiberPainter, HeldRun
from wdmsim.engine.problem import Objective
from wdmsim.model.resources import resources_on
from wdmsim.optics.lighting import with_bands
from wdmsim.store.record import Record
from wdmsim.text import counted


def plan_channels(plan: Record, rows: int = 20) -> Figure:
    """The busiest links, busiest first. A cell's depth is the share of fibers that hold it."""
    network, usable = plan.scenario.network, _usable(plan)
    held = np.zeros(usable.shape, dtype=np.int64)
    for lightpath in plan.summary["lightpaths"]:
        held[lightpath["links"], lightpath["wavelength"] - 1] += 1
    busiest = np.argsort(-held.sum(axis=1), kind="stable")[:rows]
    fibers = plan.tables["links"]["fibers"].to_numpy()[busiest]
    word = "fiber" if network.simplex else "pair"
    notes = [
        [f"In use on {count} of {counted(total, word)}" for count in row]
        for row, total in zip(held[busiest].tolist(), fibers.tolist(), strict=True)
    ]
    return channel_plan(
        network,
        [network.resource_label(resource) for resource in busiest.tolist()],
        np.where(usable[busiest], held[busiest] / np.maximum(fibers, 1)[:, None], RESERVED),
        np.where(usable[busiest], notes, "Reserved"),
    )


def plan_spectrum(plan: Record, rows: int = 20) -> Figure:
    """The busiest links, busiest first, with each lightpath as wide as it is."""
    painter, runs, links = (
        FiberPainter(plan.scenario, _usable(plan)),
        _runs(plan),
        plan.summary["links"],
    )
    busiest = sorted(range(len(links)), key=lambda resource: -links[resource]["load"])[:rows]
    busiest = busiest[: painter.affordable([links[resource]["fibers"] for resource in busiest])]
    return painter.figure([painter.link_row(r, runs[r], links[r]["fibers"]) for r in busiest])


def link_channels(plan: Record, link: int, rows: int = 20) -> Figure:
    """The first fibers of one link, with the service that holds each channel."""
    network, runs = plan.scenario.network, _runs(plan)
    ways, labels = network.resources_per_link, dict[tuple[int, int], str]()
    for resource in resources_on(network, link):
        name = f"To {network.resource_ends(resource)[1]}," if network.simplex else "Pair"
        fibers = np.clip(plan.summary["links"][resource]["fibers"], 1, rows // ways)
        labels |= {(resource, fiber): f"{name} {fiber}" for fiber in range(1, fibers + 1)}
    own = [[run for run in runs[r] if run.fiber == fiber - 1] for r, fiber in labels]
    if plan.scenario.has_spectrum:
        painter, each = FiberPainter(plan.scenario, _usable(plan)), zip(labels, own, strict=True)
        return painter.figure([painter.fiber_row(labels[hop], hop[0], on) for hop, on in each])
    held = np.tile(np.where(_usable(plan)[link * ways], 0.0, RESERVED), (len(labels), 1))
    notes = np.where(held == RESERVED, "Reserved", "Free").astype(object)
    for row, on_fiber in enumerate(own):
        for run in on_fiber:
            held[row, run.first], notes[row, run.first] = 1, f"Held by {run.holder}"
    return channel_plan(network, list(labels.values()), held, notes)


def _runs(plan: Record) -> dict[int, list[HeldRun]]:
    """Return the lightpaths on each resource."""
    scenario, runs = plan.scenario, defaultdict(list)
    services, sites = scenario.traffic.services, scenario.network.site_names
    for lightpath in plan.summary["lightpaths"]:
        service = services[lightpath["service"]]
        holder = service.label(lightpath["service"], sites)
        holder += ", for protection" * (lightpath.get("role") == "protection")
        run = lightpath["wavelength"] - 1, lightpath.get("slots", 1), scenario.circuit_gbps(service)
        for resource, fiber in zip(lightpath["links"], lightpath["fibers"], strict=True):
            runs[resource].append(HeldRun(fiber - 1, *run, holder))
    return runs


def _usable(plan: Record) -> np.ndarray:
    """The fewest wavelengths may be more or fewer than a fiber has."""
    network, counts_them = (
        plan.scenario.network,
        plan.summary["objective"] == Objective.MIN_WAVELENGTHS,
    )
    if "bands" in (links := plan.summary["links"])[0]:  # the plan may have lit more of them
        own = links[:: network.resources_per_link]
        lit = np.array([[band.name in link["bands"] for band in network.bands] for link in own])
        network = with_bands(plan.scenario, lit).network
    return network.usable(max(int(plan.summary["value"]), 1) if counts_them else None)
