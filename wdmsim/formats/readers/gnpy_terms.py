"""What GNPy's workbooks and JSON have in common: places, lines of spans and requests."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from wdmsim.formats.contents import Contents, Rows, Waypoints
from wdmsim.formats.gnpy_library import OWN_TRANSCEIVER
from wdmsim.formats.json_shapes import inner
from wdmsim.formats.mistakes import quoted, some
from wdmsim.formats.readers.graph import Point, Points, on_globe
from wdmsim.formats.reading import Reading
from wdmsim.text import counted

TOPOLOGY_ROOT, SERVICES_ROOT = "gnpy-network-topology:topology", "gnpy-path-computation:services"

_API_ROOT = "gnpy-api:api"
WRAPPERS = {_API_ROOT, TOPOLOGY_ROOT, SERVICES_ROOT}
_MODE_KEYS = ("transceiver", "mode", "ghz")
_ALIKE = {"a", "z", "gbps", "mode"}  # in the two legs of one service
_SKETCH_DEGREES = 10
_OPEN_SEA_DEGREES = 4  # there is no land this near to 0, 0


def known_points(points: dict[str, Point | None]) -> tuple[dict[str, Point | None], Points]:
    """GNPy calls every position degrees, with 0, 0 for none; sketches stay near that point."""
    values = [value for point in points.values() if point for value in point]
    reach = _SKETCH_DEGREES if all(value.is_integer() for value in values) else _OPEN_SEA_DEGREES
    if any(values) and max(map(abs, values)) <= reach:
        return points, "diagram"
    return {key: None if point == (0, 0) else point for key, point in points.items()}, "degrees"


def course_through(points: Sequence[Point | None], kind: Points) -> list[Point] | None:
    """Return the course of a line through its huts, if they and its ends are on the globe."""
    placed = [point for point in points if point and point != (0, 0)]
    known = kind == "degrees" and points[0] and points[-1] and on_globe(placed)
    return placed if known and len(set(placed)) > 2 else None


def total_km(spans: Sequence[float | None]) -> float | None:
    return None if None in spans else round(sum(filter(None, spans)), 6)


def link_labels(contents: Contents) -> dict[frozenset[str], str]:
    """What a route calls the link between two sites."""
    return {frozenset((k.a, k.z)): f"{k.a}–{k.z}" for k in reversed(contents.links)}


def via(a: str, z: str, huts: Sequence[str]) -> str | None:
    """Return what to call a line through amplifier or splice sites, the same from either end."""
    if a > z:
        a, z, huts = z, a, huts[::-1]
    return f"{a[:60]}–{z[:60]} via {huts[0][:60]}" if huts else None


def unwrapped(data: dict[str, Any], root: str) -> dict[str, Any]:
    """Return the part of GNPy's JSON that its YANG and API forms keep under `root`."""
    data = inner(data, _API_ROOT) or data
    return inner(data, root) or data


@dataclass
class GnpyRequests:
    """Service rows, and the groups of them that are to be routed apart."""

    rows: Rows
    disjoint: list[list[str]]
    sharing_no_site: Sequence[list[str]] = ()  # those of the groups that must share no node

    def add_to(self, contents: Contents, reading: Reading) -> None:
        """Two requests that are alike but for being disjoint are one service, protected 1+1."""
        rows, routes = self.rows, self.rows.column("route")
        self._take_modes(reading)
        index = {name: position for position, name in enumerate(rows.column("name"))}
        protection: list[Any] = [None] * len(rows)
        spare: list[Any] = [None] * len(rows)
        strict = {tuple(sorted(set(group))) for group in self.sharing_no_site}
        partners, unkept = set(), []
        for group in dict.fromkeys(tuple(sorted(set(group))) for group in self.disjoint):
            pair = sorted(index[name] for name in group if name in index)
            if len(group) == 2 and self._are_twins(pair) and not any(protection[i] for i in pair):
                protection[pair[0]] = protection[pair[1]] = "1+1"
                spare[pair[0]] = routes[pair[1]]
                partners.add(pair[1])
                self._keep_what_both_avoid(pair[0], pair[1], reading)
                contents.site_disjoint |= group in strict
            else:
                unkept.append(" and ".join(group))
        if partners:
            reading.warn(
                f"in {counted(len(partners), 'pair')}, two disjoint requests became one "
                "1+1 service, under the first one's id."
            )
        if unkept:
            reading.caveat(f"these requests are not kept disjoint, as it asks: {some(unkept)}.")
        rows.columns |= {"protection": protection, "protection_route": spare}
        rows.headings["protection_route"] = rows.headings.get("route", "")
        contents.services = rows.without(partners)
        contents.unused_demands = len(partners)

    def _keep_what_both_avoid(self, first: int, second: int, reading: Reading) -> None:
        if (avoid := self.rows.columns.get("avoid")) and (
            own := sorted(set(avoid[first]) ^ set(avoid[second]))
        ):
            avoid[first] = Waypoints(node for node in avoid[first] if node not in own)
            reading.caveat(
                f"what only one leg of a 1+1 pair must avoid is not kept: {some(map(quoted, own))}."
            )

    def _are_twins(self, pair: list[int]) -> bool:
        columns = self.rows.columns
        alike = all(len({columns[key][i] for i in pair}) == 1 for key in columns.keys() & _ALIKE)
        return len(pair) == 2 and alike

    def _take_modes(self, reading: Reading) -> None:
        """With an equipment library, a request that names one of its modes is held to it."""
        library, columns = reading.gnpy_equipment(), self.rows.columns
        asked = list(zip(*map(self.rows.column, _MODE_KEYS), strict=True))
        kept = {own: library.mode_for(*own) if library else None for own in asked}
        modes = (
            " ".join(filter(None, [kind, mode, ghz and f"at {ghz:g} GHz"]))
            for (kind, mode, ghz), name in kept.items()
            if not name and (mode or kind != OWN_TRANSCEIVER)
        )
        if (named := [quoted(mode) for mode in modes if mode]) and library:
            reading.caveat(f"these name no mode of the library, and may take any: {some(named)}.")
        elif named:
            reading.caveat(
                f"its transceivers' types, modes and spacings are not kept: {some(named)}. "
                "A request takes its Gb/s in lightpaths of the line rate, one channel each."
            )
        for key in _MODE_KEYS:
            columns.pop(key, None)
        if library:
            columns["mode"] = [kept[own] for own in asked]
