"""What the Utilization page says: where the network is full."""

import numpy as np
import pandas as pd

from wdmsim.charts.channels import CUT, RESERVED, channel_plan
from wdmsim.charts.figure import Figure
from wdmsim.charts.spectrum import FiberPainter, HeldRun
from wdmsim.provision.waves import client_entries, clients_text
from wdmsim.sim.observation import Circuit
from wdmsim.ui.live import cuts, gaps, overview
from wdmsim.ui.live.link_panel import fill_of, holder
from wdmsim.ui.live.listings import links_of, titled
from wdmsim.ui.live.view import View, share
from wdmsim.ui.text import Tile

_NEARLY_FULL = 0.85


def answer(view: View) -> str:
    latest, fullest, text = view.seen.latest, view.fullest, f"No {view.channel_word} is in use now"
    if latest["used"]:
        text = f"{share(latest['used'], latest['capacity'])} of lit {view.channel_word}s are in use"
    if fullest is not None and view.links.used[fullest]:
        fill = share(view.links.used[fullest], view.links.capacity[fullest])
        text += f"; {view.network.resource_label(fullest)} is fullest, at {fill}"
    return cuts.opening(cuts.which(view), text)


def figures(view: View) -> list[Tile]:
    latest, links, network = view.seen.latest, view.links, view.network
    word, flexible = view.channel_word, view.scenario.is_flexible
    held = f"its {word}s" if flexible else f"one {word}"
    in_use = Tile(
        view.worded("Channels in use"),
        f"{latest['used']:,}",
        f"of {latest['capacity']:,} lit",
        f"A lightpath holds {held} on each link that it crosses. One that a cut has broken "
        "may hold them until the repair.",
    )
    crowded = Tile(
        f"{'Directions' if network.simplex else 'Links'} over {_NEARLY_FULL:.0%}",
        f"{np.count_nonzero(links.fill >= _NEARLY_FULL):,}",
        f"of {network.resource_count:,}; {np.count_nonzero(links.fill >= 1):,} full",
        "So full that a request may find no wavelength that is free from end to end.",
    )
    crowding = [*gaps.figures(view)] if flexible and view.snapshot.gaps else [crowded]
    if view.still:  # there is no time to average over
        return [in_use, *crowding, overview.fullest(view)]
    busiest = int(links.utilization.argmax())
    return [
        *[in_use] * (len(crowding) == 1),  # a fifth tile would cut the busiest link's name short
        Tile(
            "Mean utilization",
            f"{view.seen.utilization:.1%}",
            f"since {view.date(0)}",
            f"The share of lit {word}s in use, averaged over time. Reserved ones do not count.",
        ),
        *crowding,
        Tile(
            "Busiest over time",
            network.resource_label(busiest),
            f"{links.utilization[busiest]:.0%} on average" + "; cut now" * bool(links.cut[busiest]),
            f"The link with the highest share of its {word}s in use, averaged over time.",
        ),
    ]


def heat_map(view: View) -> Figure:
    """The busiest links against channels, by name so that the rows stay in place."""
    network, channels = view.network, view.snapshot.channels
    resources = sorted(channels, key=network.resource_label)
    held = np.reshape([channels[resource] for resource in resources], (-1, network.wavelengths))
    lit, usable = view.links.lit[resources], view.usable[resources]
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


def spectrum(view: View) -> Figure:
    """As `heat_map`, with each lightpath as a block."""
    painter, links, runs = FiberPainter(view.scenario, view.usable), view.links, view.snapshot.runs
    shown = list(runs)[: painter.affordable(links.lit[list(runs)].tolist())]
    return painter.figure(
        [
            painter.link_row(
                r, [HeldRun(*run) for run in runs[r]], int(links.lit[r]), bool(links.cut[r])
            )
            for r in sorted(shown, key=view.network.resource_label)
        ]
    )


def links_table(view: View) -> pd.DataFrame:
    table = links_of(view).assign(**gaps.columns(view))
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
        channels=view.worded("Channels"),
        used="In use",
        fill="Now, %",
        utilization="Over time, %",
        fragmentation="Fragmentation, %",
        widest="Widest gap",
        too_wide="No room for",
        rejections="Rejections",
    )


def circuits_table(view: View) -> pd.DataFrame:
    """Who is on the link that is shown."""
    network, modes = view.network, view.scenario.transceivers.modes
    thz = network.frequencies_thz()
    rows = [
        (
            network.resource_label(resource),
            (circuit.fiber or 0) + 1,
            (circuit.wavelength or 0) + 1,
            circuit.width,
            round(thz[circuit.wavelength] + (circuit.width - 1) * network.spacing_ghz / 2_000, 6),
            circuit.gbps,
            modes[circuit.mode].name,
            holder(view, circuit),
            _state(view, circuit),
            " – ".join(network.sites_along(np.array(circuit.arcs))),
        )
        for resource, circuits in view.snapshot.circuits.items()
        for circuit in circuits
    ]
    titles = ["Link", view.fiber_word.capitalize(), "First slot" if network.bands else "Channel"]
    titles += ["Slots", "THz", "Gb/s", "Mode", "Held by", "State", "Route"]
    alike = ["Slots", "Gb/s"] * (not view.scenario.is_flexible) + ["Mode"] * (not network.modes)
    table = pd.DataFrame(rows, columns=titles).drop(columns=alike)
    shown = [circuit for circuits in view.snapshot.circuits.values() for circuit in circuits]
    if any(circuit.clients for circuit in shown):
        table["Fill, %"] = [
            100 * fill_of(circuit) if circuit.clients else None for circuit in shown
        ]
        table["Clients"] = [clients_text(client_entries(view.scenario, c.clients)) for c in shown]
        table["Route"] = table.pop("Route")  # the widest goes last
    return table


def _state(view: View, circuit: Circuit) -> str:
    if circuit.status == "dropped":
        return "Down"
    broken = not view.seen.down.isdisjoint(arc >> 1 for arc in circuit.arcs)
    return "Up on its other leg" if broken else "Up"
