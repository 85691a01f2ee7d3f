"""Blocking against a setting, a load or a cost: on a log scale, with its interval as a band."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from wdmsim.charts import palette
from wdmsim.charts.figure import Figure, Trace, figure, literal, short_label
from wdmsim.text import percent

_MOST_CELL_LABELS = 120
_HEAT = (palette.translucent(palette.NEUTRAL, 0.25), palette.CAUTION, palette.WARNING)


def blocking_curves(
    lines: Mapping[str, pd.DataFrame],
    x: str,
    title: str,
    *,
    target: float | None = None,
    marks: Mapping[str, tuple[float, str]] | None = None,
    notes: str | None = None,
    legend: str = "",
) -> Figure:
    """Each line has the columns `x`, blocking, blocking_low and blocking_high.

    `marks` are upright lines by label, with place and colour. `notes` is a column for hovering.
    """
    every = pd.concat(lines.values())
    numeric, axis = pd.api.types.is_numeric_dtype(every[x]), _log_axis(every, target)
    floor = 10 ** axis["range"][0]
    traces: list[Trace] = []
    for index, (name, rows) in enumerate(lines.items()):
        colour = palette.SERIES[index % len(palette.SERIES)]
        rows = rows.sort_values(x, kind="stable") if numeric else rows
        places = rows[x].tolist() if numeric else list(map(literal, rows[x]))
        line = _line(rows, places, colour, notes) | {"name": short_label(name)}
        if numeric:
            traces += [*_band(rows, places, colour, floor), line]
        else:
            traces.append(line | {"mode": "markers", "error_y": _bars(rows, floor)})
        traces.append(_unseen(rows, places, colour))
    ordered = sorted((marks or {}).items(), key=lambda mark: mark[1][0])
    shapes = [
        _upright(label, *mark, "left" if rank else "right")
        for rank, (label, mark) in enumerate(ordered)
    ]
    return figure(
        traces,
        xaxis={"title": {"text": literal(title)}, "type": "linear" if numeric else "category"},
        yaxis=axis,
        shapes=shapes + ([_level(target)] if target else []),
        showlegend=len(lines) > 1,
        legend={"title": {"text": literal(legend)}},
        scattermode="overlay" if numeric else "group",
        hovermode="closest",
    )


def blocking_heat_map(points: pd.DataFrame, keys: Sequence[str], titles: Sequence[str]) -> Figure:
    """The first key runs across, and the second up. Colour goes by the logarithm."""
    across, up = (list(dict.fromkeys(points[key])) for key in keys)
    means = points.groupby(list(keys), sort=False)["blocking"].mean()
    cells = np.array([[means[x, y] for x in across] for y in up])
    axis = _log_axis(points, None)
    trace = {
        "type": "heatmap",
        "x": list(map(_label, across)),
        "y": list(map(_label, up)),
        "z": np.log10(np.maximum(cells, 10 ** axis["range"][0])).tolist(),
        "text": [list(map(percent, row)) for row in cells.tolist()],
        "texttemplate": "%{text}" if cells.size <= _MOST_CELL_LABELS else "",
        "hovertemplate": "%{x}, %{y}: %{text}<extra></extra>",
        "colorscale": list(zip((0, 0.55, 0.8, 1), (*_HEAT, palette.REJECTED), strict=True)),
        "zmin": axis["range"][0],
        "zmax": axis["range"][1],
        "colorbar": {
            "tickvals": np.log10(axis["tickvals"]).tolist(),
            "ticktext": axis["ticktext"],
            "thickness": 12,
            "outlinewidth": 0,
        },
        "xgap": 2,
        "ygap": 2,
    }
    x, y = (
        {"title": {"text": literal(title)}, "type": "category", "showgrid": False}
        for title in titles
    )
    return figure([trace], xaxis=x, yaxis=y)


def in_gbps(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows with any `bandwidth_` columns in the place of those that count requests."""
    weighted = rows.filter(regex="^bandwidth_")
    return rows.assign(**{key.removeprefix("bandwidth_"): weighted[key] for key in weighted})


def _label(value: Any) -> str:
    return literal(value) if isinstance(value, str) else f"{value:g}"


