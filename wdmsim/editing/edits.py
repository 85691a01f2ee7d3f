"""A scenario taken apart into settings and tables. Each change makes a new one."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from wdmsim.editing.rows import EVENTS, GROWTH, KINDS, LINK_KEYS, MATRIX, SERVICES, SITES, Kind, Row
from wdmsim.formats.scenario_reader import read_scenario
from wdmsim.formats.scenario_writer import to_document
from wdmsim.model.scenario import Scenario

OWN_MATRIX = "table"  # the value of traffic.matrix that stands for the Matrix table


@dataclass(frozen=True)
class Edits:
    settings: Mapping[str, Any]  # by dotted key, as "network.grid.first_thz"
    tables: Mapping[Kind, tuple[Row, ...]]
    notes: tuple[str, ...] = ()  # what was merged, dropped or assumed in reading the source

    @staticmethod
    def of(scenario: Scenario) -> "Edits":
        """Warnings that a check gives anew are no notes, so that they go once they are mended."""
        document = to_document(scenario)
        _restore_default_fibers(document["network"], scenario.default_fiber_links)
        anew = read_scenario({"network": document["network"]}).scenario.warnings
        notes = tuple(warning for warning in scenario.warnings if warning not in anew)
        return replace(Edits.of_document(document), notes=notes)

    @staticmethod
    def of_document(document: Mapping[str, Any]) -> "Edits":
        """From a document that names no file."""
        settings = dict(_dotted(document))
        tables = {}
        for kind in KINDS:
            entries = settings.get(key := ".".join(kind.path), [])
            if kind is GROWTH:
                entries = [{"name": name, "growth": rate} for name, rate in dict(entries).items()]
            listed = not isinstance(entries, str)
            tables[kind] = tuple(Row(kind, keys) for keys in entries) if listed else ()
            if listed:
                settings.pop(key, None)
        settings.setdefault("traffic.matrix", OWN_MATRIX if tables[MATRIX] else "uniform")
        return Edits(settings, tables)

    def with_settings(self, changes: Mapping[str, Any]) -> "Edits":
        """A value of None takes a key back to its default."""
        settings = {**self.settings, **changes}
        return replace(self, settings={k: v for k, v in settings.items() if v is not None})

    def with_rows(self, kind: Kind, rows: Iterable[Row]) -> "Edits":
        """A site that has a new name in its old row is renamed in the other tables too."""
        tables = {**self.tables, kind: tuple(rows)}
        if kind is SITES and (names := _renamed_sites(self.tables[SITES], tables[SITES])):
            for other in set(KINDS) - {SITES}:
                tables[other] = tuple(_with_sites(row, names) for row in tables[other])
        return replace(self, tables=tables)


def changed_rows(
    kind: Kind, rows: Sequence[Row], shown: Sequence[int], changes: Mapping[str, Any]
) -> list[Row]:
    """All the rows, after a table editor has made `changes` to those at the indices `shown`."""
    edited = list(rows)
    for position, cells in changes.get("edited_rows", {}).items():
        index = shown[int(position)]
        edited[index] = edited[index].with_cells(cells)
    deleted = {shown[position] for position in changes.get("deleted_rows", ())}
    added = (Row(kind, {}).with_cells(cells) for cells in changes.get("added_rows", ()))
    return [*(row for index, row in enumerate(edited) if index not in deleted), *added]


def _restore_default_fibers(network: dict[str, Any], unstated: Sequence[int]) -> None:
    """Links that state no fibers go on following `network.fibers`, unless they were fitted."""
    links = [network["links"][link] for link in unstated]
    if len({link["fibers"] for link in links}) == 1:
        for link in links:
            network["fibers"] = link.pop("fibers")


def _dotted(table: Mapping[str, Any], prefix: str = "") -> Iterable[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict) and key != GROWTH.path[-1]:
            yield from _dotted(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _renamed_sites(before: Sequence[Row], after: Sequence[Row]) -> dict[str, str]:
    old, new = ([row.keys.get("name", "") for row in rows] for rows in (before, after))
    gone, come = set(old) - {*new, ""}, set(new) - {*old, ""}
    pairs = zip(old, new, strict=True) if len(old) == len(new) else ()
    return {was: now for was, now in pairs if was in gone and now in come}


def _with_sites(row: Row, names: Mapping[str, str]) -> Row:
    def renamed(value: Any) -> Any:
        if isinstance(value, list):
            return [names.get(step, step) for step in value]
        if isinstance(value, str) and value not in names and "|" in value:  # a typed route
            return " | ".join(names.get(step.strip(), step.strip()) for step in value.split("|"))
        return names.get(value, value)

    own = {GROWTH: ("name",), EVENTS: LINK_KEYS, SERVICES: ("a", "z", "route", "protection_route")}
    naming = own.get(row.kind, ("a", "z"))
    keys = {key: renamed(value) if key in naming else value for key, value in row.keys.items()}
    return row if keys == row.keys else Row(row.kind, keys)
