"""The row of controls that every Live page has."""

from functools import partial
from html import escape

import streamlit as st

from wdmsim.charts.figure import shortened
from wdmsim.live.messages import Command, Control, SetSpeed, Snapshot
from wdmsim.live.speeds import speed_label, speeds_around
from wdmsim.model.events import AddFiber, Cut, LoadChange, Repair
from wdmsim.model.risks import Risk, risks_of_link
from wdmsim.text import counted
from wdmsim.ui.choice import choice
from wdmsim.ui.live.view import View
from wdmsim.ui.once import button_once
from wdmsim.ui.session import current_tab, results
from wdmsim.ui.text import note, plain

_LOAD_FACTORS = (0.25, 0.5, 0.75, 0.9, 1.0, 1.1, 1.25, 1.5, 2.0, 3.0)
_MOST_RISKS = 3  # a link, and its first ducts
_BUSY_SECONDS = 1.5
_IN_A_ROW = {"label_visibility": "collapsed", "filter_mode": None}


def picked_link() -> int | None:
    return results().get("picked_link")


def pick_link(link: int | None) -> None:
    results()["picked_link"] = link


def light_button(view: View, link: int, key: str) -> None:
    spent = bool(view.snapshot.dark[link] < 1)
    label = "No dark pair left" if spent else "Light a pair"
    light = partial(_act_on, link, AddFiber(0, link))
    button_once(label, f"{key}_{link}", light, disabled=spent, size="small")


def cut_buttons(view: View, link: int, key: str, most: int = _MOST_RISKS) -> None:
    """Cut the link or one of its ducts; or, once that is cut, repair it."""
    for index, risk in enumerate(risks_of_link(view.network, link)[:most]):
        name = "" if index == 0 else f" {shortened(risk.label)}"
        _cut_button(view, risk, name, f"{key}_{link}_{index}", link)


def _cut_button(view: View, risk: Risk, name: str, key: str, link: int) -> None:
    is_cut = risk in view.seen.open_cuts
    button_once(
        plain(f"Repair{name}" if is_cut else f"Cut{name}"),
        f"{key}_{'repair' if is_cut else 'cut'}",
        partial(_act_on, link, (Repair if is_cut else Cut)(0, risk)),
        icon=":material/build:" if is_cut else ":material/content_cut:",
        type="primary" if is_cut else "secondary",
        size="small",
    )


def controls(view: View | None) -> None:
    """Without a view there is no run to steer, and only Reset works."""
    state = view.snapshot.state if view else None
    still = view is None or view.still
    with st.container(key="controls", horizontal=True, vertical_alignment="center"):
        _button("start", "play_arrow", still or state == "running", primary=True)
        _button("pause", "pause", state != "running")
        _button("step", "skip_next", not (view and view.has_arrivals))
        button_once("Reset", "live_reset", _reset, icon=":material/replay:")
        if view:
            if not view.still:
                _speed(view)
            if view.scenario.traffic.erlangs:
                _load(view)
            _link_menu(view)
            _clock(view)


def _send(command: Command) -> None:
    if run := current_tab().run:
        run.send(command)


def _act_on(link: int, command: Command) -> None:
    """The link is picked, so that it stays in view once it is no longer the fullest."""
    pick_link(link)
    _send(command)


def _button(control: Control, icon: str, disabled: bool, primary: bool = False) -> None:
    button_once(
        control.capitalize(),
        f"live_{control}",
        partial(_send, control),
        icon=f":material/{icon}:",
        type="primary" if primary else "secondary",
        disabled=disabled,
    )


def _reset() -> None:
    """A worker that is stuck or gone cannot reset itself, and is replaced."""
    tab = current_tab()
    if tab.run and isinstance(tab.run.report, Snapshot) and not tab.run.stuck:
        tab.run.send("reset")
    else:
        tab.drop_run()


def _speed(view: View) -> None:
    choice(
        "Speed",
        speeds_around(view.usual_speed),
        view.snapshot.speed,
        lambda speed: _send(SetSpeed(speed)),
        format_func=lambda speed: f"Speed: {speed_label(speed)}",
        width=176,
        **_IN_A_ROW,
    )


def _load(view: View) -> None:
    choice(
        "Load",
        sorted({*_LOAD_FACTORS, view.snapshot.load_factor}),
        view.snapshot.load_factor,
        lambda factor: _send(LoadChange(0, factor)),
        format_func="Load: {:.0%}".format,
        width=136,
        **_IN_A_ROW,
    )


def _link_menu(view: View) -> None:
    link, labels = view.shown_link, view.network.link_labels
    with st.popover("Add or cut", icon=":material/cable:"):
        by_name = sorted(range(len(labels)), key=labels.__getitem__)
        choice("Link", by_name, link, pick_link, format_func=labels.__getitem__, width=260)
        note(f"{counted(view.links.lit[view.resources_of(link)[0]], 'pair')} lit")
        with st.container(horizontal=True):
            light_button(view, link, "live_light")
            cut_buttons(view, link, "live_link")
        own = risks_of_link(view.network, link)[:_MOST_RISKS]
        for risk in (risk for risk in view.seen.open_cuts[:10] if risk not in own):
            key = f"live_other_{risk.kind}_{risk.name}"
            _cut_button(view, risk, f" {shortened(risk.label)}", key, risk.links[0])


def _clock(view: View) -> None:
    snapshot = view.snapshot
    words = {"running": "Running", "paused": "Paused", "finished": "Finished"}[snapshot.state]
    if (run := current_tab().run) and run.unanswered_seconds > _BUSY_SECONDS:
        words = "Working on it…"
    elif snapshot.lagging:
        words = "Running flat out"
    elif view.still:
        words = "Standing services"
    st.html(
        f'<div class="wdm-clock" data-state="{snapshot.state}" data-day="{view.seen.time}">'
        f"<time>{escape(view.date(view.seen.time))}</time><span>{words}</span></div>"
    )
