"""The frame of a Live page: the controls, the refresh, and what shows until there is a run."""

import time
from collections.abc import Callable
from pathlib import Path

import streamlit as st

from wdmsim.errors import InputError
from wdmsim.formats.scenario_writer import to_toml
from wdmsim.live.messages import Look, Preparing, RunFailure, Snapshot
from wdmsim.live.run import LiveRun
from wdmsim.live.tabs import TABS
from wdmsim.ui.live.controls import controls, picked_link
from wdmsim.ui.live.view import View
from wdmsim.ui.saving import save_button
from wdmsim.ui.session import current_scenario, current_tab
from wdmsim.ui.text import headline, plain, problem
from wdmsim.ui.waiting import ask_for_traffic, has_traffic, waiting_map

_HOLD = Path(__file__).with_name("hold.js").read_text(encoding="utf-8")
_MOST_LINKS_DRAWN_OFTEN = 300
_COMPILE_SECONDS = 15  # a guess, which only shapes the progress bar


def refresh_seconds() -> float:
    return 0.8 if len(current_scenario().network.links) <= _MOST_LINKS_DRAWN_OFTEN else 2.0


def live_page(draw: Callable[[View], None], channel_rows: int = 0) -> None:
    """Show the controls and call `draw`, again and again. `channel_rows` is as in `Look`."""

    @st.fragment(run_every=refresh_seconds())
    def refreshed() -> None:
        with st.container(key="live"):
            view = _look(channel_rows)
            if view:
                draw(view)
        # The tables and buttons outside this fragment follow at once when the run turns.
        turn = view and _turn(view)
        if turn != st.session_state.setdefault("shows_run", turn):
            st.rerun()

    st.session_state.pop("shows_run", None)
    if not (has_traffic() or current_tab().schedule):
        ask_for_traffic()
        return
    refreshed()
    if (tab := current_tab()).schedule:
        st.sidebar.button(
            "Leave the plan",
            on_click=tab.play,
            args=(None,),
            help="Play the scenario again.",
            icon=":material/arrow_back:",
            width="stretch",
        )
    elif (latest := latest_view()) and (run := tab.run):
        with st.sidebar:
            save_button(run.result)
        st.sidebar.download_button(
            "Download this run",
            lambda: to_toml(latest().snapshot.as_played(latest().scenario)),
            "replay.toml",
            "application/toml",
            on_click="ignore",
            help="A scenario that replays the run exactly, with every change that you made.",
            icon=":material/download:",
            size="medium",
            width="stretch",
        )


def latest_view() -> Callable[[], View] | None:
    """If the page shows a run, a function that gives its newest view, on any thread."""
    tab = current_tab()
    if not (st.session_state.get("shows_run") and (run := tab.run) and run.snapshot):
        return None
    first = run.snapshot
    return lambda: View(run.scenario, run.snapshot or first, tab.results.get("picked_link"))


def _turn(view: View) -> tuple[object, ...]:
    """Return what changes with each control that is used, but not as the run plays."""
    snapshot = view.snapshot
    paused_at = (
        None if snapshot.state == "running" else (view.seen.offered, view.seen.time, snapshot.link)
    )
    return snapshot.run_id, len(snapshot.events), view.link, paused_at


def _link_to_show(run: LiveRun) -> int | None:
    """Return None for the fullest link. Under the pointer, the one that is shown stays."""
    held = bool(st.session_state.get("unseen_hold", {}).get("held"))
    component = st.components.v2.component("wdmsim_hold", js=_HOLD, isolate_styles=False)
    component(key="unseen_hold", data={"held": held}, on_held_change=lambda: None)
    if picked_link() is None and held and run.snapshot:
        return run.snapshot.link
    return picked_link()


def _look(channel_rows: int) -> View | None:
    tab = current_tab()
    try:
        run = TABS.run_of(tab)
    except InputError as error:
        headline("Waiting for a free place")
        st.warning(plain(str(error)), icon=":material/hourglass_top:")
        return None
    report = run.send(Look(_link_to_show(run), channel_rows))
    view = View(run.scenario, report, picked_link()) if isinstance(report, Snapshot) else None
    controls(view)
    if isinstance(report, RunFailure):
        headline("The run has stopped", "Reset starts it again from the beginning.")
        problem(report.message)
    elif isinstance(report, Preparing):
        _progress(run, report)
    return view


def _progress(run: LiveRun, report: Preparing) -> None:
    waited = time.monotonic() - run.began
    if run.compiled and report.share < 0.05:
        title = "Compiling the simulator for this computer"
        detail = "This happens once, and takes up to half a minute. Later runs start at once."
        done = waited / (waited + _COMPILE_SECONDS / 2)
    else:
        title = f"Preparing {run.scenario.name}"
        detail = "Filling the network with traffic, so that the run opens on one that is in use."
        if not run.scenario.traffic.has_requests:
            detail = "Placing today's services."
        done = max(report.share, 0.3 * waited / (waited + 2))
    headline(title, detail)
    st.progress(done)
    waiting_map()
