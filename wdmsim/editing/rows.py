"""The tables of a scenario: their columns, and a row as cells to show and as a checked entry."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from pydantic import ValidationError

from wdmsim.editing.cells import cell_text, cell_value, clients_in
from wdmsim.formats import schema
from wdmsim.formats.lenient import Unread
from wdmsim.formats.tables.cells import Terahertz
from wdmsim.formats.tables.headings import COLUMNS, GBPS, KnownColumn
from wdmsim.formats.validation import explain
from wdmsim.model.fields import Name, ScenarioTable

# What stands for a wrong cell while the rest is checked, where its lack would be a mistake too.
_STAND_INS = {"km": 1.0, "lat": 0.0, "lon": 0.0}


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


def _columns(table: Any) -> tuple[KnownColumn, ...]:
    """A site's place on a diagram has no column, and is kept as it is."""
    columns = [c for c in COLUMNS[table] if c.written and c.key not in ("x", "y")]
    first = ("name", "a", "z", "count", "gbps")  # a group that is asked for then comes into view
    later = table == "services" and (lambda c: 0 if c.key in first else 1 if c.group else 2)
    return tuple(sorted(columns, key=later) if later else columns)


_GROWTH_COLUMNS = (
    KnownColumn("name", "Site", "name"),
    KnownColumn("growth", "Growth (% a year)", "number"),
)
_BAND_COLUMNS = (
    KnownColumn("name", "Name", "name"),
    KnownColumn("first_thz", "Lower edge (THz)", "number", units={"thz": 1.0}),
    KnownColumn("slots", "Slots", "whole"),
)
_RATE_COLUMNS = (
    KnownColumn("gbps", "Gb/s", "number", units=GBPS),
    KnownColumn("weight", "Weight", "number"),
)
_EVENT_COLUMNS = (
    KnownColumn("at", "After", "text"),
    KnownColumn("load", "Load factor", "number"),
    KnownColumn("add_fiber", "Or light a pair on", "names"),
    KnownColumn("cut", "Or cut", "names"),
    KnownColumn("repair", "Or repair", "names"),
    KnownColumn("let_in", "Or let in", "text"),
)

SITES = Kind("Sites", ("network", "sites"), schema.SiteEntry, _columns("sites"))
LINKS = Kind("Links", ("network", "links"), schema.LinkEntry, _columns("links"))
SERVICES = Kind("Services", ("traffic", "services"), schema.ServiceEntry, _columns("services"))
MATRIX = Kind("Matrix", ("traffic", "matrix"), schema.WeightEntry, _columns("matrix"))
TRACE = Kind("Trace", ("traffic", "trace"), schema.RequestEntry, _columns("trace"))
GROWTH = Kind("Growth by site", ("traffic", "site_growth"), GrowthEntry, _GROWTH_COLUMNS)
EVENTS = Kind("Events", ("events",), schema.EventEntry, _EVENT_COLUMNS)
BANDS = Kind("Bands", ("network", "bands"), schema.BandEntry, _BAND_COLUMNS)
MODES = Kind("Modes", ("equipment", "modes"), schema.ModeEntry, _columns("modes"))
RATES = Kind("Mix of rates", ("traffic", "rates"), schema.RateEntry, _RATE_COLUMNS)
KINDS = (SITES, LINKS, SERVICES, MATRIX, TRACE, GROWTH, RATES, BANDS, MODES, EVENTS)


@dataclass(frozen=True)
class Row:
    """One entry as a scenario would write it, right or wrong. A row is checked only once."""

    kind: Kind
    keys: Mapping[str, Any]
    former: str | None = field(default=None, compare=False)  # a site's name in the other tables

    def cells(self) -> dict[str, str | None]:
        """Return what each column shows."""
        keys = self.keys
        return {
            c.key: cell_text(c, keys[c.key]) if c.key in keys else None for c in self.kind.columns
        }

    def with_cells(self, cells: Mapping[str, Any], marks: Mapping[str, Any] | None = None) -> "Row":
        """Return the row with what was typed into some columns. The rest stays exactly as it is."""
        shown, marks = self.cells(), marks or {}
        typed = {
            column.key: cell_value(column, cells[column.key], marks.get(column.key, "point"))
            for column in self.kind.columns
            if cells.get(column.key, shown[column.key]) != shown[column.key]
        }
        for column in self.kind.columns if self.kind is SERVICES else ():
            is_rate = column.key in typed and column.key in ("gbps", "client_gbps")
            if is_rate and (clients := clients_in(column, cells.get(column.key))):
                typed |= {"gbps": None, "client_gbps": clients.each}
                typed |= {"count": clients.times} if clients.times != 1 else {}
        keys = {key: value for key, value in {**self.keys, **typed}.items() if value is not None}
        return Row(self.kind, keys, self.former)

    @cached_property
    def checked(self) -> tuple[Any, dict[str | None, str]]:
        """The entry without its wrong cells, or None if it needs them; and what is wrong."""
        later = _for_the_network_to_check(self.keys)
        wrong: dict[str | None, str] = {
            key: value.problem for key, value in self.keys.items() if isinstance(value, Unread)
        }
        keys = {k: value for k, value in self.keys.items() if k not in later and k not in wrong}
        while self.keys:
            try:
                entry = self.kind.entry.model_validate(keys)
                later |= {key: value for key, value in _STAND_INS.items() if key in wrong}
                return entry.model_copy(update=later) if later else entry, wrong
            except ValidationError as failure:
                found = _by_column(failure)
            if None in found and wrong:  # it follows from leaving a wrong cell out
                del found[None]
            wrong = found | wrong
            if not found.keys() & keys.keys():
                break
            keys = {key: value for key, value in keys.items() if key not in found}
        return self._bare_site(keys), wrong

    def _bare_site(self, keys: Mapping[str, Any]) -> schema.SiteEntry | None:
        """A site with a wrong cell is still a site, or all its links would be mistakes too."""
        if self.kind is not SITES or not (name := keys.get("name", self.former)):
            return None
        return schema.SiteEntry(name=name, lat=_STAND_INS["lat"], lon=_STAND_INS["lon"])


def _for_the_network_to_check(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Sites in one piece of text, and a channel in THz: a table may hold them, as a file may."""
    kinds = {"route": str, "wavelength": Terahertz}
    kinds |= {f"protection_{key}": kind for key, kind in kinds.items()}
    kinds |= {"via": str, "avoid": str}
    held = {key: keys[key] for key, kind in kinds.items() if isinstance(keys.get(key), kind)}
    return {key: value for key, value in held.items() if not isinstance(value, Unread)}


def _by_column(failure: ValidationError) -> dict[str | None, str]:
    errors = failure.errors(include_url=False)
    return {str(e["loc"][0]) if e["loc"] else None: explain(e, list(e["loc"])) for e in errors}
