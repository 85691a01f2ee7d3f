"""One link: its fibers, and who holds each channel."""

import numpy as np
import streamlit as st

from wdmsim.charts.channels import CUT, RESERVED, channel_plan
from wdmsim.sim.observation import Circuit
from wdmsim.text import counted
from wdmsim.ui.chart import chart
from wdmsim.ui.live.controls import cut_buttons, light_button, pick_link
from wdmsim.ui.live.view import View
from wdmsim.ui.text import heading, note

_MOST_FIBERS = 12  # drawn for one resource
_TOOLTIP = (
    f"A row is a fiber (the first {_MOST_FIBERS}) and a cell is a channel: blue is in use, dark "
    "grey is reserved, and red is cut. Point at one to see who holds it. Until you pick a link, "
    "this is the fullest."
)


def link_panel(view: View) -> None:
    link = view.shown_link
    with st.container(border=True, key="card_link", gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            heading(view.network.link_labels[link], _TOOLTIP)
            light_button(view, link, "panel_light")
            cut_buttons(view, link, "panel", most=2)
            if view.link is not None:
                st.button("Close", on_click=pick_link, args=(None,), size="small")
        note(_facts(view, link), lines=1)
        figure = channel_plan(view.network, *_plan(view, link), most_labels=5)
        chart(figure, key="link_plan", height="var(--wdm-plan)")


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
    way = " one way" if view.network.simplex else ""
    facts = [
        f"{links.used[resource]:,} of {links.capacity[resource]:,} channels in use{way}",
        f"{counted(links.lit[resource], 'pair')} lit",
    ]
    if link in view.seen.down:
        held = counted(links.used[resource], "channel")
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


def _plan(view: View, link: int) -> tuple[list[str], np.ndarray, np.ndarray]:
    network, first = view.network, {}
    rows: list[str] = []
    for resource in view.resources_of(link):
        if resource in view.snapshot.circuits:
            first[resource] = len(rows)
            name = f"To {network.resource_ends(resource)[1]}," if network.simplex else "Pair"
            lit = min(view.links.lit[resource], _MOST_FIBERS)
            rows += [f"{name} {fiber + 1}" for fiber in range(lit)]
    held = np.zeros((len(rows), network.wavelengths))
    notes = np.full(held.shape, "Free", dtype=object)
    reserved = ~network.usable()[view.resources_of(link)[0]]
    held[:, reserved], notes[:, reserved] = RESERVED, "Reserved"
    if link in view.seen.down:
        held[:], notes[:] = CUT, "Cut"
    for resource, row in first.items():
        for circuit in view.snapshot.circuits[resource]:
            if (fiber := circuit.fiber or 0) < _MOST_FIBERS:
                cell = row + fiber, circuit.wavelength
                role = ", protection" if circuit.protects else ""
                role += ", down" if circuit.status == "dropped" else ""
                held[cell] = CUT if link in view.seen.down else 1
                notes[cell] = f"{holder(view, circuit)}: {ends(view, circuit)}{role}"
    return rows, held, notes
