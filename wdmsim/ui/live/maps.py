"""The running network on the map."""

from collections.abc import Sequence

import numpy as np

from wdmsim.charts import palette
from wdmsim.charts.network_map import Colouring, Mark, by_fill, network_map
from wdmsim.model.lightpaths import NOBODY
from wdmsim.model.resources import per_link
from wdmsim.ui.chart import chart
from wdmsim.ui.live.controls import pick_link
from wdmsim.ui.live.view import View

FILL_TIP = (
    "Colour is the share of a link's channels in use, and width is its lit pairs. Click a link "
    "to see its fibers and channels, or to cut it. Drag to pan, and scroll to zoom."
)

_FLASH_SECONDS = 1.5
_MOST_FLASHES = 12


def live_map(view: View, colouring: Colouring | None = None, flashes: bool = True) -> None:
    """Links are coloured by how full they are, unless there is another `colouring`."""
    network, links, stepped = view.network, view.links, view.snapshot.stepped
    ordered = np.flatnonzero(per_link(network, links.on_order)).tolist()
    orders = "expand" in view.scenario.engine.actions
    flashes &= view.scenario.traffic.has_requests
    figure = network_map(
        network,
        colouring or by_fill(per_link(network, links.fill)),
        fibers=per_link(network, links.lit),
        notes=_notes(view),
        halos=[Mark(ordered, "On order")] if orders else [],
        rings=[Mark(_just_rejected(view), "Rejection", palette.REJECTED)] if flashes else [],
        routes=[stepped.arcs, stepped.partner] if stepped else [],
        selected=view.link,
        cut=sorted(view.seen.down),
    )
    chart(figure, key="map", height="var(--wdm-map)", on_link=pick_link, underlay=True)


def _just_rejected(view: View) -> Sequence[int]:
    """The bottlenecks of the last moments, or of the request that Step has handled."""
    snapshot, log = view.snapshot, view.seen.rejections
    if snapshot.stepped:
        log = log[log["request"] == snapshot.stepped.request]
    elif snapshot.state == "running":
        log = log[log["time"] >= view.seen.time - snapshot.speed * _FLASH_SECONDS]
    else:
        return []
    resources = log["bottleneck"][log["bottleneck"] != NOBODY][-_MOST_FLASHES:]
    return np.unique(resources // view.network.resources_per_link).tolist()


def _notes(view: View) -> list[str]:
    network, links = view.network, view.links
    figures = links.used, links.capacity, links.lit, links.on_order
    rejections = links.rejections.sum(axis=1).reshape(len(network.links), -1).sum(axis=1)
    columns = [per_link(network, column).tolist() for column in figures]
    in_use = f"{view.channel_word}s in use" + " in the fuller direction" * network.simplex
    return [
        ("Cut" if link in view.seen.down else f"{used:,} of {capacity:,} {in_use}")
        + f"\nPairs: {lit:,} lit"
        + (f", {ordered:,} on order" if ordered else "")
        + (f"\nRejections here: {rejected:,}" if rejected else "")
        for link, (used, capacity, lit, ordered, rejected) in enumerate(
            zip(*columns, rejections.tolist(), strict=True)
        )
    ]
