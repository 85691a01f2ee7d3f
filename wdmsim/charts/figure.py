"""What every figure shares.

Figures are Plotly's plain dictionaries, since building its objects takes longer than a refresh
may. `plotly.graph_objects.Figure(figure)` makes an object of one.
"""

import re
from collections.abc import Sequence
from typing import Any

from wdmsim.charts import palette

Figure = dict[str, Any]
Trace = dict[str, Any]

_LONGEST_LABEL = 28
_LINK_LABEL = re.compile(r"([^–→]+)([–→])([^–→]+?)( \(\d{1,3}\))?")
_AXIS = {
    "gridcolor": palette.GRID,
    "linecolor": palette.OUTLINE,
    "zeroline": False,
    "automargin": True,
    "separatethousands": True,
    "tickfont": {"size": 11},
    "title": {"font": {"size": 12}, "standoff": 8},
}
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "%": "&#37;", "$": "&#36;"})

# The page that shows a figure adds its own text colour and font.
TEMPLATE = {
    "layout": {
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "colorway": palette.SERIES,
        "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
        "font": {"size": 12},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "hoverlabel": {"align": "left"},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
    }
}


def figure(traces: list[Trace], **layout: Any) -> Figure:
    return {"data": traces, "layout": {"template": TEMPLATE, "showlegend": False, **layout}}


def row_axis(names: Sequence[str], rows: int = 0, step: int = 1, **more: Any) -> dict[str, Any]:
    """Return an axis with a named row for each of 0, 1, 2 and so on, from the top.

    It has room for at least `rows`, and names only every `step`th.
    """
    return {
        "tickvals": list(range(0, len(names), step)),
        "ticktext": [short_label(name) for name in names[::step]],
        "ticklabelstandoff": 6,
        "ticks": "",
        "range": [max(len(names), rows) - 0.5, -0.5],
        "showgrid": False,
        "fixedrange": True,
        **more,
    }


def literal(text: str) -> str:
    """A user's text, such that Plotly shows it as it is and finds no tag or template in it."""
    return text.translate(_ENTITIES)


def short_label(text: str) -> str:
    """As `literal`, and cut to the length that an axis or a map has room for."""
    return literal(shortened(text))


def shortened(text: str, longest: int = _LONGEST_LABEL) -> str:
    """A link's label keeps some of both its ends, and its number, so that links still differ."""
    if len(text) <= longest:
        return text
    if not (link := _LINK_LABEL.fullmatch(text)):
        return f"{text[: longest - 1].rstrip()}…"
    a, dash, z, number = link.groups("")
    room = longest - len(dash + number)
    a = shortened(a, max(room // 2, room - len(z)))
    return f"{a}{dash}{shortened(z, room - len(a))}{number}"
