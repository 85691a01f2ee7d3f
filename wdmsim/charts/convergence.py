"""A plan's value and its bound, as they close in on each other."""

from collections.abc import Sequence
from typing import Any

from wdmsim.charts import palette
from wdmsim.charts.figure import Figure, Trace, figure, literal
from wdmsim.engine.algorithm import Progress
from wdmsim.text import figure as number

_GAP = 0.09  # between panels, of the figure's width


def convergence(
    courses: Sequence[tuple[str, Sequence[Progress]]], first_fit: float | None
) -> Figure:
    """A titled panel for each course, side by side on one scale. Each has its own time axis."""
    traces: list[Trace] = []
    layout: dict[str, Any] = {"annotations": [], "shapes": []}
    width = (1 + _GAP) / len(courses)
    for index, (title, course) in enumerate(courses):
        axis, left = f"x{index + 1}" if index else "x", index * width
        seconds = course[-1].seconds if course else 1.0
        scale, unit = (1_000, " ms") if seconds < 0.5 else (1, " s")
        layout[axis.replace("x", "xaxis")] = {
            "domain": [left, min(left + width - _GAP, 1)],
            "range": [0, 1.04 * scale * max(seconds, 0.001)],
            "ticksuffix": unit,
            "hoverformat": ".3~r",
            "nticks": 5,
            "tickangle": 0,
            "showgrid": False,
            "showline": True,
            "showticklabels": bool(course),
            "fixedrange": True,
        }
        layout["annotations"].append(_heading(title, course, left))
        traces += _lines(course, scale, axis)
    if first_fit is not None:
        line = {"color": palette.NEUTRAL, "width": 1.5, "dash": "dash"}
        across = {"xref": "paper", "x0": 0, "x1": 1, "y0": first_fit, "y1": first_fit}
        label: dict[str, Any] = {"text": f"First-fit {number(first_fit)}", "textposition": "end"}
        label |= {"yanchor": "bottom", "padding": 8, "font": {"color": palette.NEUTRAL, "size": 12}}
        layout["shapes"].append({"type": "line", "line": line, "label": label, **across})
    y_axis = _value_axis([course for _, course in courses], first_fit)
    margin = {"l": 8, "r": 12, "t": 50, "b": 24}
    return figure(traces, **layout, yaxis=y_axis, margin=margin, hovermode="x unified")


def _lines(course: Sequence[Progress], scale: int, axis: str) -> list[Trace]:
    """The gap between the two is shaded, and each ends in a dot."""

    def line(name: str, values: list[float], colour: str, dot: int) -> Trace:
        return {
            "x": [round(point.seconds * scale, 3) for point in course],
            "y": values,
            "xaxis": axis,
            "name": name,
            "mode": "lines+markers",
            "line": {"color": colour, "width": 2, "shape": "hv"},
            "marker": {"size": [0] * (len(course) - 1) + [dot], "opacity": 1, "line": {"width": 0}},
            "hovertemplate": "%{y:,.2~f}",
        }

    shade = {"fill": "tonexty", "fillcolor": palette.translucent(palette.ACCENT, 0.12)}
    return [
        line("Bound", [point.bound for point in course], palette.NEEDED, 13),
        line("Plan", [point.value for point in course], palette.ACCENT, 7) | shade,
    ]


def _heading(title: str, course: Sequence[Progress], left: float) -> dict[str, Any]:
    parts = [f"<b>{literal(title)}</b>"]
    for point in course[-1:]:
        latest = ("Plan", point.value, palette.ACCENT), ("Bound", point.bound, palette.NEEDED)
        parts += [f'<span style="color:{c}">{n} <b>{number(v)}</b></span>' for n, v, c in latest]
    place = {"xref": "paper", "yref": "paper", "x": left, "y": 1}
    anchors = {"xanchor": "left", "yanchor": "bottom", "xshift": -2}
    return {"text": "<br>".join(parts), "align": "left", "showarrow": False, **place, **anchors}


def _value_axis(courses: Sequence[Sequence[Progress]], first_fit: float | None) -> dict[str, Any]:
    """Only the latest bound counts: an early one, such as 0, would flatten all that follows."""
    values = [] if first_fit is None else [first_fit]
    for course in filter(None, courses):
        values += [point.value for point in course]
        values += [point.bound for point in course[-1:] if point.bound]
    low, high = min(values, default=0), max(values, default=0)
    span = max(high - low, 2)
    return {
        "range": [low - 0.16 * span, high + 0.16 * span],
        "tickformat": ",",
        "dtick": 1 if span < 5 else None,
        "nticks": 6,
        "ticklabelstandoff": 4,
        "fixedrange": True,
    }
