"""From edits to a scenario, or to all their mistakes, each at its field or its row.

No folder is consulted, so nothing that is typed can name a file.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from wdmsim.editing.edits import OWN_MATRIX, Edits, nested
from wdmsim.editing.retuning import GRID_KEYS
from wdmsim.editing.rows import (
    BANDS,
    EVENTS,
    GROWTH,
    KINDS,
    LINKS,
    MATRIX,
    MODES,
    SERVICES,
    SITES,
    Kind,
)
from wdmsim.errors import InputError, suggest
from wdmsim.formats.library import Library
from wdmsim.formats.mistakes import MOST_MISTAKES, Mistake, Mistakes, mistakes_in
from wdmsim.formats.scenario_reader import Draft, Opened, resolve
from wdmsim.formats.schema import Document, SiteEntry
from wdmsim.formats.validation import validate
from wdmsim.loading import finish
from wdmsim.model.bands import channel_word
from wdmsim.model.retuning import FREQUENCIES, LEGS, REGENERATORS
from wdmsim.model.scenario import Scenario
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.pins import clashes
from wdmsim.sim.horizon import horizon_of
from wdmsim.sim.run import check_runnable

STRAY = "stray"  # the key of a mistake of the source that no cell or field can hold

_SOURCE = "The scenario"
_REQUIRED = "is required."
_ON_THE_GRID = {
    *LEGS,
    *REGENERATORS.values(),
    *FREQUENCIES.values(),
    "mode",
    "protection_mode",
    "bands",
    "reserved",
    "network.reserved",
}
_NAMES_A_KEY = re.compile(rf"(?:{_SOURCE}: )?(?:([a-z]+\.[a-z_]+): )?(.*)", re.DOTALL)


@dataclass(frozen=True)
class Flaw:
    """A mistake in a table, at a row from 0 and a column's `key`; or at a setting's dotted one."""

    message: str
    table: Kind | None = None
    row: int | None = None
    key: str | None = None


@dataclass(frozen=True)
class Verdict:
    scenario: Scenario | None
    flaws: tuple[Flaw, ...] = ()


def check(edits: Edits) -> Verdict:
    """Wrong cells and settings are noted and left out, so that the rest can be checked too."""
    document, rows, flaws = _document(edits)
    scenario = None
    try:
        draft = _resolved(document, edits)
        scenario = finish(replace(draft, links_to_fit=()) if flaws else draft)
        flaws += (
            _clashes(scenario, edits, rows[SERVICES]) if not (flaws and draft.links_to_fit) else ()
        )
        if not flaws:
            check_runnable(scenario)
            horizon_of(scenario)
    except InputError as error:
        found = (_located(mistake, rows) for mistake in mistakes_in(error))
        flaws += [flaw for flaw in found if not any(_follows(flaw, first) for first in flaws)]
    flaws = [flaw for flaw in flaws if not _lacks_a_link(flaw, flaws)]
    flaws.sort(key=lambda flaw: (KINDS.index(flaw.table) if flaw.table else -1, flaw.row or 0))
    flaws = [*(Flaw(stray, key=STRAY) for stray in edits.strays), *flaws]
    return Verdict(None, tuple(flaws[:MOST_MISTAKES])) if flaws else Verdict(scenario)


def draft_of(edits: Edits) -> Draft | None:
    """Return the scenario before its fibers are fitted, or None if reading finds a mistake."""
    document, _, flaws = _document(edits)
    try:
        return None if flaws else _resolved(document, edits)
    except InputError:
        return None


def _document(edits: Edits) -> tuple[Document, dict[Kind, list[int]], list[Flaw]]:
    """Return what is right in the edits, the row of each of its entries, and what is wrong."""
    document, flaws = _settings(edits)
    entries = {kind: _entries(edits, kind, flaws) if edits.uses(kind) else {} for kind in KINDS}
    _drop_repeats(edits, entries, flaws)
    _keep_ends_of_wrong_links(edits, entries)
    _drop_growth_of_unknown_sites(entries, flaws)
    if edits.uses(MATRIX) and not any(row.keys for row in edits.tables[MATRIX]):
        flaws.append(Flaw("add a pair of sites, or divide the requests another way.", MATRIX))
    rows = {kind: list(kept) for kind, kept in entries.items()}
    return _with(document, entries), rows, flaws


def _resolved(document: Document, edits: Edits) -> Draft:
    library = Library(Mistakes(_SOURCE, warnings=list(edits.notes)))
    return resolve(Opened(document, "Scenario", library, None))


def _follows(flaw: Flaw, first: Flaw) -> bool:
    """Return whether a mistake may be only the result of leaving a wrong cell or setting out."""
    if first.table in (BANDS, MODES) or first.key in ("network.slot_ghz", "network.guard_slots"):
        return flaw.key in _ON_THE_GRID or "no mode carries" in flaw.message
    if first.key in GRID_KEYS:
        return "past the last" in flaw.message or "not on the grid" in flaw.message
    if first.table is SITES and first.key == "name" and first.message == _REQUIRED:
        return "not among the sites" in flaw.message or "there is no site" in flaw.message
    if first.table is LINKS and flaw.table is EVENTS:
        return first.key in ("name", "ducts") and "there is no link" in flaw.message
    return flaw.row is None and flaw.table is not None and flaw.table is first.table


def _lacks_a_link(flaw: Flaw, flaws: list[Flaw]) -> bool:
    """A link that was left out is no fault of the routes and events along it."""
    is_lost = (f.table is LINKS and f.key in ("a", "z", "name") for f in flaws)
    return flaw.message.startswith("no link joins") and any(is_lost)


def _settings(edits: Edits) -> tuple[Document, list[Flaw]]:
    settings = dict(edits.settings)
    if settings.get("traffic.matrix") == OWN_MATRIX:
        del settings["traffic.matrix"]
    try:
        return _validated(settings), []
    except InputError as error:
        found = mistakes_in(error)
    keys = [".".join(part for part in m.place.path if isinstance(part, str)) for m in found]
    keys = ["build.budget" if key.startswith("build.budget.") else key for key in keys]
    flaws = [Flaw(mistake.message, key=key) for mistake, key in zip(found, keys, strict=True)]
    return _validated({key: value for key, value in settings.items() if key not in keys}), flaws


def _validated(settings: dict[str, Any]) -> Document:
    return validate(nested(settings), _SOURCE, Mistakes(_SOURCE))


def _entries(edits: Edits, kind: Kind, flaws: list[Flaw]) -> dict[int, Any]:
    """The usable entries, by row."""
    entries = {}
    for index, row in enumerate(edits.tables[kind]):
        entry, wrong = row.checked
        if row.former and not row.keys:
            wrong = {"name": f'type a new name for "{row.former}", or remove the row.'}
        if wrong:
            flaws += (Flaw(message, kind, index, key) for key, message in wrong.items())
        if entry is not None:
            entries[index] = entry
    return entries


def _drop_repeats(edits: Edits, entries: dict[Kind, dict[int, Any]], flaws: list[Flaw]) -> None:
    """Of two sites with one name, one that was just renamed goes on under its former name."""
    for kind in (SITES, LINKS, GROWTH):
        first: dict[str, int] = {}
        rows = edits.tables[kind]
        for index in sorted(entries[kind], key=lambda index: rows[index].former is not None):
            entry = entries[kind][index]
            if entry.name and first.setdefault(entry.name, index) != index:
                message = f'"{entry.name}" is in row {first[entry.name] + 1} too. Change one.'
                flaws.append(Flaw(message, kind, index, "name"))
                entries[kind][index] = entry.model_copy(update={"name": rows[index].former})
                if kind is not LINKS and rows[index].former is None:
                    del entries[kind][index]


def _keep_ends_of_wrong_links(edits: Edits, entries: dict[Kind, dict[int, Any]]) -> None:
    """Where the links alone name the sites, a link that is left out still names its own."""
    rows = [row for row in edits.tables[LINKS] if row.keys]
    if not entries[SITES] and len(entries[LINKS]) < len(rows):
        ends = dict.fromkeys(str(row.keys[end]) for row in rows for end in "az" if end in row.keys)
        entries[SITES] = {index: SiteEntry.model_construct(name=n) for index, n in enumerate(ends)}


def _drop_growth_of_unknown_sites(entries: dict[Kind, dict[int, Any]], flaws: list[Flaw]) -> None:
    sites = {site.name for site in entries[SITES].values()}
    sites = sites or {end for link in entries[LINKS].values() for end in (link.a, link.z)}
    for index, entry in list(entries[GROWTH].items()):
        if entry.name not in sites:
            message = f'there is no site "{entry.name}". {suggest(entry.name, sorted(sites))}'
            flaws.append(Flaw(message, GROWTH, index, "name"))
            del entries[GROWTH][index]


def _with(document: Document, entries: dict[Kind, dict[int, Any]]) -> Document:
    """The checked settings and the checked rows as one document."""
    lists: dict[Kind, Any] = {k: list(kept.values()) for k, kept in entries.items() if kept}
    lists.setdefault(LINKS, [])
    if GROWTH in lists:
        lists[GROWTH] = {entry.name: entry.growth for entry in lists[GROWTH]}
    for kind, listed in lists.items():
        *table, key = kind.path
        update = {key: listed}
        if table:
            update = {table[0]: getattr(document, table[0]).model_copy(update=update)}
        document = document.model_copy(update=update)
    return document


def _located(mistake: Mistake, rows: dict[Kind, list[int]]) -> Flaw:
    path, message = mistake.place.path, mistake.message
    for kind in KINDS:
        if path[: len(kind.path)] == kind.path:
            index, key, *_ = (*path[len(kind.path) :], None, None)
            row = rows[kind][index] if isinstance(index, int) else None
            return Flaw(message, kind, row, key if isinstance(key, str) else None)
    if mistake.place.item:
        return Flaw(f"{mistake.place.item}: {message}", LINKS)
    if path == ("network",):
        return Flaw(message, LINKS)
    if path:
        return Flaw(message, key=".".join(map(str, path)))
    parts = _NAMES_A_KEY.fullmatch(message)
    return Flaw(parts[2], key=parts[1]) if parts else Flaw(message)


def _clashes(scenario: Scenario, edits: Edits, rows: list[int]) -> Iterator[Flaw]:
    """Each service whose pinned channel is reserved or already taken on its stated route."""
    network, inventory, flaws = (
        scenario.network,
        Inventory(scenario),
        dict[int, Flaw](),
    )
    for clash in clashes(inventory, inventory.circuits(listed=True), network.fibers):
        holder, link = clash.services[0], network.resource_label(clash.resource)
        for service in clash.services[clash.room :]:
            why = f"is taken by row {rows[holder] + 1}" if clash.room else "is reserved or not lit"
            if clash.room and holder == service:
                why = "has fewer fibers than this service has lightpaths"
            unit = channel_word(network)
            in_thz = "thz" in edits.tables[SERVICES][rows[service]].keys
            key, pin = ("thz", "frequency") if in_thz else ("wavelength", "channel")
            message = (
                f"{unit} {clash.wavelength + 1} of {link} {why}. Change the {pin} or the route."
            )
            flaws.setdefault(service, Flaw(message, SERVICES, rows[service], key))
    yield from (flaws[service] for service in sorted(flaws))
