"""An order's or a rejected request's routes, on the map and channel by channel."""

from collections.abc import Iterable, Sequence

import numpy as np

from wdmsim.charts import palette
from wdmsim.charts.channels import RESERVED, channel_plan
from wdmsim.charts.figure import Figure
from wdmsim.charts.network_map import Mark, network_map
from wdmsim.model.network import Network
from wdmsim.studies.fits.result import RouteChannels
from wdmsim.text import listed


def fit_map(
    network: Network,
    routes: Iterable[Sequence[int]],
    bottleneck: int | None,
    to_light: list[int],
    cut: Sequence[int] = (),
) -> Figure:
    """Draw each route that adds a link. `bottleneck` is a resource, and the others are links."""
    blamed = [] if bottleneck is None else [bottleneck // network.resources_per_link]
    drawn, covered = [], set[int]()
    for route in routes:
        if not covered.issuperset(route):
            drawn.append(route)
            covered.update(route)
    return network_map(
        network,
        routes=drawn,
        halos=[Mark(to_light, "Pair to light")] if to_light else [],
        rings=[Mark(blamed, "Bottleneck", palette.REJECTED)] if blamed else [],
        cut=cut,
    )


def routes_channels(network: Network, candidates: Sequence[RouteChannels]) -> Figure:
    """A row a route. The deeper a cell, the more of its links lack that channel."""
    shares, notes = [], []
    for candidate in candidates:
        labels, taken = np.array(_labels(network, candidate)), candidate.room <= 0
        share = np.where(taken.any(axis=0), 0.3 + 0.7 * taken.mean(axis=0), 0)
        shares.append(np.where(candidate.usable.all(axis=0), share, RESERVED))
        notes.append(
            [f"Not free on {listed(labels[on].tolist())}" if on.any() else "Free" for on in taken.T]
        )
    rows = [f"Route {n}: {len(c.free):,} free" for n, c in enumerate(candidates, start=1)]
    return channel_plan(network, rows, np.array(shares), np.array(notes), most_labels=12)


def hops_channels(network: Network, candidate: RouteChannels) -> Figure:
    """A row a link of the route. The deeper a cell, the more of its fibers hold that channel."""
    lit = np.broadcast_to(candidate.pairs[:, None], candidate.held.shape)
    share = np.where(candidate.room <= 0, 1, 0.5 * candidate.held / np.maximum(lit, 1))
    notes = np.where(
        candidate.usable, np.char.mod("Fibers on which it is free: %d", candidate.room), "Reserved"
    )
    notes = np.char.add(notes, np.where(candidate.usable, np.char.mod(" of %d", lit), ""))
    held = np.where(candidate.usable, share, RESERVED)
    return channel_plan(network, _labels(network, candidate), held, notes, most_labels=14)


def _labels(network: Network, candidate: RouteChannels) -> list[str]:
    return list(map(network.resource_label, network.resources_of(np.array(candidate.route))))
