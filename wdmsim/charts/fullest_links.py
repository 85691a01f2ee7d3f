"""The fullest links as bars, in the map's colours."""

from collections.abc import Callable

import numpy as np

from wdmsim.charts.figure import Figure, figure, row_axis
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
    heading = {"text": f"<b>{title}</b>", "font": {"size": 13}}
    return figure(
        [bars],
        title=heading | {"x": 0, "y": 1, "yanchor": "top", "pad": {"t": 6}},
        xaxis={"range": [0, 1], "tickformat": ".0%", "fixedrange": True},
        yaxis=row_axis([label(entry) for entry in shown], _ROWS // 2),
        bargap=0.35,
        margin={"l": 8, "r": 70, "t": 26 if title else 4, "b": 8},
    )
