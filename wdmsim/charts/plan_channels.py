"""A plan's channels: on its busiest links, or fiber by fiber on one."""

from collections import Counter

import numpy as np

from wdmsim.charts.channels import RESERVED, channel_plan
from wdmsim.charts.figure import Figure
from wdmsim.engine.problem import NONE, Objective
from wdmsim.planning.network import PlannedNetwork
from wdmsim.text import counted


def plan_channels(plan: PlannedNetwork, rows: int = 20) -> Figure:
    """The busiest links, busiest first. A cell's depth is the share of fibers that hold it."""
    network = plan.scenario.network
    busiest = np.argsort(-plan.load, kind="stable")[:rows]
    _, resources, wavelengths = _hops(plan)
    usable, fibers = _usable(plan)[busiest], plan.fibers[busiest]
    held = np.array(
        [np.bincount(wavelengths[resources == r], minlength=usable.shape[1]) for r in busiest]
    )
    word = "fiber" if network.simplex else "pair"
    notes = [
        [f"In use on {count} of {counted(total, word)}" for count in row]
        for row, total in zip(held.tolist(), fibers.tolist(), strict=True)
    ]
    return channel_plan(
        network,
        [network.resource_label(resource) for resource in busiest.tolist()],
        np.where(usable, held / np.maximum(fibers, 1)[:, None], RESERVED),
        np.where(usable, notes, "Reserved"),
    )


def link_channels(plan: PlannedNetwork, link: int, rows: int = 20) -> Figure:
    """The first fibers of one link, with the service that holds each channel."""
    network, services = plan.scenario.network, plan.scenario.traffic.services
    lightpaths, resources, wavelengths = _hops(plan)
    service_of, ways = plan.assignment.owners["service"], network.resources_per_link
    usable = _usable(plan)[link * ways]
    labels: list[str] = []
    holders: dict[tuple[int, int], str] = {}
    for resource in range(link * ways, (link + 1) * ways):
        here, taken = resources == resource, Counter[int]()
        fibers = int(np.clip(plan.fibers[resource], 1, rows // ways))
        for lightpath, wavelength in zip(lightpaths[here], wavelengths[here], strict=True):
            if taken[wavelength] < fibers:
                index = service_of[lightpath]
                label = services[index].label(index, network.site_names)
                label += ", for protection" if plan.assignment.lightpaths.legs[lightpath] else ""
                holders[len(labels) + taken[wavelength], wavelength] = f"Held by {label}"
            taken[wavelength] += 1
        name = f"To {network.resource_ends(resource)[1]}," if network.simplex else "Pair"
        labels += [f"{name} {fiber + 1}" for fiber in range(fibers)]
    held = np.tile(np.where(usable, 0.0, RESERVED), (len(labels), 1))
    notes = np.where(held == RESERVED, "Reserved", "Free").astype(object)
    for cell, holder in holders.items():
        held[cell], notes[cell] = 1, holder
    return channel_plan(network, labels, held, notes)


def _hops(plan: PlannedNetwork) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The lightpath, the resource and the wavelength of each hop that holds a channel."""
    routes = plan.assignment.lightpaths.routes
    wavelengths = plan.assignment.lightpaths.wavelengths[routes.owners]
    held = wavelengths != NONE
    resources = plan.scenario.network.resources_of(routes.arcs)
    return routes.owners[held], resources[held], wavelengths[held]


def _usable(plan: PlannedNetwork) -> np.ndarray:
    """The fewest wavelengths may be more or fewer than a fiber has."""
    counts_them = plan.objective is Objective.MIN_WAVELENGTHS
    return plan.scenario.network.usable(max(int(plan.value), 1) if counts_them else None)
