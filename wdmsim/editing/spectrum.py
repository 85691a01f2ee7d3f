"""Edits of bands, slots and modes. Pins and reservations are kept, by being written in THz."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from wdmsim.editing.cells import plain
from wdmsim.editing.checking import Flaw, draft_of
from wdmsim.editing.edits import Edits
from wdmsim.editing.retuning import GRID_KEYS, grid_of, regridded, with_segments
from wdmsim.editing.rows import BANDS, LINKS, MODES, SERVICES, Kind, Row
from wdmsim.formats.tables.cells import Terahertz
from wdmsim.model.catalogue import STANDARD_MODES
from wdmsim.model.fields import fold
from wdmsim.model.network import Network
from wdmsim.model.retuning import FREQUENCIES, LEGS, REGENERATORS, ranges_of
from wdmsim.model.scenario import Caveat
from wdmsim.optics.tuning import tuner_of

_OF_BANDS = ("network.slot_ghz", "network.guard_slots")
_NUMBERS_KEPT = Caveat(
    "The grid was changed while the scenario had mistakes, so services kept their slot numbers, "
    "and may be on other frequencies."
)


def with_bands(edits: Edits, names: Sequence[str]) -> Edits:
    """Return the edits on a flexible grid with these bands or, with none, on a fixed grid."""
    listed = {row.keys.get("name"): row for row in edits.tables[BANDS]}
    rows = [listed.get(name) or Row(BANDS, {"name": name}) for name in names]
    changed = with_table(edits, BANDS, rows)
    return changed.with_rows(LINKS, (_lit_among(row, names) for row in changed.tables[LINKS]))


def standard_rows() -> tuple[Row, ...]:
    """Return the standard catalogue as rows of the modes."""
    return tuple(Row(MODES, plain(asdict(mode))) for mode in STANDARD_MODES)


def with_table(edits: Edits, kind: Kind, rows: Sequence[Row]) -> Edits:
    """Return the edits with these rows in a table. Bands and a fixed grid replace each other."""
    changed = edits.with_rows(kind, rows)
    if kind is BANDS and changed.has(BANDS) != edits.has(BANDS):
        changed = changed.with_settings(
            dict.fromkeys(GRID_KEYS if changed.has(BANDS) else _OF_BANDS)
        )
        if not changed.has(BANDS):  # as many channels as the C band holds
            changed = changed.with_settings({"network.wavelengths": 96})
    return _on_frequencies(edits, changed) if kind in (BANDS, MODES) else changed


def after_setting(key: str, before: Edits, after: Edits) -> Edits:
    """Return `after`, in which one setting differs, with its channels where they were."""
    if not (before.is_flexible or after.is_flexible):
        return regridded(before, after) if key in GRID_KEYS else after
    moves = key in (*GRID_KEYS, *_OF_BANDS, "traffic.line_rate_gbps")
    return _on_frequencies(before, after) if moves else after


def misplaced(edits: Edits, flaws: Sequence[Flaw]) -> list[tuple[int, str]]:
    """Return the row and column of each service's frequency that has a mistake."""
    cells = ((f.row, f.key) for f in flaws if f.table is SERVICES and f.row is not None and f.key)
    return [
        (row, key)
        for row, key in cells
        if isinstance(cell := edits.tables[SERVICES][row].keys.get(key), float)
        if key in FREQUENCIES.values() or isinstance(cell, Terahertz)
    ]


def _lit_among(link: Row, names: Sequence[str]) -> Row:
    if not isinstance(lit := link.keys.get("bands"), list):
        return link
    keys = {key: value for key, value in link.keys.items() if key != "bands"}
    kept = [name for name in lit if fold(str(name)) in map(fold, names)]
    return Row(LINKS, keys | {"bands": kept} if len(kept) < len(names) else keys)


def _on_frequencies(before: Edits, after: Edits) -> Edits:
    """Return `after` with THz in place of each number that would stand for another frequency."""
    old, new = grid_of(before) or before.last_grid, grid_of(after)
    if old is None:
        return after
    thz = old.frequencies_thz().tolist()
    if not (new and new.frequencies_thz().tolist()[: len(thz)] == thz):
        links = tuple(Row(LINKS, _in_thz(row.keys, "", old)) for row in after.tables[LINKS])
        settings = _in_thz(after.settings, "network.", old)
        after = replace(after, settings=settings, tables={**after.tables, LINKS: links})
    return replace(_with_pins_in_thz(before, after, thz), last_grid=None)


def _in_thz(keys: Mapping[str, Any], prefix: str, grid: Network) -> Mapping[str, Any]:
    numbers, ranges = keys.get(f"{prefix}reserved"), keys.get(f"{prefix}reserved_thz", [])
    if not (isinstance(numbers, list) and numbers and isinstance(ranges, list)):
        return keys
    if not all(type(number) is int and 1 <= number <= grid.wavelengths for number in numbers):
        return keys
    added = map(list, ranges_of(grid, (number - 1 for number in numbers)))
    others = {key: value for key, value in keys.items() if key != f"{prefix}reserved"}
    return others | {f"{prefix}reserved_thz": [*ranges, *added]}


def _with_pins_in_thz(before: Edits, after: Edits, channels_thz: list[float]) -> Edits:
    rows = list(after.tables[SERVICES])
    filled = [index for index, row in enumerate(rows) if row.keys]
    numbered = [(service, i) for service, i in enumerate(filled) if _has_numbers(rows[i])]
    old = draft_of(before) if numbered else None
    if numbered and not old and before.is_flexible:
        return replace(after, notes=tuple(dict.fromkeys((*after.notes, _NUMBERS_KEPT))))
    tuner = old and tuner_of(old.scenario)
    if tuner and (new := draft_of(after)) and tuner_of(new.scenario).has_numbers_of(tuner):
        return after

    def in_thz(service: int, leg: str, keys: dict[str, Any]) -> dict[str, Any]:
        """Return the keys of a service, or of a regenerator, with a leg's number in THz."""
        key = leg if "site" not in keys else "wavelength"
        if not (type(number := keys.get(key)) is int and 1 <= number <= len(channels_thz)):
            return keys
        thz = channels_thz[keys.pop(key) - 1]
        if old and tuner:
            start = old.scenario.network.site_index.get(keys.get("site", ""))
            segment = leg if start is None else f"{leg}@{start}"
            thz = tuner.frequency(old.scenario.traffic.services[service], segment)
        return keys | {FREQUENCIES[key]: thz}

    for service, index in numbered:
        keys = dict(with_segments(rows[index], partial(in_thz, service)).keys)
        for leg in LEGS:
            keys = in_thz(service, leg, keys)
        rows[index] = Row(SERVICES, keys)
    return replace(after, tables={**after.tables, SERVICES: tuple(rows)}) if numbered else after


def _has_numbers(row: Row) -> bool:
    is_chain = not row.keys.keys().isdisjoint(REGENERATORS.values())
    return is_chain or any(type(row.keys.get(leg)) is int for leg in LEGS)
