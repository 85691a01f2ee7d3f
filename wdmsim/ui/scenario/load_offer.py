"""Offers the load that suits the network."""

import streamlit as st

from wdmsim.editing.sections import FIELDS
from wdmsim.engine.wording import percent
from wdmsim.sim.suitable_load import BLOCKING
from wdmsim.ui.scenario.desk import Desk
from wdmsim.ui.text import Tile, note

_IDLE, _HOPELESS = 1 / 3, 2.0  # as multiples of the suitable load
_MOSTLY = 0.5  # where more requests than this always fail, no load is the cure
_TIP = (
    "The mean number of circuits that would be up, beside the services, if none were rejected. "
    f"Short runs find the load at which about {percent(BLOCKING)} are, with the engine off."
)


def load_tile(desk: Desk) -> Tile:
    if desk.scenario is None:
        return Tile("Load", "–", "", _TIP)
    traffic = desk.scenario.traffic
    if traffic.trace is not None:
        return Tile("Load", "A trace", f"{len(traffic.trace.a):,} recorded requests", _TIP)
    value = _erlangs(traffic.erlangs) if traffic.erlangs else "No requests"
    return Tile("Load", value, _finding(desk), _TIP)


def is_far_off(desk: Desk) -> bool:
    """Whether a run would be idle or hopeless, and a better load is known."""
    if not (desk.scenario and (suitable := _suitable(desk))) or _hopeless(desk) > _MOSTLY:
        return False
    share = desk.scenario.traffic.erlangs / suitable
    return share < _IDLE or (share > _HOPELESS and not _is_floor(desk))


def offer_button(desk: Desk, key: str) -> None:
    if not (desk.scenario and (suitable := _suitable(desk))):
        return
    st.button(
        f"Set load to {_erlangs(suitable)}",
        key=key,
        on_click=lambda: desk.change(FIELDS["traffic.erlangs"].typed(desk.edits, str(suitable))),
        icon=":material/speed:",
        help=_promise(desk),
        disabled=desk.scenario.traffic.erlangs == suitable,
    )


def load_offer(desk: Desk) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        offer_button(desk, key="offer_in_form")
        if _suitable(desk):
            note(_promise(desk))


def hopeless_note(desk: Desk) -> list[str]:
    """A warning, if some requests fail at any load."""
    text = (
        f"About {_hopeless(desk):.0%} of requests would be rejected at any load: their sites have "
        "no route, none within reach, or only routes that the services fill."
    )
    return [text] if _hopeless(desk) else []


def _hopeless(desk: Desk) -> float:
    """The share of requests that always fail, if it is enough to matter."""
    share = desk.survey.load.hopeless if desk.survey and desk.survey.load else 0.0
    return share if share >= BLOCKING else 0.0


def _suitable(desk: Desk) -> float:
    replays = desk.scenario is None or desk.scenario.traffic.trace is not None
    return desk.survey.load.erlangs if desk.survey and desk.survey.load and not replays else 0.0


def _is_floor(desk: Desk) -> bool:
    return bool(desk.survey and desk.survey.load and desk.survey.load.at_least)


def _promise(desk: Desk) -> str:
    how = "under" if _is_floor(desk) else "about"
    rest = " of the requests that have a chance" * bool(_hopeless(desk))
    return f"With the engine off, it blocks {how} {percent(BLOCKING)}{rest} today."


def _finding(desk: Desk) -> str:
    if desk.survey is None or desk.survey.load is None:
        return "" if desk.survey_failure else "looking for a load that suits…"
    if desk.survey.load.at_least:
        return f"there is room for over {_erlangs(desk.survey.load.erlangs)}"
    if _hopeless(desk):
        return f"{_hopeless(desk):.0%} blocking even at the lightest load"
    return f"{percent(BLOCKING)} blocking at about {_erlangs(desk.survey.load.erlangs)}"


def _erlangs(load: float) -> str:
    return f"{load:,.6g} Erlang" if load < 1e5 else f"{load:,.0f} Erlang"
