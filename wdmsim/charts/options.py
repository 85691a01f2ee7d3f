"""What options change: in blocking, and on the map."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from wdmsim.charts import palette
from wdmsim.charts.figure import Figure, figure, literal, row_axis, short_label
from wdmsim.charts.network_map import Colouring, Mark, network_map
from wdmsim.model.network import Network
from wdmsim.model.resources import per_link
from wdmsim.studies.compare.result import BETTER, UNCLEAR, WORSE, points_text
from wdmsim.text import percent

if TYPE_CHECKING:
    import pandas as pd

_MANY_LINKS = 200
_EASILY_MISSED = 0.05  # a share of the links
_CHANGES = {
    UNCLEAR: ("No clear change", palette.QUIET),
    BETTER: ("Fewer rejections", palette.ACCENT),
    WORSE: ("More rejections", palette.REJECTED),
    "new": ("New link", palette.ORDERED),
}
_VERDICTS = {BETTER: palette.ACCENT, WORSE: palette.REJECTED}


def difference_bars(options: pd.DataFrame, prices: Sequence[str], what: str = "blocking") -> Figure:
    """Each option's blocking less the base's, with its interval. The base is the first row.

    `prices` stand under the other options' names.
    """
    rows = options.iloc[1:]
    means, places = 100 * rows["difference"], list(range(len(rows)))
    ends = rows[["difference", "difference_low", "difference_high"]].to_numpy().tolist()
    trace = {
        "type": "bar",
        "orientation": "h",
        "x": means.tolist(),
        "y": places,
        "width": min(0.14 * len(rows), 0.5),
        "marker": {"color": [_VERDICTS.get(v, palette.NEUTRAL) for v in rows["verdict"]]},
        "error_x": {
            "array": (100 * rows["difference_high"] - means).fillna(0).tolist(),
            "arrayminus": (means - 100 * rows["difference_low"]).fillna(0).tolist(),
            "color": palette.NEUTRAL,
            "thickness": 1.5,
        },
        "hovertext": [
            f"<b>{literal(name)}</b><br>{points_text(*three)}<br>{verdict.capitalize()}"
            for name, three, verdict in zip(rows["option"], ends, rows["verdict"], strict=True)
        ],
        "hoverinfo": "text",
    }
    zero = {"zeroline": True, "zerolinecolor": palette.NEUTRAL, "rangemode": "tozero"}
    labels = [
        f"<b>{short_label(name)}</b><br>{literal(price)}"
        for name, price in zip(rows["option"], prices, strict=True)
    ]
    return figure(
        [trace],
        xaxis={"title": {"text": f"Change in {what} (percentage points)"}, **zero},
        yaxis=row_axis(labels, ticktext=labels, tickfont={"size": 12}),
    )


def change_map(network: Network, links: pd.DataFrame) -> Figure:
    """An option's network. `links` are its rows of a comparison, in the network's order."""
    rows = links.iloc[: len(network.links)]
    kinds = [kind for kind in _CHANGES if kind != "new" or (rows["change"] == kind).any()]
    classes = np.array([kinds.index(change) for change in rows["change"]])
    notes = [
        f"Rejected here: {percent(row.base_blocking)} → {percent(row.blocking)} of all requests"
        f"\nPairs: {row.base_pairs:,.4g} → {row.pairs:,.4g}"
        for row in rows.itertuples()
    ]
    colouring = Colouring(classes, [_CHANGES[kind] for kind in kinds])
    fibers = rows["pairs"].to_numpy()
    return network_map(network, colouring, fibers=fibers, notes=notes, rings=_ringed(colouring))


def added_map(network: Network, added: Mapping[str, int]) -> Figure:
    """Where a design lights pairs. `added` says how many, by the link's label."""
    more = np.array([added.get(label, 0) for label in network.link_labels])
    lit = per_link(network, network.fibers)
    key = ("As it is", palette.QUIET), ("Pairs to light", palette.ORDERED)
    notes = [
        f"Pairs: {now:,} lit" + (f", {new:,} to add" if new else "")
        for now, new in zip(lit.tolist(), more.tolist(), strict=True)
    ]
    colouring = Colouring(np.sign(more), key if more.any() else key[:1])
    return network_map(network, colouring, fibers=lit + more, notes=notes, rings=_ringed(colouring))


def _ringed(colouring: Colouring) -> list[Mark]:
    """Rings for the links that stand out from the first class, if they are few among many."""
    links = len(colouring.classes)
    if links < _MANY_LINKS or np.count_nonzero(colouring.classes) > _EASILY_MISSED * links:
        return []
    return [
        Mark(np.flatnonzero(colouring.classes == index).tolist(), "", colour)
        for index, (_, colour) in enumerate(colouring.key[1:], 1)
    ]
