"""The fullest links as bars, in the map's colours."""

from collections.abc import Callable

import numpy as np

from wdmsim.charts.figure import Figure, figure, short_label
from wdmsim.charts.network_map import by_fill

_ROWS = 12


def fullest_links(
    label: Callable[[int], str], used: np.ndarray, capacity: np.ndarray, title: str = ""
) -> Figure:
    """`used` and `capacity` are in channels, and `label` names one of their entries."""
    fill = used / np.maximum(capacity, 1)
    shown = np.argsort(-fill, kind="stable")[:_ROWS].tolist()
    colouring, rows = by_fill(fill[shown]), list(range(len(shown)))
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": fill[shown].tolist(),
        "y": rows,
        "marker": {"color": [colouring.key[step][1] for step in colouring.classes]},
        "text": [f"{used[entry]:,} of {capacity[entry]:,}" for entry in shown],
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
    y_axis = {
        "tickvals": rows,
        "ticktext": [short_label(label(entry)) for entry in shown],
        "ticklabelstandoff": 6,
        "range": [max(len(rows), _ROWS // 2) - 0.5, -0.5],
        "showgrid": False,
        "fixedrange": True,
    }
    heading = {"text": f"<b>{title}</b>", "font": {"size": 13}}
    return figure(
        [bars],
        title=heading | {"x": 0, "y": 1, "yanchor": "top", "pad": {"t": 6}},
        xaxis={"range": [0, 1], "tickformat": ".0%", "fixedrange": True},
        yaxis=y_axis,
        bargap=0.35,
        margin={"l": 8, "r": 70, "t": 26 if title else 4, "b": 8},
    )