def _log_axis(rows: pd.DataFrame, target: float | None) -> dict[str, Any]:
    means, highs = rows["blocking"], rows["blocking_high"]
    shown = [*means[means > 0], *highs[highs > 0], *([target] if target else [])] or [0.01]
    low, high = math.log10(min(shown)) - 0.25, min(math.log10(max(shown)) + 0.15, 0.05)
    steps = (1,) if high - low > 3.5 else (1, 2, 5) if high - low > 0.9 else (1, 1.5, 2, 3, 5, 7)
    ticks = [step * 10.0**power for power in range(math.floor(low), 1) for step in steps]
    return {
        "type": "log",
        "range": [low, high],
        "title": {"text": "Blocking"},
        "tickvals": ticks,
        "ticktext": list(map(percent, ticks)),
    }


def _line(rows: pd.DataFrame, places: list[Any], colour: str, notes: str | None) -> Trace:
    texts = [
        percent(mean) + ("" if math.isnan(low) else f" ({percent(low)} to {percent(high)})")
        for mean, low, high in rows[["blocking", "blocking_low", "blocking_high"]].to_numpy()
    ]
    about = [literal(note) or "As it is" for note in rows[notes]] if notes else map(_place, places)
    return {
        "x": places,
        "y": [mean or None for mean in rows["blocking"].tolist()],
        "mode": "lines+markers",
        "line": {"color": colour, "width": 2},
        "marker": {"color": colour, "size": 6},
        "hovertext": [f"{where}<br>{text}" for where, text in zip(about, texts, strict=True)],
        "hoverinfo": "text",
    }


def _place(place: Any) -> str:
    return place if isinstance(place, str) else f"{place:,.6g}"


def _band(rows: pd.DataFrame, places: list[Any], colour: str, floor: float) -> list[Trace]:
    if rows["blocking_high"].isna().any():
        return []
    lows = rows["blocking_low"].clip(lower=floor / 10).tolist()
    band = {
        "x": [*places, *places[::-1]],
        "y": [*rows["blocking_high"].tolist(), *lows[::-1]],
        "fill": "toself",
        "fillcolor": palette.translucent(colour, 0.18),
        "mode": "none",
    }
    return [band | {"hoverinfo": "skip", "showlegend": False}]


def _bars(rows: pd.DataFrame, floor: float) -> dict[str, Any]:
    means = rows["blocking"]
    return {
        "array": (rows["blocking_high"] - means).fillna(0).tolist(),
        "arrayminus": (means - rows["blocking_low"].clip(lower=floor / 10)).fillna(0).tolist(),
        "thickness": 1.5,
    }


def _unseen(rows: pd.DataFrame, places: list[Any], colour: str) -> Trace:
    """A log scale has no zero, so a point without a rejection is shown at its upper limit."""
    limits = rows["blocking_high"].where(rows["blocking"] == 0).tolist()
    shown = [(x, y) for x, y in zip(places, limits, strict=True) if not math.isnan(y)]
    return {
        "x": [x for x, _ in shown],
        "y": [y for _, y in shown],
        "mode": "markers",
        "marker": {"color": colour, "size": 9, "symbol": "triangle-down-open"},
        "hovertext": [f"{_place(x)}<br>None rejected: under {percent(y)}" for x, y in shown],
        "hoverinfo": "text",
        "showlegend": False,
    }


def _level(target: float) -> dict[str, Any]:
    place = {"xref": "paper", "x0": 0, "x1": 1, "y0": target, "y1": target}
    text = {"textposition": "end", "xanchor": "right", "yanchor": "bottom"}
    return _rule(f"Target {percent(target)}", palette.REJECTED, text) | place


def _upright(label: str, x: float, colour: str, side: str) -> dict[str, Any]:
    place = {"yref": "paper", "x0": x, "x1": x, "y0": 0, "y1": 1}
    text = {"textposition": "end", "textangle": 0, "xanchor": side, "yanchor": "top"}
    return _rule(label, colour, text) | place


def _rule(label: str, colour: str, text: dict[str, Any]) -> dict[str, Any]:
    words = {"text": literal(label), "font": {"color": colour, "size": 13}, **text}
    return {"type": "line", "line": {"color": colour, "width": 1.5, "dash": "dot"}, "label": words}
