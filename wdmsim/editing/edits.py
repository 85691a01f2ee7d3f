"""A scenario taken apart into settings and tables. Each change makes a new one."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from wdmsim.editing.cells import mark_of
from wdmsim.editing.choices import chosen_document
from wdmsim.editing.directions import paired
from wdmsim.editing.renaming import renamed, with_former_names
from wdmsim.editing.rows import (
    BANDS,
    GROWTH,
    KINDS,
    LINKS,
    MATRIX,
    MODES,
    RATES,
    SERVICES,
    SITES,
    Kind,
    Row,
)
from wdmsim.formats.scenario_reader import read_scenario
from wdmsim.formats.schema import as_table
from wdmsim.formats.tables.headings import KnownColumn
from wdmsim.model.network import Network
from wdmsim.model.optics import LINE_KEYS
from wdmsim.model.retuning import REGENERATORS
from wdmsim.model.scenario import Caveat, Scenario

OWN_MATRIX = "table"  # the value of traffic.matrix that stands for the Matrix table


@dataclass(frozen=True)
class Edits:
    settings: Mapping[str, Any]  # by dotted key, as "network.grid.first_thz"
    tables: Mapping[Kind, tuple[Row, ...]]
    notes: tuple[str, ...] = ()  # what was merged, dropped or assumed in reading the source
    strays: tuple[str, ...] = ()  # the source's mistakes that no cell or field can hold
    unpaired: bool = False  # whether a file's links may still be listed once in each direction
    last_grid: Network | None = (
        None  # that the channels are on, while the grid's settings are wrong
    )
    files: Mapping[str, bytes] = field(default_factory=dict, compare=False, repr=False)  # uploads
    by_hand: bool = field(default=False, compare=False)  # whether it was changed since its opening

    @staticmethod
    def of(scenario: Scenario) -> "Edits":
        """Warnings that a check gives anew are no notes, so that they go once they are mended."""
        document = chosen_document(scenario)
        anew = read_scenario(document).scenario.warnings if scenario.warnings else ()
        notes = tuple(warning for warning in scenario.warnings if warning not in anew)
        return replace(Edits.of_document(document), notes=notes)

    @staticmethod
    def of_document(document: Mapping[str, Any]) -> "Edits":
        """Return the edits for a document that names no file."""
        settings = dict(_dotted(document))
        settings.pop("format", None)
        tables = {}
        for kind in KINDS:
            entries = settings.get(key := ".".join(kind.path), [])
            if kind is GROWTH:
                entries = [{"name": name, "growth": rate} for name, rate in dict(entries).items()]
            listed = not isinstance(entries, str)
            tables[kind] = (
                tuple(Row(kind, as_table(kind.path, keys)) for keys in entries) if listed else ()
            )
            if listed:
                settings.pop(key, None)
        settings.setdefault("traffic.matrix", OWN_MATRIX if tables[MATRIX] else "uniform")
        return Edits(settings, tables)

    def uses(self, kind: Kind) -> bool:
        """Return whether a table counts. The matrix waits while requests divide another way."""
        return kind is not MATRIX or self.settings.get("traffic.matrix") == OWN_MATRIX

    def has(self, kind: Kind) -> bool:
        """Return whether a table has a row that is filled in."""
        return any(row.keys for row in self.tables[kind])

    @property
    def is_flexible(self) -> bool:
        """Whether a lightpath at the line rate may take more than one channel."""
        return self.has(BANDS) or self.has(MODES) or bool(self.settings.get("network.guard_slots"))

    def columns(self, kind: Kind, groups: Iterable[str] = ()) -> tuple[KnownColumn, ...]:
        """Return a table's columns, without those that have no use and are not in `groups`."""
        used = {key for row in self.tables[kind] for key in row.keys}
        wanted = {
            "bands": self.has(BANDS),
            "mode": self.has(MODES),
            "protection_mode": self.has(MODES),
        }
        checks_quality = any("osnr_db" in row.keys for row in self.tables[MODES])
        wanted |= dict.fromkeys(LINE_KEYS, checks_quality)
        wanted["regenerators"] = self.has(MODES)
        if kind is SERVICES:
            allowed = (row.keys.get("regenerators") for row in self.tables[SITES])
            regenerates = bool(self.settings.get("network.regenerators")) or any(allowed)
            wanted |= dict.fromkeys(REGENERATORS.values(), regenerates)
        asked = {"", *groups}
        flexible = self.is_flexible or self.has(RATES)
        return tuple(
            c
            for c in kind.columns
            if c.key in used
            or (not c.rare and c.group in asked and (not c.flexible or wanted.get(c.key, flexible)))
        )

    def with_settings(self, changes: Mapping[str, Any]) -> "Edits":
        """A value of None takes a key back to its default."""
        settings = {k: v for k, v in {**self.settings, **changes}.items() if v is not None}
        return replace(self, settings=settings, by_hand=True)

    def with_rows(self, kind: Kind, rows: Iterable[Row]) -> "Edits":
        """A site that has a new name in its old row is renamed in the other tables too."""
        tables = {**self.tables, kind: tuple(rows)}
        if kind is SITES:
            tables[SITES], names = with_former_names(self.tables[SITES], tables[SITES])
            for other in set(KINDS) - {SITES} if names else ():
                tables[other] = tuple(renamed(row, names) for row in tables[other])
        return replace(self, tables=tables, by_hand=True).with_directions_paired()

    def with_directions_paired(self) -> "Edits":
        """Once a file's links are right, join their directions as reading the file would have."""
        if not (self.unpaired and (found := paired(self.tables[LINKS], self.tables[SITES]))):
            return self
        links, notes = found
        tables = {**self.tables, LINKS: links}
        return replace(self, tables=tables, notes=self.notes + notes, unpaired=False)

    def without_strays(self) -> "Edits":
        left_out = (Caveat(f"Left out: {stray}") for stray in self.strays)
        return replace(self, strays=(), notes=(*self.notes, *left_out), by_hand=True)


def nested(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return dotted keys as tables within tables."""
    document: dict[str, Any] = {}
    for dotted, value in settings.items():
        *parents, key = dotted.split(".")
        table = document
        for parent in parents:
            table = table.setdefault(parent, {})
        table[key] = value
    return document


def changed_rows(
    kind: Kind, rows: Sequence[Row], shown: Sequence[int], changes: Mapping[str, Any]
) -> list[Row]:
    """Return all the rows, after a table editor has made `changes` to those at `shown`."""
    marks = marks_of(kind, changes)
    edited = list(rows)
    for position, cells in changes.get("edited_rows", {}).items():
        index = shown[int(position)]
        edited[index] = edited[index].with_cells(cells, marks)
    deleted = {shown[position] for position in changes.get("deleted_rows", ())}
    added = (Row(kind, {}).with_cells(cells, marks) for cells in changes.get("added_rows", ()))
    return [*(row for index, row in enumerate(edited) if index not in deleted), *added]


def typed_rows(changes: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    return [*changes.get("edited_rows", {}).values(), *changes.get("added_rows", ())]


def marks_of(kind: Kind, changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return each column's decimal mark, as what was typed or pasted into it shows it."""
    typed = typed_rows(changes)
    return {c.key: mark_of(cells.get(c.key) for cells in typed) for c in kind.columns}


def _dotted(table: Mapping[str, Any], prefix: str = "") -> Iterable[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict) and key not in (GROWTH.path[-1], "noise_figure_db", "budget"):
            yield from _dotted(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
