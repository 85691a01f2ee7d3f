"""Matches the ends of drawn lines to sites."""

from dataclasses import replace

import numpy as np

from wdmsim.formats.contents import Contents
from wdmsim.formats.mistakes import Mistakes, some
from wdmsim.formats.schema import LinkEntry, SiteEntry
from wdmsim.model.course import Course, Point, course_km, great_circle_km
from wdmsim.model.network import Site


def snap_km(line_km: float) -> float:
    """Return how far from a site a line of this length may end, and still end at it."""
    return min(max(0.03 * line_km, min(0.05, line_km / 3)), 5.0)


class Spots:
    """Named points on the globe."""

    def __init__(self) -> None:
        self.points: dict[str, Point] = {}
        self._names: list[str] = []
        self._array = np.empty((0, 2))

    def add(self, name: str, point: Point) -> None:
        self.points[name] = point
        self._names.append(name)

    def nearest(self, point: Point, within_km: float) -> str | None:
        if added := [self.points[name] for name in self._names[len(self._array) :]]:
            self._array = np.vstack([self._array, added])
        if not self._names:
            return None
        east, north = (self._array - point).T
        east = ((east + 180) % 360 - 180) * np.cos(np.radians(point[1]))
        name = self._names[int(np.hypot(east, north).argmin())]
        return name if great_circle_km(point, self.points[name]) <= within_km else None


def place_of(site: SiteEntry | Site) -> Point | None:
    return None if site.lon is None or site.lat is None else (site.lon, site.lat)


def with_ends_at_sites(topology: Contents, mistakes: Mistakes) -> Contents:
    """Return the network with each unnamed end of a line at the site there, from whichever file."""
    if not (loose := topology.loose_ends):
        return topology
    spots, found = Spots(), {}
    for site in topology.sites:
        if site.name not in loose and (point := place_of(site)):
            spots.add(site.name, point)
    for site in topology.sites:
        point = place_of(site)
        if site.name in loose and point and (near := spots.nearest(point, loose[site.name])):
            found[site.name] = near
    if left := [name for name in loose if name not in found]:
        mistakes.caveat(
            f"Some lines end where no site is, so their ends became sites: {some(left)}. "
            "Lines meet only at their ends. Add a point to name each."
        )
    links = [
        link.model_copy(update={"a": found.get(link.a, link.a), "z": found.get(link.z, link.z)})
        for link in topology.links
    ]
    sites = [site for site in topology.sites if site.name not in found]
    return replace(topology, sites=sites, links=links, loose_ends={})


def with_courses_checked(
    links: list[LinkEntry], sites: dict[str, SiteEntry], mistakes: Mistakes
) -> list[LinkEntry]:
    """Return the links without any course that runs elsewhere. It places a site that has none."""
    kept, astray = [], []
    for link in links:
        if link.course and not _joins(link.course, sites[link.a], sites[link.z]):
            astray.append(link.name or f"{link.a}–{link.z}")
            link = link.model_copy(update={"course": None})
        for name, end in ((link.a, 0), (link.z, -1)) if link.course else ():
            if link.course and sites[name].lat is None and sites[name].x is None:
                east, north = link.course[end]
                sites[name] = sites[name].model_copy(update={"lon": east, "lat": north})
        kept.append(link)
    if astray:
        mistakes.caveat(
            f"These links' courses end far from their sites, and were left out: {some(astray)}. "
            "Check that each joins the right sites."
        )
    return kept


def _joins(course: Course, a: SiteEntry, z: SiteEntry) -> bool:
    far_km = max(10.0, course_km(course) / 4)
    return all(
        point is None or min(great_circle_km(point, course[end]) for end in (0, -1)) <= far_km
        for point in map(place_of, (a, z))
    )
