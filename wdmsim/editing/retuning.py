"""When the grid is edited, a channel in use keeps its frequency, and so changes its number."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from wdmsim.editing.edits import Edits, nested
from wdmsim.editing.rows import BANDS, LINKS, SERVICES, Row
from wdmsim.errors import InputError
from wdmsim.formats.channels import Numbering, spectrum_of
from wdmsim.formats.mistakes import Mistakes, Place
from wdmsim.formats.tables.cells import SAME_CHANNEL_THZ, Terahertz
from wdmsim.formats.validation import validate
from wdmsim.model.network import Network
from wdmsim.model.retuning import FREQUENCIES, LEGS, REGENERATORS

GRID_KEYS = ("network.wavelengths", "network.grid.first_thz", "network.grid.spacing_ghz")
_RESERVED, _SLOT = "network.reserved", "network.slot_ghz"


def regridded(before: Edits, after: Edits) -> Edits:
    """Return `after`, whose grid differs, with its channels as the user most likely means them.

    They keep their frequencies, unless they came as bare numbers with no grid of their own.
    """
    return keeping_frequencies(before, after) if has_own_grid(before) else after


def other_reading(before: Edits, now: Edits) -> tuple[Edits, str, str] | None:
    """If `now` is `before` on another grid, return it with its channels taken the other way.

    Also return what they kept in `now`, and what changed: "numbers" or "frequencies".
    """
    if before.is_flexible or now.is_flexible:
        return None
    grid = {key: now.settings.get(key) for key in GRID_KEYS}
    if all(before.settings.get(key) == value for key, value in grid.items()):
        return None
    numbers = replace(before.with_settings(grid), last_grid=now.last_grid)
    frequencies = keeping_frequencies(before, numbers)
    if numbers == frequencies or now not in (numbers, frequencies):
        return None
    if now == numbers:
        return frequencies, "numbers", "frequencies"
    return numbers, "frequencies", "numbers"


def has_own_grid(edits: Edits) -> bool:
    stated = any(key in edits.settings for key in GRID_KEYS)
    return stated or any(isinstance(channel, Terahertz) for channel in _pins(edits))


def keeping_frequencies(before: Edits, after: Edits) -> Edits:
    """Return `after` with its channels renumbered. A frequency that it lacks stays in THz."""
    old, new = grid_of(before) or before.last_grid, grid_of(after)
    after = replace(after, last_grid=None if new else old)
    if not (old and new) or max(_numbers(after), default=0) > old.wavelengths:  # not on it
        return after
    numbering = Numbering(old, new)
    return renumbered(after, numbering, numbering, numbering)


def renumbered(edits: Edits, services: Numbering, links: Numbering, network: Numbering) -> Edits:
    """Return the edits with the channel numbers of each of these parts moved to the final grid."""
    mistakes = Mistakes("", warnings=list(edits.notes))

    def reserved(channels: Any, numbering: Numbering) -> Any:
        if not _are_numbers(channels, numbering):
            return channels
        return list(dict.fromkeys(numbering.reserved(channels, Place(), mistakes)))

    def link(row: Row) -> Row:
        if "reserved" not in row.keys:
            return row
        return Row(LINKS, {**row.keys, "reserved": reserved(row.keys["reserved"], links)})

    tables = {
        **edits.tables,
        LINKS: tuple(map(link, edits.tables[LINKS])),
        SERVICES: _retuned(edits.tables[SERVICES], services),
    }
    settings = {k: reserved(v, network) if k == _RESERVED else v for k, v in edits.settings.items()}
    return replace(edits, tables=tables, settings=settings, notes=tuple(mistakes.warnings))


def freed(edits: Edits, cells: Sequence[tuple[int, str]]) -> Edits:
    """Return the edits without the channel in each of these rows and columns of the services."""
    rows = list(edits.tables[SERVICES])
    for index, leg in cells:
        rows[index] = rows[index].with_cells({leg: None})
        if rows[index].keys.keys().isdisjoint([*LEGS, *FREQUENCIES.values()]):
            rows[index] = rows[index].with_cells({"pinned": None})
    return edits.with_rows(SERVICES, rows)


def off_the_grid(edits: Edits) -> list[tuple[int, str]]:
    """Return the row and column of each service's frequency that a fixed grid lacks."""
    spectrum = None if edits.is_flexible else grid_of(edits)
    grid = spectrum.frequencies_thz().tolist() if spectrum else []
    lacked = {
        channel
        for channel in {pin for pin in _pins(edits) if isinstance(pin, Terahertz)}
        if grid and min(abs(thz - channel) for thz in grid) > SAME_CHANNEL_THZ
    }
    return [
        (index, leg)
        for index, row in enumerate(edits.tables[SERVICES] if lacked else ())
        for leg in LEGS
        if isinstance(channel := row.keys.get(leg), Terahertz) and channel in lacked
    ]


