"""One link: its fibers, and who holds each channel."""

from collections.abc import Iterator

import numpy as np
import streamlit as st

from wdmsim.charts.channels import CUT, RESERVED, channel_plan
from wdmsim.charts.figure import Figure
from wdmsim.charts.spectrum import FiberPainter, HeldRun, fiber_tip
from wdmsim.report.link_ends import with_ends
from wdmsim.sim.observation import Circuit
from wdmsim.text import counted
from wdmsim.ui.chart import chart
from wdmsim.ui.live.controls import cut_buttons, light_button, pick_link
from wdmsim.ui.live.view import View
from wdmsim.ui.text import heading, note

_MOST_FIBERS = 12  # drawn for one resource
_TOOLTIP = (
    f"A row is a fiber (the first {_MOST_FIBERS}) and a cell is a channel: blue is in use, dark "
    "grey is reserved, and red is cut. Point at one to see who holds it."
)


def link_panel(view: View) -> None:
    link = view.shown_link
    with st.container(border=True, key="card_link", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            tip = fiber_tip(_MOST_FIBERS) if view.scenario.has_spectrum else _TOOLTIP
            tip += " Until you pick a link, this is the fullest."
            heading(with_ends(view.network, view.network.link_labels[link]), tip)
            light_button(view, link, "panel_light")
            cut_buttons(view, link, "panel", most=2)
            if view.link is not None:
                st.button("Close", on_click=pick_link, args=(None,), size="small")
        note(_facts(view, link), lines=1)
        draw = _spectrum if view.scenario.has_spectrum else _channels
        chart(draw(view, link), key="link_plan", height="var(--wdm-plan)")


def holder(view: View, circuit: Circuit) -> str:
    if circuit.service is not None:
        name = view.scenario.traffic.services[circuit.service].name
        return name or f"Service {circuit.service + 1:,}"
    number = circuit.request or 0
    return f"Request {number + 1:,}" if number >= 0 else "Request from before the start"


def ends(view: View, circuit: Circuit) -> str:
    names = view.network.site_names
    return ("→" if view.network.simplex else "–").join((names[circuit.a], names[circuit.z]))


def _facts(view: View, link: int) -> str:
    links, details = view.links, view.network.links[link]
    resource = max(view.resources_of(link), key=lambda r: links.used[r])
    in_use = f"{view.channel_word}s in use" + " one way" * view.network.simplex
    facts = [
        f"{links.used[resource]:,} of {links.capacity[resource]:,} {in_use}",
        f"{counted(links.lit[resource], 'pair')} lit",
    ]
    if link in view.seen.down:
        held = counted(links.used[resource], view.channel_word)
        facts[0] = f"Cut, with {held} held for the repair" if links.used[resource] else "Cut"
    elif view.fullest in view.resources_of(link) and links.used[resource]:
        facts[0] = f"Fullest now: {facts[0]}"
    if links.on_order[resource]:
        facts.append(f"{links.on_order[resource]:,} on order")
    if details.dark_pairs is not None:
        facts.append(f"{view.snapshot.dark[link]:,} dark")
    if details.km is not None:
        facts.append(f"{details.km:,.0f} km")
    return " · ".join(facts)


def _fibers(view: View, link: int) -> Iterator[tuple[str, int, list[Circuit]]]:
    """Yield the name, the resource and the circuits of each fiber that is drawn."""
    network, circuits = view.network, view.snapshot.circuits
    for resource in filter(circuits.__contains__, view.resources_of(link)):
        name = f"To {network.resource_ends(resource)[1]}," if network.simplex else "Pair"
        for fiber in range(min(view.links.lit[resource], _MOST_FIBERS)):
            own = [circuit for circuit in circuits[resource] if circuit.fiber == fiber]
            yield f"{name} {fiber + 1}", resource, own


def _who(view: View, circuit: Circuit) -> str:
    role = ", protection" * circuit.protects + ", down" * (circuit.status == "dropped")
    riding = sum(count for *_, count in circuit.clients)
    load = f"; {counted(riding, 'client')}, {fill_of(circuit):.0%} full" if riding else ""
    return f"{holder(view, circuit)}: {ends(view, circuit)}{role}{load}"


def fill_of(circuit: Circuit) -> float:
    """Return the share of a wave that its clients take."""
    return sum(gbps * count for _, gbps, count in circuit.clients) / circuit.gbps


def _spectrum(view: View, link: int) -> Figure:
    painter, modes = FiberPainter(view.scenario, view.usable), view.network.modes

    def run(circuit: Circuit) -> HeldRun:
        who = _who(view, circuit) + (f"; mode {modes[circuit.mode].name}" if modes else "")
        return HeldRun(0, circuit.wavelength or 0, circuit.width, circuit.gbps, who)

    rows = [
        painter.fiber_row(name, resource, map(run, circuits), link in view.seen.down)
        for name, resource, circuits in _fibers(view, link)
    ]
    return painter.figure(rows, most_labels=4)


def _channels(view: View, link: int) -> Figure:
    network, rows = view.network, list(_fibers(view, link))
    held = np.zeros((len(rows), network.wavelengths))
    notes = np.full(held.shape, "Free", dtype=object)
    reserved = ~view.usable[view.resources_of(link)[0]]
    held[:, reserved], notes[:, reserved] = RESERVED, "Reserved"
    if link in view.seen.down:
        held[:], notes[:] = CUT, "Cut"
    for row, (_, _, circuits) in enumerate(rows):
        for circuit in circuits:
            held[row, circuit.wavelength] = CUT if link in view.seen.down else 1
            notes[row, circuit.wavelength] = _who(view, circuit)
    return channel_plan(network, [name for name, _, _ in rows], held, notes, most_labels=5)
