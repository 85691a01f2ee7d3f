"""What the Utilization page says: where the network is full."""

import numpy as np
import pandas as pd

from wdmsim.charts.channels import RESERVED, channel_plan
from wdmsim.charts.figure import Figure
from wdmsim.sim import tables
from wdmsim.ui.live.link_panel import holder
from wdmsim.ui.live.listings import titled
from wdmsim.ui.live.view import View, share
from wdmsim.ui.text import Tile

_NEARLY_FULL = 0.85


def answer(view: View) -> str:
    latest, fill = view.seen.latest, view.links.fill
    if not latest["used"]:
        return "No channel is in use now"
    used = share(latest["used"], latest["capacity"])
    fullest = view.network.resource_label(view.fullest)
    return f"{used} of lit channels are in use; {fullest} is fullest, at {fill[view.fullest]:.0%}"


def figures(view: View) -> list[Tile]:
    latest, links, network = view.seen.latest, view.links, view.network
    busiest = int(links.utilization.argmax())
    noun = "Directions" if network.simplex else "Links"
    return [
        Tile(
            "Channels in use",
            f"{latest['used']:,}",
            f"of {latest['capacity']:,} lit",
            "A lightpath holds one channel on each link that it crosses.",
        ),
        Tile(
            "Mean utilization",
            f"{view.seen.utilization:.1%}",
            f"since {view.date(0)}",
            "The share of lit channels in use, averaged over time. Reserved ones do not count.",
        ),
        Tile(
            f"{noun} over {_NEARLY_FULL:.0%}",
            f"{np.count_nonzero(links.fill >= _NEARLY_FULL):,}",
            f"of {network.resource_count:,}; {np.count_nonzero(links.fill >= 1):,} full",
            "So full that a request may find no wavelength that is free from end to end.",
        ),
        Tile(
            "Busiest over time",
            network.resource_label(busiest),
            f"{links.utilization[busiest]:.0%} on average",
            "The link with the highest share of its channels in use, averaged over time.",
        ),
    ]


def heat_map(view: View) -> Figure:
    """The busiest links against channels, by name so that the rows stay in place."""
    network, channels = view.network, view.snapshot.channels
    resources = sorted(channels, key=network.resource_label)
    held = np.reshape([channels[resource] for resource in resources], (-1, network.wavelengths))
    lit, usable = view.links.lit[resources], network.usable()[resources]
    notes = [
        [f"In use on {count} of {view.fibers(fibers)}" for count in row]
        for row, fibers in zip(held.tolist(), lit.tolist(), strict=True)
    ]
    return channel_plan(
        network,
        [network.resource_label(resource) for resource in resources],
        np.where(usable, held / np.maximum(lit, 1)[:, None], RESERVED),
        np.where(usable, np.reshape(notes, held.shape), "Reserved"),
    )


def links_table(view: View) -> pd.DataFrame:
    table = tables.links(view.scenario, view.seen)
    return titled(
        table.assign(
            km=table["km"].round(),
            fill=(100 * view.links.fill).round(1),
            utilization=(100 * table["utilization"]).round(1),
        ).sort_values("utilization", ascending=False, kind="stable"),
        link="Link",
        km="km",
        fibers=f"{view.fiber_word.capitalize()}s",
        channels="Channels",
        used="In use",
        fill="Now, %",
        utilization="Over time, %",
        rejections="Rejections",
    )


def circuits_table(view: View) -> pd.DataFrame:
    """Who is on the link that is shown."""
    network, thz = view.network, view.network.frequencies_thz()
    rows = [
        (
            network.resource_label(resource),
            (circuit.fiber or 0) + 1,
            (circuit.wavelength or 0) + 1,
            thz[circuit.wavelength],
            holder(view, circuit),
            " – ".join(network.sites_along(np.array(circuit.arcs))),
        )
        for resource, circuits in view.snapshot.circuits.items()
        for circuit in circuits
    ]
    titles = ["Link", view.fiber_word.capitalize(), "Channel", "THz", "Held by", "Route"]
    return pd.DataFrame(rows, columns=titles)