def _retuned(rows: tuple[Row, ...], numbering: Numbering) -> tuple[Row, ...]:
    number_at = {thz: number for number, thz in enumerate(numbering.final_thz, start=1)}

    def service(row: Row) -> Row:
        moved = {}
        for leg in LEGS:
            if _are_numbers([channel := row.keys.get(leg)], numbering):
                thz = numbering.stated_thz[channel - 1]  # type: ignore[operator]
                if (new := number_at.get(thz, Terahertz(thz))) != channel:
                    moved[leg] = new
        row = with_segments(row, segment)
        return Row(SERVICES, {**row.keys, **moved}) if moved else row

    def segment(leg: str, stop: dict[str, Any]) -> dict[str, Any]:
        if not _are_numbers([stop["wavelength"]], numbering):
            return stop
        thz = numbering.stated_thz[stop.pop("wavelength") - 1]
        return stop | ({"wavelength": number_at[thz]} if thz in number_at else {"thz": thz})

    return rows if numbering.stated_thz == numbering.final_thz else tuple(map(service, rows))


def with_segments(row: Row, change: Callable[[str, dict[str, Any]], dict[str, Any]]) -> Row:
    """Return a service's row with `change(leg, copy)` made to each regenerator with a channel."""
    changed = {
        key: [change(leg, dict(s)) if _is_numbered(s) else s for s in row.keys[key]]
        for leg, key in REGENERATORS.items()
        if isinstance(row.keys.get(key), list)
    }
    return Row(SERVICES, {**row.keys, **changed}) if changed else row


def _is_numbered(stop: Any) -> bool:
    return isinstance(stop, dict) and type(stop.get("wavelength")) is int


def _are_numbers(channels: Any, numbering: Numbering) -> bool:
    last = len(numbering.stated_thz)
    return isinstance(channels, list) and all(type(c) is int and 1 <= c <= last for c in channels)


def _pins(edits: Edits) -> Iterator[Any]:
    return (row.keys[leg] for row in edits.tables[SERVICES] for leg in LEGS if leg in row.keys)


def _numbers(edits: Edits) -> Iterator[int]:
    lists = [edits.settings.get(_RESERVED), *(k.keys.get("reserved") for k in edits.tables[LINKS])]
    reserved = (channel for listed in lists if isinstance(listed, list) for channel in listed)
    return (channel for channel in (*_pins(edits), *reserved) if type(channel) is int)


def grid_of(edits: Edits) -> Network | None:
    """Return a network with the grid of the edits, or None if the grid's settings are wrong."""
    keys = {key: value for key, value in edits.settings.items() if key in (*GRID_KEYS, _SLOT)}
    if edits.has(BANDS):
        keys["network.bands"] = [dict(row.keys) for row in edits.tables[BANDS] if row.keys]
    try:
        return spectrum_of(validate(nested(keys), "", Mistakes("")).network)
    except InputError:
        return None
