"""What the edits come to: the headline, the tiles, the map and the services that do not fit."""

import numpy as np
import streamlit as st

from wdmsim.charts import palette
from wdmsim.charts.network_map import Mark, by_fill, network_map
from wdmsim.editing.in_place import InPlace
from wdmsim.editing.rows import BANDS, LINKS
from wdmsim.editing.sections import in_form_words
from wdmsim.formats.mistakes import MOST_MISTAKES
from wdmsim.live.opening import for_live_pages
from wdmsim.model.bands import channel_word
from wdmsim.model.resources import per_link
from wdmsim.model.scenario import Scenario
from wdmsim.provision.listing import rejection_rows
from wdmsim.report.columns import not_carried
from wdmsim.report.link_ends import with_ends
from wdmsim.sim.playing import days_to_play
from wdmsim.text import counted
from wdmsim.ui.chart import chart
from wdmsim.ui.scenario.editor import ScenarioEditor
from wdmsim.ui.scenario.load_offer import hopeless_note, lacks_traffic, load_tile
from wdmsim.ui.session import current_scenario
from wdmsim.ui.sheets import sheets
from wdmsim.ui.text import Tile, card, headline, note, tiles

_MAP_TIP = (
    "Colour is the share of a link's channels that today's services hold, and width is its lit "
    "pairs. Drag to pan, and scroll to zoom."
)
_PLACING_TIP = (
    "Services are placed one by one, by the policy, as a run places them before its clock starts. "
    "The Design page may find room for more."
)


def lead(editor: ScenarioEditor) -> None:
    headline(_answer(editor), _detail(editor), _caveats(editor))
    placed = editor.survey.placed if editor.survey else None
    scenario = editor.scenario
    tiles(
        [_size(editor), _services(scenario, placed), _fullest(scenario, placed), load_tile(editor)]
    )


def network_card(editor: ScenarioEditor) -> None:
    read, above = editor.scenario.warnings if editor.scenario else (), _caveats(editor)
    warnings = [*hopeless_note(editor), *(warning for warning in read if warning not in above)]
    warnings += [editor.survey_failure] if editor.scenario and editor.survey_failure else []
    with card("Network", _MAP_TIP, key="map"):
        height = f"calc(var(--wdm-panel) - {13.44 if warnings else 3.14}rem)"
        if editor.scenario:
            placed = editor.survey.placed if editor.survey else None
            chart(_map(editor.scenario, placed), key="map", height=height)
        else:
            st.html(f'<div class="wdm-waiting" style="height:{height}">Checking…</div>')
    if warnings:
        tip = "What was merged, dropped or assumed. None of it stops a run."
        with card(counted(len(warnings), "warning"), tip, key="warnings"):
            for warning in warnings:
                note(in_form_words(warning))


def left_out(editor: ScenarioEditor) -> None:
    if editor.scenario and editor.survey and editor.survey.placed.unplaced:
        rows = rejection_rows(editor.scenario, editor.survey.placed.unplaced)
        sheets(
            "scenario",
            [not_carried("Services that do not fit", editor.scenario, rows, _PLACING_TIP)],
            widths={"Cause": 110},
        )


def _caveats(editor: ScenarioEditor) -> list[str]:
    exposure = editor.survey.placed.exposure if editor.survey else []
    return [*exposure, *editor.scenario.caveats] if editor.scenario else []


def _answer(editor: ScenarioEditor) -> str:
    name = editor.name
    if editor.reading:
        uploading = editor.attempt and editor.attempt.files and not editor.attempt.taken
        return "Reading the files…" if uploading else "Preparing the scenario…"
    if attempt := editor.held_up:
        asks = attempt.opening.questions or attempt.opening.edits
        return f"Answer to open {attempt.label}" if asks else f"{attempt.label} cannot be opened"
    if editor.flaws:
        over = "over " * (len(editor.flaws) == MOST_MISTAKES)
        return f"{name}: {over}{counted(len(editor.flaws), 'mistake')} to mend"
    if editor.scenario is None:
        return f"{name}: checking…"
    if editor.survey and (placed := editor.survey.placed).unplaced:
        whys = {0: "no room for", len(placed.unplaced): "too little reach for"}
        why = whys.get(len(placed.too_far), "no room or too little reach for")
        return f"{name}: {why} {counted(placed.lost, 'service')}, listed below"
    if caveats := _caveats(editor):
        return f"{name}: {counted(len(caveats), 'warning')} below could change the answers"
    if not editor.scenario.traffic.has_requests:
        if days_to_play(for_live_pages(editor.scenario)):
            return f"{name}: ready to play its services as they come and grow"
        if lacks_traffic(editor):
            return f"{name}: no requests yet, so Run live adds a load that suits it"
        return f"{name}: no requests yet, so a run would stand still"
    return f"{name}: ready to run"


