"""The tables of a scenario: their columns, and a row as cells to show and as a checked entry."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pydantic import ValidationError

from wdmsim.formats import schema
from wdmsim.formats.tables.cells import Terahertz, split_list
from wdmsim.formats.tables.headings import COLUMNS, KnownColumn
from wdmsim.formats.validation import explain
from wdmsim.formats.writers.cells import rows_of
from wdmsim.model.fields import Name, ScenarioTable, clean

_LOWEST_THZ = 100


class GrowthEntry(ScenarioTable):
    name: Name
    growth: schema.Growth


@dataclass(frozen=True, eq=False)
class Kind:
    """A table, which a scenario lists at `path`."""

    title: str
    path: tuple[str, ...]
    entry: type[ScenarioTable]
    columns: tuple[KnownColumn, ...]

    def column(self, key: str | None) -> KnownColumn | None:
        return next((column for column in self.columns if column.key == key), None)


_TRACE_COLUMNS = tuple(column for column in COLUMNS["trace"] if column.written)
_SERVICE_COLUMNS = tuple(column for column in COLUMNS["services"] if column.written)
_GROWTH_COLUMNS = (
    KnownColumn("name", "Site", "name"),
    KnownColumn("growth", "Growth (% a year)", "number"),
)
_EVENT_COLUMNS = (
    KnownColumn("at", "After", "text"),
    KnownColumn("load", "Load factor", "number"),
    KnownColumn("add_fiber", "Or light a pair on", "names"),
    KnownColumn("cut", "Or cut", "names"),
    KnownColumn("repair", "Or repair", "names"),
)
LINK_KEYS = ("add_fiber", "cut", "repair")  # each takes one name, or a link's two ends

SITES = Kind("Sites", ("network", "sites"), schema.SiteEntry, COLUMNS["sites"])
LINKS = Kind("Links", ("network", "links"), schema.LinkEntry, COLUMNS["links"])
SERVICES = Kind("Services", ("traffic", "services"), schema.ServiceEntry, _SERVICE_COLUMNS)
MATRIX = Kind("Matrix", ("traffic", "matrix"), schema.WeightEntry, COLUMNS["matrix"])
TRACE = Kind("Trace", ("traffic", "trace"), schema.RequestEntry, _TRACE_COLUMNS)
GROWTH = Kind("Growth by site", ("traffic", "site_growth"), GrowthEntry, _GROWTH_COLUMNS)
EVENTS = Kind("Events", ("events",), schema.EventEntry, _EVENT_COLUMNS)
KINDS = (SITES, LINKS, SERVICES, MATRIX, TRACE, GROWTH, EVENTS)


@dataclass(frozen=True)
class Row:
    """One entry as a scenario would write it, right or wrong. A row is checked only once."""

    kind: Kind
    keys: Mapping[str, Any]

    def cells(self) -> dict[str, Any]:
        """What each column shows."""
        columns = self.kind.columns
        (shown,) = rows_of([self.keys], columns)
        cells = {column.key: cell for column, cell in zip(columns, shown, strict=True)}
        if "at" in cells:
            cells["at"] = duration_text(cells["at"])
        if cells.get("growth"):
            cells["growth"] = round(cells["growth"] * 100, 10)
        return cells

    def with_cells(self, cells: Mapping[str, Any]) -> "Row":
        """With what was typed into some columns. The other keys stay exactly as they are."""
        typed = {c.key: _value(c, cells[c.key]) for c in self.kind.columns if c.key in cells}
        keys = {**self.keys, **typed}
        return Row(self.kind, {key: value for key, value in keys.items() if value is not None})

    @cached_property
    def checked(self) -> tuple[Any, dict[str | None, str]]:
        """The entry without its wrong cells, or None if it needs them; and what is wrong."""
        later = _for_the_network_to_check(self.keys)
        keys = {key: value for key, value in self.keys.items() if key not in later}
        wrong: dict[str | None, str] = {}
        while self.keys:
            try:
                entry = self.kind.entry.model_validate(keys)
                return entry.model_copy(update=later) if later else entry, wrong
            except ValidationError as failure:
                found = _by_column(failure)
            if None in found and wrong:  # it follows from leaving a wrong cell out
                del found[None]
            wrong = found | wrong
            if not found.keys() & keys.keys():
                break
            keys = {key: value for key, value in keys.items() if key not in found}
        return _bare_site(keys) if self.kind is SITES else None, wrong


def duration_text(value: Any) -> Any:
    """Days in the largest unit that holds them whole. Text stays as it was typed."""
    if not isinstance(value, int | float):
        return value
    for unit, count in (("y", value / 365), ("d", value), ("h", value * 24), ("min", value * 1440)):
        if count >= 1 and abs(count - round(count)) < 1e-9:
            return f"{round(count)} {unit}"
    return f"{value:g} d"


def _value(column: KnownColumn, cell: Any) -> Any:
    if isinstance(cell, str):
        cell = clean(cell) or None
    if column.key == "growth":
        return cell and cell / 100
    if cell is None or column.holds not in ("names", "wholes", "flag", "channel"):
        return cell
    if column.holds == "flag":
        return {"yes": True, "no": False}.get(cell, cell)
    if column.holds == "channel":
        return Terahertz(cell) if cell > _LOWEST_THZ and cell % 1 else cell
    if column.holds == "wholes":
        return channel_list(cell)
    items = split_list(cell) or [item for part in re.split("[,;|]", cell) if (item := part.strip())]
    return items[0] if column.key in LINK_KEYS and len(items) == 1 else items


def channel_list(text: str) -> list[int | str]:
    """Channels typed as "1, 2, 5-8". What is neither a number nor a range stays, to be reported."""
    channels: list[int | str] = []
    for part in re.sub(r"\s*[-–]\s*", "-", text).replace(",", " ").replace(";", " ").split():
        ends = re.fullmatch(r"([0-9]{1,4})(?:-([0-9]{1,4}))?", part)
        span = range(int(ends[1]), int(ends[2] or ends[1]) + 1) if ends else ()
        channels += span or [part]
    return channels


def _for_the_network_to_check(keys: Mapping[str, Any]) -> dict[str, Any]:
    """A route in one piece of text, and a channel in THz: a table may hold them, as a file may."""
    kinds = {"route": str | tuple, "wavelength": Terahertz}
    kinds |= {f"protection_{key}": kind for key, kind in kinds.items()}
    return {key: keys[key] for key, kind in kinds.items() if isinstance(keys.get(key), kind)}


def _by_column(failure: ValidationError) -> dict[str | None, str]:
    errors = failure.errors(include_url=False)
    return {str(e["loc"][0]) if e["loc"] else None: explain(e, list(e["loc"])) for e in errors}


def _bare_site(keys: Mapping[str, Any]) -> schema.SiteEntry | None:
    """A site with wrong coordinates is still a site, or all its links would be mistakes too."""
    return schema.SiteEntry(name=keys["name"]) if "name" in keys else None
