"""Lightpaths on the network, side by side like the lines of a metro map."""

import numpy as np
from plotly.colors import sample_colorscale

from wdmsim.charts import palette
from wdmsim.charts.figure import Figure, Trace, literal
from wdmsim.charts.network_map import Colouring, network_map
from wdmsim.charts.positions import positions_of
from wdmsim.engine.problem import NONE
from wdmsim.model.lightpaths import Position
from wdmsim.model.network import Network
from wdmsim.model.routes import Routes
from wdmsim.model.scenario import Scenario
from wdmsim.planning.result import Plan
from wdmsim.studies.fits.wording import run_text, thz

_MOST_HOPS, _MOST_LANES = 2_500, 48  # that can be told apart
_BAND = 0.42  # the width of a link's lanes together, as a share of the usual link's length
_LANE = 0.06  # and the most for one lane
_INSET = 0.22  # the share of a link, at either end, in which a lightpath turns
_HUB_INSET = 0.48  # and the most at a hub, where the lanes of many links have to clear each other
_AIR = 0.75  # the share of the room round a hub that the lanes fill
_MOST_AT_HUB = 36  # lightpaths through a site of more than two links that the eye can follow
_COURSE_POINTS = 12  # of a lane along a link that is drawn with its real course
_ROOM = 0.02  # beyond the outermost lane, as a share of the map
# The channels run through the palette's hues as through a spectrum.
_SPECTRUM = [palette.ORDERED, palette.ACCENT, palette.NEEDED, palette.CAUTION, palette.WARNING]


def can_show_all(plan: Plan) -> bool:
    most = plan.load.max(initial=0) * plan.scenario.network.resources_per_link
    return bool(plan.load.sum() <= _MOST_HOPS and most <= _MOST_LANES)


def is_tangled(plan: Plan) -> bool:
    """Return whether so many lightpaths cross at one site that a channel is best seen alone."""
    network, routes = plan.scenario.network, plan.solution.routes.take(plan.carried)
    passed = network.heads[routes.arcs[:-1][np.diff(routes.owners) == 0]]
    at_hubs = passed[np.bincount(network.tails)[passed] > 2]
    return bool(np.bincount(at_hubs, minlength=1).max() > _MOST_AT_HUB)


def colouring_map(plan: Plan, wavelength: int | None = None) -> Figure:
    """The lightpaths on one wavelength, or all in the colours of theirs. A dot marks each end."""
    network, wavelengths = plan.scenario.network, plan.solution.wavelengths
    shown = np.flatnonzero(wavelengths != NONE if wavelength is None else wavelengths == wavelength)
    shown = shown[np.argsort(wavelengths[shown], kind="stable")]
    routes, count = plan.solution.routes.take(shown), int(wavelengths.max(initial=0)) + 1
    hops, lanes = _lane_points(network, routes)
    colours = sample_colorscale(_SPECTRUM, np.linspace(0, 1, count).tolist())
    width = float(np.clip(min(28 / lanes, 14 / len(network.links) ** 0.5), 1.2, 3))
    places = dict(zip(plan.carried.tolist(), plan.assignment.lightpaths.positions(), strict=True))
    traces = []
    slots = np.array([places[index].width for index in shown.tolist()], dtype=np.int64)
    for channel, size in np.unique(np.c_[wavelengths[shown], slots], axis=0).tolist():
        members = np.flatnonzero((wavelengths[shown] == channel) & (slots == size)).tolist()
        lines = [np.vstack(hops[routes.starts[i] : routes.starts[i + 1]]) for i in members]
        titles = (_title(plan.scenario, places[index]) for index in shown[members].tolist())
        stops = (network.sites_along(routes[member]) for member in members)
        notes = [
            f"<b>{title}</b><br>{literal(f'{sites[0]} to {sites[-1]}')}"
            for title, sites in zip(titles, stops, strict=True)
        ]
        colour = colours[channel] if wavelength is None else palette.ACCENT
        traces += _channel(lines, notes, colour, max(width * float(size / slots.mean()), 1))
    plain = Colouring(np.zeros(len(network.links), dtype=int), [("", palette.GRID)])
    base = network_map(network, plain, fibers=np.ones(len(network.links)))
    sites = next(i for i, trace in enumerate(base["data"]) if "hovertext" in trace)
    base["data"][sites:sites] = traces
    for axis, values in zip(
        ("xaxis", "yaxis"), np.vstack([np.empty((0, 2)), *hops]).T, strict=True
    ):
        low, high = base["layout"][axis]["range"]
        room = _ROOM * (high - low)
        ends = np.r_[low, high, values - room, values + room]
        base["layout"][axis]["range"] = [float(ends.min()), float(ends.max())]
    return base


