"""What GNPy's workbooks and JSON have in common: places, lines of spans and requests."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from wdmsim.formats.contents import Contents, Rows
from wdmsim.formats.mistakes import some
from wdmsim.formats.readers.graph import Point, Points
from wdmsim.formats.reading import Reading

_SKETCH_DEGREES = 10
_OPEN_SEA_DEGREES = 4  # there is no land this near to 0, 0


def known_points(points: dict[str, Point | None]) -> tuple[dict[str, Point | None], Points]:
    """GNPy calls every position degrees, with 0, 0 for none; sketches stay near that point."""
    values = [value for point in points.values() if point for value in point]
    reach = _SKETCH_DEGREES if all(value.is_integer() for value in values) else _OPEN_SEA_DEGREES
    if any(values) and max(map(abs, values)) <= reach:
        return points, "diagram"
    return {key: None if point == (0, 0) else point for key, point in points.items()}, "degrees"


def total_km(spans: Sequence[float | None]) -> float | None:
    return None if None in spans else round(sum(filter(None, spans)), 6)


def link_labels(contents: Contents) -> dict[frozenset[str], str]:
    """What a route calls the link between two sites."""
    return {frozenset((k.a, k.z)): f"{k.a}–{k.z}" for k in reversed(contents.links)}


@dataclass
class GnpyRequests:
    """Service rows, and the groups of them that are to be routed apart."""

    rows: Rows
    disjoint: list[list[str]]

    def add_to(self, contents: Contents, reading: Reading) -> None:
        """Two requests that are alike but for being disjoint are one service, protected 1+1."""
        rows = self.rows
        index = {name: position for position, name in enumerate(rows.column("name"))}
        protection: list[Any] = [None] * len(rows)
        partners, unkept = set(), []
        for group in dict.fromkeys(tuple(sorted(set(group))) for group in self.disjoint):
            pair = sorted(index[name] for name in group if name in index)
            if len(group) == 2 and self._are_twins(pair) and not any(protection[i] for i in pair):
                protection[pair[0]] = protection[pair[1]] = "1+1"
                partners.add(pair[1])
            else:
                unkept.append(" and ".join(group))
        if partners:
            reading.warn(f"{len(partners):,} pairs of disjoint requests became 1+1 services.")
        if unkept:
            reading.caveat(f"these requests are not kept disjoint, as it asks: {some(unkept)}.")
        rows.columns["protection"] = protection
        contents.services = rows.without(partners)
        contents.unused_demands = len(partners)

    def _are_twins(self, pair: list[int]) -> bool:
        columns = self.rows.columns
        alike = all(len({columns[key][i] for i in pair}) == 1 for key in ("a", "z", "gbps"))
        return len(pair) == 2 and alike and not any(columns["route"][i] for i in pair)
