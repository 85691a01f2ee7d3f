"""What the Utilization page says: where the network is full."""

import numpy as np
import pandas as pd

from wdmsim.charts.channels import CUT, RESERVED, channel_plan
from wdmsim.charts.figure import Figure
from wdmsim.sim.observation import Circuit
from wdmsim.ui.live import cuts, overview
from wdmsim.ui.live.link_panel import holder
from wdmsim.ui.live.listings import links_of, titled
from wdmsim.ui.live.view import View, share
from wdmsim.ui.text import Tile

_NEARLY_FULL = 0.85


def answer(view: View) -> str:
    latest, fullest, text = view.seen.latest, view.fullest, "No channel is in use now"
    if latest["used"]:
        text = f"{share(latest['used'], latest['capacity'])} of lit channels are in use"
    if fullest is not None and view.links.used[fullest]:
        fill = share(view.links.used[fullest], view.links.capacity[fullest])
        text += f"; {view.network.resource_label(fullest)} is fullest, at {fill}"
    return cuts.opening(cuts.which(view), text)


def figures(view: View) -> list[Tile]:
    latest, links, network = view.seen.latest, view.links, view.network
    in_use = Tile(
        "Channels in use",
        f"{latest['used']:,}",
        f"of {latest['capacity']:,} lit",
        "A lightpath holds one channel on each link that it crosses. One that a cut has broken "
        "may hold them until the repair.",
    )
    crowded = Tile(
        f"{'Directions' if network.simplex else 'Links'} over {_NEARLY_FULL:.0%}",
        f"{np.count_nonzero(links.fill >= _NEARLY_FULL):,}",
        f"of {network.resource_count:,}; {np.count_nonzero(links.fill >= 1):,} full",
        "So full that a request may find no wavelength that is free from end to end.",
    )
    if view.still:  # there is no time to average over
        return [in_use, crowded, overview.fullest(view)]
    busiest = int(links.utilization.argmax())
    return [
        in_use,
        Tile(
            "Mean utilization",
            f"{view.seen.utilization:.1%}",
            f"since {view.date(0)}",
            "The share of lit channels in use, averaged over time. Reserved ones do not count.",
        ),
        crowded,
        Tile(
            "Busiest over time",
            network.resource_label(busiest),
            f"{links.utilization[busiest]:.0%} on average" + "; cut now" * bool(links.cut[busiest]),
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
    cut = view.links.cut[resources, None]
    return channel_plan(
        network,
        ["× " * bool(view.links.cut[r]) + network.resource_label(r) for r in resources],
        np.select([cut, usable], [CUT, held / np.maximum(lit, 1)[:, None]], RESERVED),
        np.select([cut, usable], ["Cut", np.reshape(notes, held.shape).astype(str)], "Reserved"),
    )


def links_table(view: View) -> pd.DataFrame:
    table = links_of(view)
    table = table.assign(
        km=table["km"].round(),
        fill=(100 * view.links.fill).round(1),
        utilization=(100 * table["utilization"]).round(1),
    ).sort_values("fill" if view.still else "utilization", ascending=False, kind="stable")
    return titled(
        table.drop(columns="utilization") if view.still else table,
        link="Link",
        state="State",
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
            _state(view, circuit),
            " – ".join(network.sites_along(np.array(circuit.arcs))),
        )
        for resource, circuits in view.snapshot.circuits.items()
        for circuit in circuits
    ]
    titles = ["Link", view.fiber_word.capitalize(), "Channel", "THz", "Held by", "State", "Route"]
    return pd.DataFrame(rows, columns=titles)


def _state(view: View, circuit: Circuit) -> str:
    if circuit.status == "dropped":
        return "Down"
    broken = not view.seen.down.isdisjoint(arc >> 1 for arc in circuit.arcs)
    return "Up on its other leg" if broken else "Up"
