"""A plan on the map."""

import numpy as np

from wdmsim.charts import palette
from wdmsim.charts.figure import Figure
from wdmsim.charts.network_map import Colouring, Mark, by_fill, network_map, per_link
from wdmsim.engine.problem import Objective
from wdmsim.planning.network import PlannedNetwork

_KEY = (("To spare", palette.QUIET), ("Just enough", palette.ACCENT), ("To add", palette.ORDERED))


def plan_map(plan: PlannedNetwork, selected: int | None = None) -> Figure:
    """Links are as wide as their fibers in the plan.

    Where the plan chooses the fibers, colour compares them with those that are lit. Otherwise it
    is the share of channels in use.
    """
    network = plan.scenario.network
    to_build = np.flatnonzero(per_link(network, plan.to_build)).tolist()
    blamed = {left.bottleneck for left in plan.rejections if left.bottleneck is not None}
    bottlenecks = sorted({resource // network.resources_per_link for resource in blamed})
    return network_map(
        network,
        _colouring(plan),
        fibers=per_link(network, plan.fibers),
        notes=_notes(plan),
        halos=[Mark(to_build, "Needs new cable", palette.REJECTED)] if to_build else [],
        rings=[Mark(bottlenecks, "Bottleneck", palette.REJECTED)] if bottlenecks else [],
        selected=selected,
    )


def _colouring(plan: PlannedNetwork) -> Colouring:
    network = plan.scenario.network
    if plan.objective.counts_fibers:
        return Colouring(np.sign(per_link(network, plan.needed - network.fibers)) + 1, _KEY)
    channels = plan.value
    if plan.objective is Objective.MAX_ACCEPTED:
        channels = network.usable().sum(axis=1)
    return by_fill(per_link(network, plan.load / np.maximum(plan.fibers * channels, 1)))


def _notes(plan: PlannedNetwork) -> list[str]:
    network = plan.scenario.network
    columns = plan.load, network.fibers, plan.needed, plan.added, plan.to_build
    way = " in the fuller direction" if network.simplex else ""
    return [
        f"Lightpaths{way}: {load:,}\nPairs: {lit:,} lit"
        + (f", {needed:,} needed" if plan.objective.counts_fibers else "")
        + (f", {added:,} to add" if added else "")
        + (f", {to_build:,} more in new cable" if to_build else "")
        for load, lit, needed, added, to_build in zip(
            *(per_link(network, column).tolist() for column in columns), strict=True
        )
    ]
