"""Where each site is drawn."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from wdmsim.model.course import along, great_circle_km, simplified
from wdmsim.model.network import Network

_MOST_SITES_BY_DISTANCES = 150  # past this, Kamada and Kawai's layout takes too long
_MOST_COURSE_POINTS = 6_000  # on one map, which a live page draws many times a second
_COURSE_DETAIL = 0.002  # of the map's diagonal: finer bends only fray a wide line
_BOW = 0.12  # how far parallel links bow apart, as a share of their length


@dataclass(frozen=True, eq=False)
class Positions:
    sites: np.ndarray  # [site, 2]: longitude and latitude if `on_globe`
    links: np.ndarray  # [link, 3, 2]: one end, the middle and the other end
    on_globe: bool
    stretch: float  # how much longer a unit of y is than one of x
    courses: dict[int, np.ndarray]  # for each link with a real course, its points from end to end

    def line(self, link: int) -> np.ndarray:
        """Return the points through which a link is drawn."""
        return self.courses.get(link, self.links[link])


@lru_cache(maxsize=16)
def positions_of(network: Network) -> Positions:
    """By latitude and longitude, or by x and y. Sites with neither go near their neighbours."""
    degrees = np.array([(site.lon, site.lat) for site in network.sites], dtype=float)
    drawn = np.array([(site.x, site.y) for site in network.sites], dtype=float)
    on_globe = _placed(degrees).sum() >= max(_placed(drawn).sum(), 2)
    sites = _completed(network, _unwrapped(degrees) if on_globe else drawn)
    latitude = (sites[:, 1].min() + sites[:, 1].max()) / 2 if on_globe else 0.0
    stretch = 1 / max(math.cos(math.radians(latitude)), 0.2)
    links, courses = _link_points(network, sites), _courses(network, sites) if on_globe else {}
    for link, points in courses.items():
        links[link, 1] = along(points.tolist(), [0.5])[0]
    return Positions(sites, links, bool(on_globe), stretch, courses)


def _courses(network: Network, sites: np.ndarray) -> dict[int, np.ndarray]:
    """Return each course from its link's first site to its second, with few enough points."""
    drawn = {index: link for index, link in enumerate(network.links) if link.course}
    courses, most = {}, max(_MOST_COURSE_POINTS // max(len(drawn), 1), 4)
    fine_km = _COURSE_DETAIL * great_circle_km(
        sites.min(axis=0).tolist(), sites.max(axis=0).tolist()
    )
    for index, link in drawn.items():
        course, (a, z) = link.course, sites[[link.a, link.z]].tolist()
        if great_circle_km(course[0], a) > great_circle_km(course[-1], a):
            course = course[::-1]
        points = np.array([a, *simplified(course, most, fine_km), z])
        points[:, 0] = np.unwrap(points[:, 0], period=360)
        if abs(points[-1, 0] - z[0]) < 180:  # or else it would leave the map at the date line
            courses[index] = points
    return courses


def _placed(points: np.ndarray) -> np.ndarray:
    return ~np.isnan(points).any(axis=1)


def _unwrapped(degrees: np.ndarray) -> np.ndarray:
    """Keep a network that spans the date line in one piece."""
    longitudes = degrees[_placed(degrees), 0]
    if np.ptp(longitudes % 360) < np.ptp(longitudes) / 2:
        degrees[:, 0] %= 360
    return degrees


def _completed(network: Network, points: np.ndarray) -> np.ndarray:
    known = _placed(points)
    span = np.ptp(points[known], axis=0).max() if known.any() else 0.0
    if known.all() and span > 0:
        return points
    import networkx as nx

    graph = nx.Graph()
    graph.add_nodes_from(range(len(points)))
    graph.add_edges_from((link.a, link.z) for link in network.links)
    if span > 0:
        corner, fixed = points[known].min(axis=0), np.flatnonzero(known).tolist()
        start = {site: (points[site] - corner) / span for site in fixed}
        gap = 0.5 / math.sqrt(len(points))
        layout = nx.spring_layout(graph, k=gap, pos=start, fixed=fixed, seed=1)
        return np.array([layout[site] for site in graph]) * span + corner
    hub, degree = max(graph.degree, key=lambda entry: entry[1])
    if 3 <= degree == len(points) - 1 == graph.number_of_edges():  # a star
        layout = nx.shell_layout(graph, [[hub], list(graph[hub])])
    elif len(points) <= _MOST_SITES_BY_DISTANCES and nx.is_connected(graph):
        layout = nx.kamada_kawai_layout(graph)
    else:
        layout = nx.spring_layout(graph, seed=1)
    return np.array([layout[site] for site in graph])


def _link_points(network: Network, sites: np.ndarray) -> np.ndarray:
    a, z = sites[network.tails[::2]], sites[network.heads[::2]]
    middles = (a + z) / 2
    for index, link in enumerate(network.links):
        low, high = sorted((link.a, link.z))
        if len(arcs := network.arcs_between(low, high)) > 1:
            place = [arc >> 1 for arc in arcs].index(index) - (len(arcs) - 1) / 2
            east, north = sites[high] - sites[low]
            middles[index] += place * _BOW * np.array([-north, east])
    return np.stack([a, middles, z], axis=1)
