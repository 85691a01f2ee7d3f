"""A plan on the map. It is drawn from the plan's record, so a saved run has it too."""

import numpy as np

from wdmsim.charts import palette
from wdmsim.charts.figure import Figure
from wdmsim.charts.network_map import Colouring, Mark, by_fill, network_map
from wdmsim.engine.problem import Objective
from wdmsim.model.bands import channel_word
from wdmsim.model.resources import per_link
from wdmsim.planning.goals import goal_named
from wdmsim.store.record import Record

_KEY = (("To spare", palette.QUIET), ("Just enough", palette.ACCENT), ("To add", palette.ORDERED))


def plan_map(plan: Record, selected: int | None = None) -> Figure:
    """Links are as wide as their fibers in the plan.

    Where the plan chooses the fibers, colour compares them with those that are lit. Otherwise it
    is the share of channels in use.
    """
    network, links = plan.scenario.network, plan.tables["links"]
    blamed = links["link"].isin(plan.tables["rejected"]["bottleneck"])
    to_build, bottlenecks = (
        np.flatnonzero(per_link(network, marks)).tolist() for marks in (links["to_build"], blamed)
    )
    return network_map(
        network,
        _colouring(plan),
        fibers=per_link(network, links["fibers"]),
        notes=_notes(plan),
        halos=[Mark(to_build, "Needs new cable", palette.REJECTED)] if to_build else [],
        rings=[Mark(bottlenecks, "Bottleneck", palette.REJECTED)] if bottlenecks else [],
        selected=selected,
    )


def _colouring(plan: Record) -> Colouring:
    network, links, channels = plan.scenario.network, plan.tables["links"], plan.summary["value"]
    if (objective := goal_named(plan.summary["objective"])).counts_fibers:
        return Colouring(np.sign(per_link(network, links["needed"] - links["lit"])) + 1, _KEY)
    if objective is Objective.MAX_ACCEPTED:
        channels = network.usable().sum(axis=1)
    return by_fill(per_link(network, links["load"] / np.maximum(links["fibers"] * channels, 1)))


def _notes(plan: Record) -> list[str]:
    network, keys = plan.scenario.network, ("load", "lit", "needed", "to_add", "to_build")
    columns = (per_link(network, plan.tables["links"][key]).tolist() for key in keys)
    way = " in the fuller direction" if network.simplex else ""
    what = f"{channel_word(network).title()}s held" if plan.scenario.is_flexible else "Lightpaths"
    return [
        f"{what}{way}: {load:,}\nPairs: {lit:,} lit"
        + (f", {needed:,} needed" if goal_named(plan.summary["objective"]).counts_fibers else "")
        + (f", {added:,} to add" if added else "")
        + (f", {to_build:,} more in new cable" if to_build else "")
        for load, lit, needed, added, to_build in zip(*columns, strict=True)
    ]
