"""Shows a Plotly figure and redraws it in place, where `st.plotly_chart` blinks and unzooms."""

import json
from collections.abc import Callable
from pathlib import Path

import streamlit as st
from plotly.io.json import to_json_plotly

from wdmsim.charts.figure import Figure

_SCRIPT = "".join(
    Path(__file__).with_name(name).read_text(encoding="utf-8")
    for name in ("underlay.js", "chart.js")
)


def chart(
    figure: Figure,
    *,
    key: str,
    height: int | str = 320,
    on_link: Callable[[int | None], None] | None = None,
    underlay: bool = False,
) -> None:
    """Show a figure. Its `height` is in pixels or a CSS length.

    On a network map, `on_link` hears which link was clicked, or None for a click beside them all.
    `underlay` paints its lines and marks on a canvas: for a map that refreshes all the time.
    """
    data = {
        "figure": _as_json(figure),
        "height": f"{height}px" if isinstance(height, int) else height,
        "clickable": on_link is not None,
        "underlay": underlay,
    }

    def clicked() -> None:
        if on_link and (click := st.session_state[key].get("click")):
            on_link(click["link"])

    component = st.components.v2.component("wdmsim_chart", js=_SCRIPT, isolate_styles=False)
    component(key=key, data=data, on_click_change=clicked)


def _as_json(figure: Figure) -> str:
    try:
        return json.dumps(figure, separators=(",", ":"), allow_nan=False)
    except (TypeError, ValueError):  # arrays, dates and NaN need Plotly's slower encoder
        return to_json_plotly(figure)
