"""Channel plans: rows of links or fibers against channels, with their frequencies."""

from collections.abc import Sequence

import numpy as np

from wdmsim.charts import palette
from wdmsim.charts.figure import Figure, figure, literal, row_axis
from wdmsim.model.network import Network

RESERVED, CUT = -1.0, -3.0

_TICKS = 4
_MOST_CELLS_APART = 128  # with more channels, the gaps between cells would hide the cells
_SCALE = [
    [0.0, palette.translucent(palette.REJECTED, 0.55)],
    [0.25, palette.translucent(palette.REJECTED, 0.55)],
    [0.25, palette.RESERVED],
    [0.625, palette.RESERVED],
    [0.625, palette.FREE],
    [0.75, palette.FREE],
    [0.7505, palette.translucent(palette.ACCENT, 0.2)],
    [0.9995, palette.translucent(palette.ACCENT, 0.7)],
    [1.0, palette.ACCENT],
]


def channel_plan(
    network: Network,
    rows: Sequence[str],
    held: np.ndarray,
    notes: np.ndarray,
    most_labels: int = 100,
) -> Figure:
    """`held[row, wavelength]` is the share of the row's fibers that hold it, RESERVED or CUT.

    `notes`, of the same shape, is plain text to show on hovering. With more rows than
    `most_labels`, only some are named.
    """
    count = held.shape[1]
    thz = network.frequencies_thz(count)
    gap = 1.5 if count <= _MOST_CELLS_APART else 0
    titles = [f"Channel {w + 1}, {thz[w]:g} THz" for w in range(count)]
    cells = {
        "type": "heatmap",
        "z": held.round(3).tolist(),
        "x0": 1,
        "dx": 1,
        "text": [
            [f"<b>{name}</b><br>{at}<br>{literal(n)}" for at, n in zip(titles, row, strict=True)]
            for name, row in zip(map(literal, rows), notes.tolist(), strict=True)
        ],
        "hoverinfo": "text",
        "colorscale": _SCALE,
        "zmin": CUT,
        "zmax": 1,
        "showscale": False,
        "xgap": gap,
        "ygap": 1.5,
    }
    ticks = np.unique(np.linspace(0, count - 1, _TICKS).round().astype(int))
    x_axis = {
        "tickvals": (ticks + 1).tolist(),
        "ticktext": [f"Ch {w + 1}<br>{thz[w]:g} THz" for w in ticks],
        "tickangle": 0,
        "ticks": "",
        "showgrid": False,
        "range": [0.5, count + 0.5],
    }
    y_axis = row_axis(rows, step=-(-len(rows) // most_labels) or 1)
    return figure([cells], xaxis=x_axis, yaxis=y_axis, margin={"l": 8, "r": 28, "t": 2, "b": 34})
