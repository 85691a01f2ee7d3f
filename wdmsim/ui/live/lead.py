"""The head of a Live page."""

from collections.abc import Sequence

import streamlit as st

from wdmsim.model.lightpaths import Position
from wdmsim.report.link_ends import with_ends
from wdmsim.studies.fits.wording import spectrum
from wdmsim.text import rate_text
from wdmsim.ui.live import events
from wdmsim.ui.live.link_panel import ends, holder
from wdmsim.ui.live.view import View
from wdmsim.ui.text import Tile, headline, tiles


def lead(view: View, answer: str, detail: str, figures: Sequence[Tile]) -> None:
    """Show the answer, the user's changes and the tiles. Step's line replaces the `detail`."""
    snapshot = view.snapshot
    with st.container(gap="xsmall"):
        detail = snapshot.refusal or _stepped(view) or with_ends(view.network, detail)
        headline(with_ends(view.network, answer), detail, snapshot.caveats)
        events.own_changes(view)
    tiles(figures)


def _stepped(view: View) -> str | None:
    if (circuit := view.snapshot.stepped) is None:
        return None
    network, who = view.network, f"{holder(view, circuit)}, {ends(view, circuit)},"
    who += f" of {rate_text(circuit.gbps)}," * view.scenario.traffic.is_mixed
    if circuit.status == "waiting":
        return f"{who} waits for the engine's next call."
    if circuit.wavelength is None:
        return f"{who} was rejected: {view.reason(view.seen.rejections[-1])}."
    place = Position(circuit.arcs, circuit.wavelength, circuit.width, circuit.mode)
    passed = [network.site_names[network.heads[arc]] for arc in circuit.arcs[:-1]]
    way = f"via {', '.join(passed)}" if passed else "on the direct link"
    way += ", and is protected on a second route" if circuit.partner else ""
    return f"{who} is carried on {spectrum(view.scenario, place)}, {way}."
