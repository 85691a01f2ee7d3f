"""Slim charts stacked on one time axis, each headed by its lines' names and last values."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from wdmsim.charts.figure import Figure, Trace, figure, literal
from wdmsim.model.scenario import Scenario

_TITLE_ROOM = 0.08  # of the figure's height
_TITLE_PIXELS = 30  # in its place, where a page knows that height


@dataclass(frozen=True, eq=False)
class Line:
    label: str
    days: np.ndarray
    values: np.ndarray
    colour: str
    dash: str = "solid"
    width: float = 2


@dataclass(frozen=True)
class Panel:
    title: str
    lines: Sequence[Line]
    from_zero: bool = True
    percent: bool = False


def timeline(scenario: Scenario, panels: Sequence[Panel], last_day: float) -> Figure:
    """The axis runs from time 0 to `last_day`: in dates, or in days if the calendar runs out."""
    dated = scenario.moment(last_day) is not None

    def when(days: np.ndarray) -> list[Any]:
        start = np.datetime64(scenario.start, "ms").astype(float)
        return (np.round(start + days * 86_400_000) if dated else days).tolist()

    traces: list[Trace] = []
    layout: dict[str, Any] = {"annotations": []}
    height = 1 / len(panels)
    for index, panel in enumerate(panels):
        axis, top = f"y{index + 1}" if index else "y", 1 - index * height
        lines = [line for line in panel.lines if np.isfinite(line.values).any()]
        ceiling = top - _TITLE_ROOM
        layout[axis.replace("y", "yaxis")] = _value_axis(panel, lines, top - height, ceiling)
        layout["annotations"].append(_heading(panel, lines, axis))
        traces += [_trace(line, when(line.days), axis, panel.percent) for line in lines]
    layout["xaxis"] = {
        "type": "date" if dated else "linear",
        "range": when(np.array([0, last_day])),
        "anchor": axis,
        "showgrid": False,
        "nticks": 7,
        "automargin": False,
        "ticklabelstandoff": 4,
        "tickangle": 0,
        "tickprefix": "" if dated else "day ",
    }
    margin = {"l": 44, "r": 12, "t": 0, "b": 22}
    layout["meta"] = {"headroom": _TITLE_PIXELS}
    return figure(traces, **layout, margin=margin, hovermode="x unified", dragmode="zoom")


def _value_axis(panel: Panel, lines: list[Line], floor: float, ceiling: float) -> dict[str, Any]:
    values = np.concatenate([line.values for line in lines] or [np.zeros(1)])
    low, high = 0.0 if panel.from_zero else float(np.nanmin(values)), float(np.nanmax(values))
    span = max(high - low, 0.1 if panel.percent else 4)
    return {
        "domain": [max(floor, 0), ceiling],
        "range": [low - 0.06 * span, low + 1.14 * span],
        "tickformat": ".0%" if panel.percent else ",d" if high < 100_000 else "~s",
        "nticks": 4,
        "automargin": False,
        "ticklabelstandoff": 4,
        "fixedrange": True,
    }


def _heading(panel: Panel, lines: list[Line], axis: str) -> dict[str, Any]:
    """The title, then each line's name and latest value in its own colour."""
    parts = [f"<b>{literal(panel.title)}</b>"]
    for line in lines:
        value = format(line.values[-1], ".0%" if panel.percent else ",.0f")
        parts.append(
            f'<span style="color:{line.colour}">{literal(line.label)} <b>{value}</b></span>'
        )
    place = {"xref": "paper", "yref": f"{axis} domain", "x": 0, "y": 1, "xshift": -44}
    anchors = {"xanchor": "left", "yanchor": "bottom", "yshift": 3}
    return {"text": "   ".join(parts), "showarrow": False, **place, **anchors}


def _trace(line: Line, x: list[Any], axis: str, percent: bool) -> Trace:
    return {
        "x": x,
        "y": np.where(np.isfinite(line.values), line.values.round(4), None).tolist(),  # type: ignore[call-overload]
        "yaxis": axis,
        "name": literal(line.label),
        "mode": "lines" if len(x) > 1 else "markers",
        "line": {"color": line.colour, "width": line.width, "dash": line.dash},
        "hovertemplate": "%{y:.1%}" if percent else "%{y:,.0f}",
        "cliponaxis": False,
    }
