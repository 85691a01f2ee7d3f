"""A failure on the map, and failures ranked."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from wdmsim.charts import palette
from wdmsim.charts.figure import Figure, figure, literal, row_axis
from wdmsim.charts.network_map import Colouring, Mark, network_map
from wdmsim.charts.positions import positions_of
from wdmsim.model.network import Network

if TYPE_CHECKING:
    import pandas as pd

_KEY = (
    ("Not involved", palette.QUIET),
    ("Broken route", palette.WARNING),
    ("Surviving 1+1 route", palette.ACCENT),
    ("New route", palette.ROUTE),
    ("Down", palette.REJECTED),
)
_NOTES = {
    "broken": "Broken lightpaths",
    "lost": "Of those, lost",
    "protected": "Surviving 1+1 lightpaths",
    "restored": "Restored over it",
}
_WIDEST = 4  # as a number of fibers


def failure_map(
    network: Network, flows: Mapping[str, np.ndarray], site: int | None = None
) -> Figure:
    """`flows` says whether each link is `down`, and counts the lightpaths of each sort on it."""
    down, broken, lost, protected, restored = (np.asarray(flows[k]) for k in ("down", *_NOTES))
    classes = np.select([down, restored > 0, protected > 0, broken > 0], [4, 3, 2, 1])
    counts = np.choose(classes, [0, broken, protected, restored, broken])
    shown, classes = np.unique(classes, return_inverse=True)
    notes = [
        "\n".join(
            f"{title}: {flows[key][link]:,}" for key, title in _NOTES.items() if flows[key][link]
        )
        for link in range(len(down))
    ]
    # Where nothing is restored, the broken routes already show what is lost.
    dropped = np.flatnonzero(lost).tolist() if restored.any() and site is None else []
    drawn = network_map(
        network,
        Colouring(classes, [_KEY[index] for index in shown]),
        fibers=1 + np.ceil((_WIDEST - 1) * counts / max(counts.max(initial=0), 1)),
        notes=notes,
        halos=[Mark(dropped, "Route of lost traffic", palette.WARNING)] if dropped else [],
    )
    places = positions_of(network)
    x, y = (places.links[down, 1] if site is None else places.sites[[site]]).T.tolist()
    marker = {"symbol": "x", "size": 14, "color": palette.REJECTED}
    marker["line"] = {"color": "white", "width": 1}
    cross = {"x": x, "y": y, "mode": "markers", "marker": marker}
    drawn["data"].insert(-1, cross | {"hoverinfo": "skip", "showlegend": False})
    return drawn


def ranking_bars(failures: pd.DataFrame, unit: str, key: str = "lost_transit") -> Figure:
    """What each failure loses, by the columns that start with `key`, the first at the top."""
    rows, names = list(range(len(failures))), failures["name"].tolist()
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "name": title,
            "y": rows,
            "x": failures[column].tolist(),
            "marker": {"color": colour},
            "customdata": [literal(name) for name in names],
            "hovertemplate": "%{customdata}: %{x:,}<extra></extra>",
        }
        for title, column, colour in (
            ("Without restoration", f"{key}_without", palette.NEUTRAL),
            ("With restoration", f"{key}_with", palette.REJECTED),
        )
    ]
    x_axis = {"title": {"text": unit}, "rangemode": "tozero"}
    return figure(bars, showlegend=True, xaxis=x_axis, yaxis=row_axis(names))