def _detail(editor: ScenarioEditor) -> str:
    if editor.held_up:
        return "Meanwhile, the map and the tables show what they did before."
    if editor.wants:
        return f"It will {'run' if editor.wants == 'run' else 'be used'} as soon as it is checked."
    if editor.scenario and editor.survey and _may_lack_channels(editor, editor.survey.placed):
        channels = counted(editor.scenario.network.wavelengths, "channel")
        return f"The files give no grid, so a fiber has {channels}. Set yours under Equipment."
    if editor.changed:
        then = "Your edits are kept." if editor.flaws else "Run live or Use switches them to this."
        return f"The other pages still show {current_scenario().name} as it was. {then}"
    return "Edit it below, open another, or upload your own network."


def _may_lack_channels(editor: ScenarioEditor, placed: InPlace) -> bool:
    """Return whether uploaded services find no room on a grid that nobody has stated."""
    stated = "network.wavelengths" in editor.edits.settings or editor.edits.tables[BANDS]
    return bool(editor.edits.files and not stated and len(placed.unplaced) > len(placed.too_far))


def _size(editor: ScenarioEditor) -> Tile:
    tip = "A link joins two sites with one or more lit fiber pairs, each with all the channels."
    if editor.scenario is None:
        waits = "mend the mistakes to see the rest" if editor.flaws else ""
        return Tile("Network", counted(len(editor.edits.tables[LINKS]), "link"), waits, tip)
    network = editor.scenario.network
    built = len(network.links) - len(network.unbuilt)
    size = f"{counted(len(network.sites), 'site')}, {counted(built, 'link')}"
    pairs = counted(sum(link.fibers for link in network.links), "pair")
    lengths = np.delete(network.km, list(network.unbuilt))
    km = f", {lengths.sum():,.0f} km" if network.lengths_known else ""
    km += f"; {counted(len(network.unbuilt), 'candidate')}" * bool(network.unbuilt)
    channels = counted(network.wavelengths, channel_word(network))
    return Tile("Network", size, f"{pairs} of {channels}{km}", tip)


def _services(scenario: Scenario | None, placed: InPlace | None) -> Tile:
    label = "Services in place"
    if scenario and not scenario.traffic.services:
        return Tile(label, "None", "no standing circuits are listed", _PLACING_TIP)
    if scenario is None or placed is None:
        return Tile(label, "–", "placing them…" if scenario else "", _PLACING_TIP)
    up = placed.circuits - sum(left.count for left in placed.unplaced)
    detail = f"{up:,} of {counted(placed.circuits, 'wave' if placed.clients else 'lightpath')}"
    if others := len(scenario.traffic.services) - placed.services:
        detail += f"; {others:,} not live today"
    value = f"{placed.services - placed.lost:,} of {placed.services:,}"
    return Tile(label, value, detail, _PLACING_TIP)


def _fullest(scenario: Scenario | None, placed: InPlace | None) -> Tile:
    label, tip = "Fullest link", "The link with the largest share of its channels held by services."
    if scenario is None or placed is None or not placed.used.any():
        return Tile(label, "–", "no service holds a channel" if placed else "", tip)
    fullest = int(np.argmax(placed.fill * (placed.used > 0)))
    capacity = counted(placed.capacity[fullest], channel_word(scenario.network))
    detail = f"{placed.used[fullest]:,} of {capacity} in use"
    link = with_ends(scenario.network, scenario.network.resource_label(fullest))
    return Tile(label, link, detail, tip)


def _lit(scenario: Scenario, bands: tuple[int, ...]) -> str:
    return ", ".join(scenario.network.bands[band].name for band in bands) or "none"


def _map(scenario: Scenario, placed: InPlace | None) -> dict[str, object]:
    network = scenario.network
    notes = [
        ("A candidate" if link.candidate else counted(link.fibers, "pair") + " lit")
        + ("" if link.km is None else f", {link.km:,.0f} km")
        + (f"\nDucts: {', '.join(link.ducts)}" if link.ducts else "")
        + ("" if link.bands is None else f"\nLit bands: {_lit(scenario, link.bands)}")
        for link in network.links
    ]
    if placed is None or not scenario.traffic.services:
        return network_map(network, notes=notes)
    fill = per_link(network, placed.fill)
    shown = zip(network.links, fill, notes, strict=True)
    notes = [text if k.candidate else f"{share:.0%} in use\n{text}" for k, share, text in shown]
    blocking = {left.bottleneck for left in placed.unplaced if left.bottleneck is not None}
    links = sorted({resource // network.resources_per_link for resource in blocking})
    rings = [Mark(links, "No room", palette.REJECTED)] if links else []
    return network_map(network, by_fill(fill), notes=notes, rings=rings)
