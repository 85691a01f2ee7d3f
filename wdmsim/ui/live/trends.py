"""The run's figures over time, as panels of a timeline."""

import numpy as np
import streamlit as st

from wdmsim.charts import palette
from wdmsim.charts.fullest_links import fullest_links
from wdmsim.charts.timeline import Line, Panel, timeline
from wdmsim.sim.observation import Observation
from wdmsim.ui.chart import chart
from wdmsim.ui.live.view import View


def trends(view: View, panels: list[Panel], height: str = "var(--wdm-trends)") -> None:
    """Where no time passes, the fullest links take their place."""
    if view.still:
        links, title = view.links, view.worded("Channels in use on the fullest links")
        up = np.flatnonzero(~links.cut)
        up = up[np.argsort(-links.utilization[up], kind="stable")].tolist()
        figure = fullest_links(
            lambda row: view.network.resource_label(up[row]),
            links.used[up],
            links.capacity[up],
            title,
        )
    else:
        figure = timeline(view.scenario, panels, view.last_day)
    with st.container(border=True, key="card_trends"):
        chart(figure, key="trends", height=height)


def runs(view: View) -> list[tuple[str, Observation, str]]:
    """The run and its twins, each with its name and its colour."""
    snapshot = view.snapshot
    acting = "With the plan" if snapshot.follows_plan else "With the engine"
    named = [
        (acting if snapshot.idle else "This run", snapshot.main, palette.ACCENT),
        ("Fibers alone", snapshot.same_fibers, palette.ORDERED),
        ("Doing nothing", snapshot.idle, palette.REJECTED),
    ]
    return [(name, seen, colour) for name, seen, colour in named if seen]


def load(view: View) -> Panel:
    offered = _line("Offered, Erlang", view.seen, "erlangs", palette.NEUTRAL, "dash")
    carried = _line("Circuits up", view.seen, "up", palette.ACCENT)
    return Panel("Load", [offered, carried] if view.scenario.traffic.erlangs else [carried])


def rejected(view: View) -> Panel:
    named = (
        runs(view)
        if view.snapshot.idle
        else [(f"{view.asked.capitalize()}s", view.seen, palette.REJECTED)]
    )
    lines = [_line(name, seen, "rejected", colour) for name, seen, colour in named]
    return Panel("Rejected", lines)


def fibers(view: View) -> Panel:
    series = view.seen.series
    lines = [Line("Lit", series["time"], series["lit"], palette.ACCENT, width=4)]
    if "expand" in view.scenario.engine.actions:
        coming = series["lit"] + series["on_order"]
        lines.append(Line("Lit and ordered", series["time"], coming, palette.ORDERED, "dot"))
    lines.append(_line("Needed", view.seen, "needed", palette.NEEDED))
    return Panel(f"{view.fiber_word.capitalize()}s", lines, from_zero=False)


def in_use(view: View) -> Panel:
    lines = [
        Line(name, seen.series["time"], _fill(seen.series), colour)
        for name, seen, colour in runs(view)
        if seen is not view.snapshot.same_fibers
    ]
    return Panel("In use", lines, percent=True)


def _fill(series: np.ndarray) -> np.ndarray:
    return series["used"] / np.maximum(series["capacity"], 1)


def _line(label: str, seen: Observation, field: str, colour: str, dash: str = "solid") -> Line:
    return Line(label, seen.series["time"], seen.series[field], colour, dash)
