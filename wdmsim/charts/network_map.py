"""The network as a map. It needs no tiles, and so no connection."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wdmsim.charts import palette
from wdmsim.charts.figure import Figure, Trace, figure, literal, short_label
from wdmsim.charts.label_sides import label_sides
from wdmsim.charts.outlines import outlines_within
from wdmsim.charts.positions import Positions, positions_of
from wdmsim.model.network import Network
from wdmsim.model.resources import per_link

_MOST_LABELS = 80
_WIDTHS = 6  # each colour and width is a trace, and many traces draw slowly
_MARGIN = 0.07


@dataclass(frozen=True, eq=False)
class Colouring:
    """Each link's class, as an index into `key`: the classes' labels and colours."""

    classes: np.ndarray
    key: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Mark:
    """Some links to point out, and what the legend calls them."""

    links: Sequence[int]
    label: str
    colour: str = palette.ORDERED


def by_fill(fill: np.ndarray) -> Colouring:
    """Colour links by the share of their channels that is in use."""
    starts = [start for start, _, _ in palette.FILL_STEPS]
    key = [(label, colour) for _, label, colour in palette.FILL_STEPS]
    return Colouring(np.searchsorted(starts, fill, side="right") - 1, key)


def network_map(
    network: Network,
    colouring: Colouring | None = None,
    *,
    fibers: np.ndarray | None = None,
    notes: Sequence[str] | None = None,
    halos: Sequence[Mark] = (),
    rings: Sequence[Mark] = (),
    routes: Sequence[Sequence[int]] = (),
    selected: int | None = None,
    cut: Sequence[int] = (),
) -> Figure:
    """Links are as wide as their `fibers`, and their `notes` (plain text) show on hovering.

    `halos` are dashed bands along links, `rings` circle their middles, and `routes` are arcs.
    Links that are `cut` are dotted and crossed out.
    """
    places = positions_of(network)
    fibers = per_link(network, network.fibers) if fibers is None else fibers
    scale = float(np.clip(13 / np.sqrt(len(network.links) + 1), 0.85, 1.8))
    widths = _widths(fibers) * scale
    colouring = colouring or Colouring(np.zeros(len(fibers), dtype=int), [("", palette.QUIET)])
    traces = [_outlines(places)] if places.on_globe else []
    if unbuilt := [link for link in network.unbuilt if not fibers[link]]:
        classes = colouring.classes.copy()
        classes[unbuilt] = len(colouring.key)
        colouring = Colouring(classes, [*colouring.key, ("Candidate", palette.CANDIDATE)])
    if len(cut):
        classes = colouring.classes.copy()
        classes[list(cut)] = -1
        colouring = Colouring(classes, colouring.key)
    if selected is not None:
        traces.append(_lines(places, [selected], palette.SELECTED, widths[selected] + 14))
    inner = widths + 6 if len(routes) else widths  # a route must hide no halo
    traces += _links(places, colouring, widths, [_halo(places, mark, inner) for mark in halos])
    for route in filter(len, routes):
        traces += _route(network, places, route, widths)
    traces += [_rings(places, mark, scale) for mark in rings]
    traces += _cuts(places, cut, scale) if len(cut) else []
    traces += _regenerating(network, places, scale)
    traces += _sites(network, places, scale)
    traces.append(_hover_points(network, places, notes))
    return figure(traces, **_layout(places))


def _widths(fibers: np.ndarray) -> np.ndarray:
    steps = np.ceil(fibers * min(1.0, _WIDTHS / max(fibers.max(initial=1), 1)))
    return 0.5 + 0.85 * steps


def _lines(
    places: Positions, links: Sequence[int] | np.ndarray, colour: str, width: float
) -> Trace:
    points = np.full((max(len(links), 1), 4, 2), None)
    points[: len(links), :3] = places.links[np.asarray(links, dtype=int)].round(4)
    if places.courses and len(links):
        gap = np.full((1, 2), None)
        points = np.vstack([part for k in links for part in (places.line(k).round(4), gap)])
    x, y = points.reshape(-1, 2).T.tolist()
    line = {"color": colour, "width": round(float(width), 1)}
    return {"x": x, "y": y, "mode": "lines", "line": line, "hoverinfo": "skip", "showlegend": False}


def _in_legend(trace: Trace, label: str) -> Trace:
    return trace | {"name": literal(label), "showlegend": bool(label)}


def _links(
    places: Positions, colouring: Colouring, widths: np.ndarray, halos: list[Trace]
) -> list[Trace]:
    """Later classes are drawn on top, and halos beneath them all."""
    legend, lines = [], []
    for index, (label, colour) in enumerate(colouring.key):
        legend.append(_in_legend(_lines(places, [], colour, 4), label))
        members = colouring.classes == index
        for width in np.unique(widths[members]):
            lines.append(_lines(places, np.flatnonzero(members & (widths == width)), colour, width))
    return [*legend, *halos, *lines]


def _halo(places: Positions, mark: Mark, widths: np.ndarray) -> Trace:
    width = widths[list(mark.links)].max(initial=2) + 7
    trace = _lines(places, mark.links, palette.translucent(mark.colour, 0.6), width)
    trace["line"]["dash"] = "3px,3px"
    return _in_legend(trace, mark.label)


def _route(
    network: Network, places: Positions, arcs: Sequence[int], widths: np.ndarray
) -> list[Trace]:
    links = [arc >> 1 for arc in arcs]
    ends = places.sites[[network.tails[arcs[0]], network.heads[arcs[-1]]]]
    marker = {"size": 15, "color": palette.ROUTE}
    line = _lines(places, links, palette.ROUTE, widths[links].max() + 4)
    return [line, _points(ends, marker=marker)]


def _points(points: np.ndarray, **keys: object) -> Trace:
    x, y = points.round(4).T.tolist() if len(points) else ([None], [None])
    return {"x": x, "y": y, "mode": "markers", "hoverinfo": "skip", "showlegend": False, **keys}


def _rings(places: Positions, mark: Mark, scale: float) -> Trace:
    marker = {
        "size": 9 + 8 * scale,
        "color": palette.translucent(mark.colour, 0.22),
        "line": {"color": mark.colour, "width": 2},
    }
    return _in_legend(_points(places.links[list(mark.links), 1], marker=marker), mark.label)


def _cuts(places: Positions, links: Sequence[int], scale: float) -> list[Trace]:
    line = _lines(places, links, palette.REJECTED, 1.5 * scale)
    line["line"]["dash"] = "dot"
    marker = {"symbol": "x", "size": 8 + 5 * scale, "color": palette.REJECTED}
    return [line, _in_legend(_points(places.links[list(links), 1], marker=marker), "Cut")]


def _regenerating(network: Network, places: Positions, scale: float) -> list[Trace]:
    """Return a diamond round each site that may regenerate, unless all of them may."""
    may = network.regenerator_limits > 0
    if may.all() or not may.any():
        return []
    outline = {"symbol": "diamond-open", "line": {"width": 1.6}}
    marker = {"size": 8 + 4.8 * scale, "color": palette.NEUTRAL, **outline}
    return [_in_legend(_points(places.sites[may], marker=marker), "May regenerate")]


def _sites(network: Network, places: Positions, scale: float) -> list[Trace]:
    """Dots, and names in order of the fibers that meet there: a page hides those that collide."""
    names = [literal(name) for name in network.site_names]
    lit = np.repeat(per_link(network, network.fibers), 2)
    first = np.argsort(-np.bincount(network.tails, lit, len(names)), kind="stable")[:_MOST_LABELS]
    dot = {"size": 4.8 * scale, "color": palette.NEUTRAL}
    labels = [short_label(network.site_names[site]) for site in first]
    words = {"text": labels, "textposition": label_sides(network, places)[first].tolist()}
    clearance = {"size": dot["size"], "opacity": 0}  # Plotly sets text off only from a marker
    return [
        _points(places.sites, marker=dot, hovertext=names, hoverinfo="text"),
        _points(
            places.sites[first], mode="markers+text", marker=clearance, cliponaxis=False, **words
        ),
    ]


def _hover_points(network: Network, places: Positions, notes: Sequence[str] | None) -> Trace:
    texts = [f"<b>{literal(label)}</b>" for label in network.link_labels]
    if notes is not None:
        lines = (literal(note).replace("\n", "<br>") for note in notes)
        texts = [f"{title}<br>{note}" for title, note in zip(texts, lines, strict=True)]
    return _points(places.links[:, 1], marker={"opacity": 0}, hovertext=texts, hoverinfo="text")


def _outlines(places: Positions) -> Trace:
    low, high = places.sites.min(axis=0), places.sites.max(axis=0)
    beyond = min(max(float((high - low).max()), 1.0), 25.0) * np.array([1.3, 0.6])
    x, y = outlines_within(*(low - beyond).tolist(), *(high + beyond).tolist())
    return _lines(places, [], palette.OUTLINE, 0.8) | {"x": x, "y": y}


def _layout(places: Positions) -> dict[str, object]:
    shown = np.vstack([places.sites, *places.courses.values()])
    low, high = shown.min(axis=0), shown.max(axis=0)
    courses = {
        str(link): points.round(4).ravel().tolist() for link, points in places.courses.items()
    }
    margin = _MARGIN * (float((high - low).max()) or 1.0) * np.array([0.7, 0.7 / places.stretch])
    x_range, y_range = np.stack([low - margin, high + margin], axis=1).tolist()
    width, height = (high - low) * (1, places.stretch)
    beside = {"orientation": "v", "x": 0, "y": 0, "yanchor": "bottom"}
    below = {"x": 0.5, "xanchor": "center", "y": 0, "yanchor": "top"}
    place = beside if width < 0.8 * height else below
    anchor = {"scaleanchor": "x", "scaleratio": places.stretch}
    return {
        "xaxis": {"visible": False, "range": x_range},
        "yaxis": {"visible": False, "range": y_range, **anchor},
        "margin": {"l": 0, "r": 0, "t": 12, "b": 6},
        "dragmode": "pan",
        "hovermode": "closest",
        "showlegend": True,
        "legend": {"font": {"size": 11}, "itemclick": False, "itemdoubleclick": False, **place},
        "meta": {"links": places.links.reshape(-1, 6).round(4).tolist(), "courses": courses},
    }
