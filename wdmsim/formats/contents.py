"""What a source holds, by name and not yet checked against a network."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from wdmsim.formats.mistakes import Place
from wdmsim.formats.schema import LinkEntry, SiteEntry
from wdmsim.model.fields import ScenarioTable

Kind = Literal["sites", "links", "services", "matrix", "trace", "modes"]

PROTECTION = "protection_"  # before the key of a leg's route or channel


class Waypoints(tuple[str, ...]):
    """What a route must pass, which may be less than all of it."""


@dataclass
class Rows:
    """Entries as columns, with None for an empty cell, and the place that each came from."""

    columns: dict[str, list[Any]]
    origin: Place
    numbers: Sequence[int] = ()  # each entry's row in a sheet, or its place in a list
    items: Sequence[str] = ()  # or what to call it
    headings: dict[str, str] = field(default_factory=dict)
    square: bool = False  # a table of sites by sites, whose columns are headed by the Z ends
    labels: Sequence[str] = ()  # those Z ends
    unit_gbps: float | None = None  # of the column `weight`, where the source states it
    dated: bool = False  # whether `arrival` is a date, as its ordinal and fraction of a day
    second_rows: dict[int, int] = field(default_factory=dict)  # a working row's protection row
    open_ends: bool = False  # whether a row may lack its ends, to cease a circuit by its name

    @staticmethod
    def of_entries(entries: Sequence[ScenarioTable], *path: str) -> "Rows":
        """A scenario's own list, which stands at `path`."""
        keys = type(entries[0]).model_fields if entries else ("a", "z")
        columns = {key: [getattr(entry, key) for entry in entries] for key in keys}
        return Rows(columns, Place(path=path), range(len(entries)))

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def column(self, key: str) -> list[Any]:
        return self.columns.get(key) or [None] * len(self)

    def without(self, dropped: set[int]) -> "Rows":
        def kept(values: Sequence[Any]) -> list[Any]:
            return [value for index, value in enumerate(values) if index not in dropped]

        columns = {key: kept(values) for key, values in self.columns.items()}
        return replace(self, columns=columns, numbers=kept(self.numbers), items=kept(self.items))

    def heading_place(self, key: str) -> Place:
        return replace(self.origin, column=self.headings.get(key))

    def place(self, index: int, key: str | None = None) -> Place:
        if self.origin.path:
            position = self.numbers[index] if self.numbers else index
            return replace(self.origin, path=(*self.origin.path, position, *filter(None, [key])))
        if self.items:
            return replace(self.origin, item=self.items[index])
        row = self.numbers[index] if self.numbers else None
        if key and key.startswith(PROTECTION) and row in self.second_rows:
            row, key = self.second_rows[row], key.removeprefix(PROTECTION)
        across = self.square and key != "a"
        heading = self.columns["z"][index] if across else self.headings.get(key or "")
        return replace(self.origin, row=row, column=heading)


@dataclass
class Contents:
    """A file's, a built-in topology's or a generator's network and traffic. Any part may lack."""

    sites: list[SiteEntry] = field(default_factory=list)
    links: list[LinkEntry] = field(default_factory=list)
    link_places: list[tuple[Place, Place]] = field(default_factory=list)  # of each one's two ends
    matrix: Rows | None = None  # one-way demands: a, z, weight
    services: Rows | None = None
    orders: list[Rows] = field(default_factory=list)  # further tables of services
    trace: Rows | None = None
    settings: dict[str, Any] = field(default_factory=dict)  # scenario keys that it states, dotted
    aliases: dict[str, str] = field(default_factory=dict)  # equipment: the site or link it is at
    unused_demands: int = 0  # read, but left out of `matrix` and `services`
    # Sites made up for the unnamed ends of drawn lines, and how near a named one may replace each.
    loose_ends: dict[str, float] = field(default_factory=dict)
    site_disjoint: bool = False  # whether it asks that its 1+1 services' legs share no site
    format: str = ""

    @property
    def service_tables(self) -> list[Rows]:
        return [self.services, *self.orders] if self.services else []

    @property
    def demand_count(self) -> int:
        """The entries read, neither merged nor doubled."""
        tables = (self.matrix, self.services, *self.orders, self.trace)
        return self.unused_demands + sum(len(rows) for rows in tables if rows)
