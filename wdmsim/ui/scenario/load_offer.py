"""Offers the load that suits the network."""

import streamlit as st

from wdmsim.editing.sections import FIELDS
from wdmsim.live.opening import for_live_pages
from wdmsim.model.scenario import Scenario
from wdmsim.sim.playing import days_to_play
from wdmsim.sim.suitable_load import BLOCKING
from wdmsim.text import counted, percent
from wdmsim.ui.notices import say
from wdmsim.ui.scenario.editor import ScenarioEditor
from wdmsim.ui.text import Tile, note

_IDLE, _HOPELESS = 1 / 3, 2.0  # as multiples of the suitable load
_MOSTLY = 0.5  # where more requests than this always fail, no load is the cure
_TIP = (
    "The mean number of circuits that would be up, beside the services, if none were rejected. "
    f"Short runs find the load at which about {percent(BLOCKING)} are, with the engine off."
)


def load_tile(editor: ScenarioEditor) -> Tile:
    if editor.scenario is None:
        return Tile("Load", "–", "", _TIP)
    traffic = editor.scenario.traffic
    if traffic.trace is not None:
        return Tile("Load", "A trace", counted(len(traffic.trace.a), "recorded request"), _TIP)
    if _is_inventory(editor):
        return _growth_tile(editor.scenario)
    value = _erlangs(traffic.erlangs) if traffic.erlangs else "No requests"
    return Tile("Load", value, _finding(editor), _TIP)


def _is_inventory(editor: ScenarioEditor) -> bool:
    """Return whether clients, or services that play, are all the traffic. They need no load."""
    if (scenario := editor.scenario) is None or scenario.traffic.has_requests:
        return False
    clients = editor.survey and editor.survey.placed.clients
    return bool(clients or days_to_play(for_live_pages(scenario)))


def _growth_tile(scenario: Scenario) -> Tile:
    traffic, today = scenario.traffic, scenario.start.date()
    parts = {
        "dated order": sum(1 for service in traffic.services if (service.start or today) > today),
        "sales forecast": sum(1 for service in traffic.services if service.by_year),
    }
    detail = ", ".join(counted(count, noun) for noun, count in parts.items() if count)
    tip = "Of each service that states no growth of its own. Set it under Demand, Traffic."
    return Tile("Growth", f"{percent(traffic.growth)} a year", detail, tip)


def is_far_off(editor: ScenarioEditor) -> bool:
    """Whether a run would be idle or hopeless, and a better load is known."""
    if not (editor.scenario and (suitable := _suitable(editor))) or _hopeless(editor) > _MOSTLY:
        return False
    if _is_inventory(editor):
        return False
    share = editor.scenario.traffic.erlangs / suitable
    return share < _IDLE or (share > _HOPELESS and not _is_floor(editor))


def offer_button(editor: ScenarioEditor, key: str) -> None:
    if not (editor.scenario and (suitable := _suitable(editor))):
        return
    st.button(
        f"Set load to {_erlangs(suitable)}",
        key=key,
        on_click=_set_load,
        args=(editor,),
        icon=":material/speed:",
        help=_promise(editor),
        disabled=editor.scenario.traffic.erlangs == suitable,
    )


def lacks_traffic(editor: ScenarioEditor) -> bool:
    """Return whether there is nothing to run, and a load has been found or is being looked for."""
    if editor.scenario is None or editor.held_up:
        return False
    traffic = editor.scenario.traffic
    return not (traffic.has_requests or traffic.services) and bool(_suitable(editor) or editor.busy)


def supply_load(editor: ScenarioEditor) -> None:
    """Set the load that suits, if it has been found, and say so."""
    if suitable := _suitable(editor):
        say(f"It had no traffic, so it now has {_erlangs(suitable)} of random requests.", "info")
        _set_load(editor)
        st.rerun()


def _set_load(editor: ScenarioEditor) -> None:
    editor.change(FIELDS["traffic.erlangs"].typed(editor.edits, str(_suitable(editor))))


def load_offer(editor: ScenarioEditor) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        offer_button(editor, key="offer_in_form")
        if _suitable(editor):
            note(_promise(editor))


def hopeless_note(editor: ScenarioEditor) -> list[str]:
    """A warning, if some requests fail at any load."""
    text = (
        f"About {_hopeless(editor):.0%} of requests would be rejected at any load: their sites "
        "have no route, none within reach, or only routes that the services fill."
    )
    return [text] if _hopeless(editor) and not _is_inventory(editor) else []


def _hopeless(editor: ScenarioEditor) -> float:
    """The share of requests that always fail, if it is enough to matter."""
    share = editor.survey.load.hopeless if editor.survey and editor.survey.load else 0.0
    return share if share >= BLOCKING else 0.0


def _suitable(editor: ScenarioEditor) -> float:
    replays = editor.scenario is None or editor.scenario.traffic.trace is not None
    return (
        editor.survey.load.erlangs if editor.survey and editor.survey.load and not replays else 0.0
    )


def _is_floor(editor: ScenarioEditor) -> bool:
    return bool(editor.survey and editor.survey.load and editor.survey.load.at_least)


def _promise(editor: ScenarioEditor) -> str:
    how = "under" if _is_floor(editor) else "about"
    rest = " of the requests that have a chance" * bool(_hopeless(editor))
    return f"With the engine off, it blocks {how} {percent(BLOCKING)}{rest} today."


def _finding(editor: ScenarioEditor) -> str:
    if editor.survey is None or editor.survey.load is None:
        return "" if editor.survey_failure else "looking for a load that suits…"
    if editor.survey.load.at_least:
        return f"there is room for over {_erlangs(editor.survey.load.erlangs)}"
    if _hopeless(editor):
        return f"{_hopeless(editor):.0%} blocking even at the lightest load"
    return f"{percent(BLOCKING)} blocking at about {_erlangs(editor.survey.load.erlangs)}"


def _erlangs(load: float) -> str:
    return f"{load:,.6g} Erlang" if load < 1e5 else f"{load:,.0f} Erlang"