def _title(scenario: Scenario, place: Position) -> str:
    run = run_text(scenario.network, place.wavelength, place.width).capitalize()
    mode = f", {literal(scenario.network.modes[place.mode].name)}" if scenario.network.modes else ""
    return f"{run}, {thz(scenario, place):.9g} THz{mode}"


def _lane_points(network: Network, routes: Routes) -> tuple[list[np.ndarray], int]:
    """Return each hop's points, and the most lanes on a link. Simplex ones keep to one side."""
    places, simplex = positions_of(network), network.simplex
    links, backwards = routes.arcs >> 1, (routes.arcs & 1).astype(bool)
    order = np.lexsort((backwards & simplex, links))
    lane = np.empty(len(links))
    lane[order] = np.arange(len(links)) - np.searchsorted(links[order], links[order])
    lanes = np.bincount(links, minlength=1)
    a, middle, z = np.moveaxis(places.links * (1, places.stretch), 1, 0)
    lengths = np.maximum(np.linalg.norm(z - a, axis=1), 1e-9)
    across = ((z - a) / lengths[:, None])[:, ::-1] * (-1, 1)
    # Where d links meet, bands of width b clear each other from b / (2 tan(π/d)) outwards.
    spread = 2 * np.tan(np.pi / np.bincount(network.tails).clip(3))
    band = min(_BAND, _LANE * max(lanes.max(), 1), _AIR * _HUB_INSET * spread.min())
    insets = (band / spread / _AIR).clip(_INSET)
    gap = np.median(lengths) * band / max(lanes.max(), 1)
    offsets = gap * (lane - (lanes[links] - 1) / 2)
    centres = middle[links] + across[links] * offsets[:, None]
    along = (z - a)[links] * np.where(backwards, -1, 1)[:, None]
    starts = centres - along * (0.5 - insets[network.tails[routes.arcs], None])
    ends = centres + along * (0.5 - insets[network.heads[routes.arcs], None])
    hops = list(np.stack([starts, ends], axis=1))
    for link, course in places.courses.items():
        shares = insets[network.links[link].a], 1 - insets[network.links[link].z]
        line, normals = _middle_of(course * (1, places.stretch), *shares)
        for hop in np.flatnonzero(links == link).tolist():
            hops[hop] = (line + normals * offsets[hop])[:: -1 if backwards[hop] else 1]
    return [(hop / (1, places.stretch)).round(4) for hop in hops], max(int(lanes.max()), 1)


def _middle_of(course: np.ndarray, start: float, end: float) -> tuple[np.ndarray, np.ndarray]:
    """Return even steps between two shares of a course's length, and the unit normal at each."""
    reached = np.r_[0, np.linalg.norm(np.diff(course, axis=0), axis=1).cumsum()]
    steps = np.linspace(start, end, _COURSE_POINTS) * reached[-1]
    line = np.column_stack([np.interp(steps, reached, values) for values in course.T])
    onward = np.gradient(line, axis=0)
    onward /= np.maximum(np.linalg.norm(onward, axis=1, keepdims=True), 1e-9)
    return line, onward[:, ::-1] * (-1, 1)


def _channel(lines: list[np.ndarray], notes: list[str], colour: str, width: float) -> list[Trace]:
    gap = np.full((1, 2), None)
    x, y = np.concatenate([np.vstack([line, gap]) for line in lines]).T.tolist()
    ends_x, ends_y = np.concatenate([line[[0, -1]] for line in lines]).T.tolist()
    line = {"mode": "lines", "line": {"color": colour, "width": width}, "hoverinfo": "skip"}
    dots = {"mode": "markers", "marker": {"color": colour, "size": 2.6 * width}}
    hover = {"hovertext": np.repeat(notes, 2).tolist(), "hoverinfo": "text"}
    return [
        {"x": x, "y": y, "showlegend": False, "meta": "lightpaths", **line},
        {"x": ends_x, "y": ends_y, "showlegend": False, **dots, **hover},
    ]
