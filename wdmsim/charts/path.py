"""How GSNR falls along routes, and how far modes reach from a site."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from wdmsim.charts import palette
from wdmsim.charts.figure import Figure, Trace, figure, literal, short_label, shortened
from wdmsim.charts.network_map import network_map
from wdmsim.charts.positions import positions_of
from wdmsim.model.network import Network

_LABEL_GAP, _LABEL_AT = 0.04, 1.04  # in heights and widths of the plot
_DASHES = ("solid", "dash", "dot", "dashdot")


@dataclass(frozen=True)
class Profile:
    """The GSNR at each site of one route, in one band."""

    label: str
    sites: Sequence[str]
    distances: Sequence[float]
    gsnr_db: Sequence[float]
    picked: bool


@dataclass(frozen=True)
class SiteMark:
    """Some sites to point out, and what the legend calls them."""

    sites: Sequence[int]
    label: str
    colour: str
    symbol: str = "circle"


def gsnr_profiles(profiles: Sequence[Profile], needs: Mapping[str, float], unit: str) -> Figure:
    """Draw each profile, and a level for the GSNR that each of some modes `needs`."""
    picked = [profile for profile in profiles if profile.picked]
    traces = [_profile(profile, "solid", unit) for profile in profiles if not profile.picked]
    traces += [_profile(own, _DASHES[i % len(_DASHES)], unit) for i, own in enumerate(picked)]
    values = [*(db for profile in profiles for db in profile.gsnr_db), *needs.values()]
    low, high = min(values, default=0) - 1.5, max(values, default=0) + 1
    shapes, labels, height = [], [], low
    line = {"color": palette.WARNING, "width": 1}
    level = {"type": "line", "xref": "paper", "layer": "below"}
    for name, db in sorted(needs.items(), key=lambda need: need[1]):
        height = max(db, height + _LABEL_GAP * (high - low))  # so that no two labels collide
        shapes.append(
            {**level, "line": line | {"dash": "dot"}, "x0": 0, "x1": 1, "y0": db, "y1": db}
        )
        shapes.append({**level, "line": line, "x0": 1, "x1": _LABEL_AT, "y0": db, "y1": height})
        place = {
            "xref": "paper",
            "x": _LABEL_AT,
            "y": height,
            "xanchor": "left",
            "showarrow": False,
        }
        labels.append({"text": short_label(name), "font": {"size": 11}, **place})
    longest = max((len(shortened(name)) for name in needs), default=0)
    return figure(
        traces,
        xaxis={"title": {"text": f"Distance ({unit})"}, "rangemode": "tozero"},
        yaxis={"title": {"text": "GSNR (dB)"}, "range": [low, max(high, height + 1)]},
        shapes=shapes,
        annotations=labels,
        margin={"r": 30 + 6 * longest},
        showlegend=True,
    )


def reach_map(network: Network, route: Sequence[int], marks: Sequence[SiteMark]) -> Figure:
    """Draw a route, and mark sites over it. Later marks lie on top."""
    drawn, places = network_map(network, routes=[route]), positions_of(network)
    size = float(np.clip(85 / np.sqrt(len(network.sites)), 6, 13))
    traces = []
    for mark in (mark for mark in marks if mark.sites):
        x, y = places.sites[list(mark.sites)].round(4).T.tolist()
        scale = 1 if mark.symbol.startswith("circle") else 1.15
        marker = {"size": size * scale, "color": mark.colour, "symbol": mark.symbol}
        marker["line"] = {"width": 2 * mark.symbol.endswith("open"), "color": mark.colour}
        texts = [literal(f"{network.site_names[site]}: {mark.label}") for site in mark.sites]
        hover = {"hovertext": texts, "hoverinfo": "text", "name": short_label(mark.label)}
        traces.append({"x": x, "y": y, "mode": "markers", "marker": marker, **hover})
    drawn["data"][-2:-2] = traces  # beneath the names
    return drawn


def _profile(profile: Profile, dash: str, unit: str) -> Trace:
    colour, width = (palette.ROUTE, 3) if profile.picked else (palette.OUTLINE, 1.5)
    points = zip(profile.sites, profile.distances, profile.gsnr_db, strict=True)
    return {
        "x": list(profile.distances),
        "y": list(profile.gsnr_db),
        "name": literal(profile.label),
        "mode": "lines+markers",
        "line": {"color": colour, "width": width, "dash": dash},
        "marker": {"size": 2.5 * width},
        "hovertext": [
            f"<b>{literal(site)}</b><br>{db:.1f} dB after {far:,.0f} {unit}<br>"
            + literal(profile.label)
            for site, far, db in points
        ],
        "hoverinfo": "text",
        "showlegend": profile.picked,
    }
