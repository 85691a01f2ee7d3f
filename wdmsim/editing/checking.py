"""From edits to a scenario, or to all their mistakes, each at its field or its row.

No folder is consulted, so nothing that is typed can name a file.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from wdmsim.editing.edits import OWN_MATRIX, Edits
from wdmsim.editing.rows import GROWTH, KINDS, LINKS, MATRIX, SERVICES, SITES, Kind
from wdmsim.errors import InputError, suggest
from wdmsim.formats.library import Library
from wdmsim.formats.mistakes import MOST_MISTAKES, Mistake, Mistakes, mistakes_in
from wdmsim.formats.scenario_reader import Opened, resolve
from wdmsim.formats.schema import Document
from wdmsim.formats.validation import validate
from wdmsim.loading import finish
from wdmsim.model.scenario import Scenario
from wdmsim.sim.horizon import horizon_of
from wdmsim.sim.run import check_runnable
from wdmsim.sim.standing import Standing

_SOURCE = "The scenario"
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
    document, flaws = _settings(edits)
    entries: dict[Kind, dict[int, Any]] = {}
    for kind in KINDS:
        used = kind is not MATRIX or edits.settings.get("traffic.matrix") == OWN_MATRIX
        entries[kind] = _entries(edits, kind, flaws) if used else {}
    _drop_repeats(entries, flaws)
    _drop_growth_of_unknown_sites(entries, flaws)
    if edits.settings.get("traffic.matrix") == OWN_MATRIX and not edits.tables[MATRIX]:
        flaws.append(Flaw("add a pair of sites, or divide the requests another way.", MATRIX))
    rows = {kind: list(kept) for kind, kept in entries.items()}
    scenario = None
    try:
        library = Library(Mistakes(_SOURCE, warnings=list(edits.notes)))
        scenario = finish(resolve(Opened(_with(document, entries), "Scenario", library, None)))
        flaws += _clashes(scenario, rows[SERVICES])
        check_runnable(scenario)
        horizon_of(scenario)
    except InputError as error:
        flaws += (_located(mistake, rows) for mistake in mistakes_in(error))
    if not flaws:
        return Verdict(scenario)
    flaws = _without_consequences(flaws)
    flaws.sort(key=lambda flaw: (KINDS.index(flaw.table) if flaw.table else -1, flaw.row or 0))
    return Verdict(None, tuple(flaws[:MOST_MISTAKES]))


def _without_consequences(flaws: list[Flaw]) -> list[Flaw]:
    """A link or a length that was left out is no fault of the routes, or of the reach."""
    wrong = {flaw.key for flaw in flaws if flaw.table is LINKS}
    if wrong & {"a", "z", "name"}:
        flaws = [flaw for flaw in flaws if not flaw.message.startswith("no link joins")]
    if "km" in wrong:
        flaws = [flaw for flaw in flaws if "lengths are unknown" not in flaw.message]
    return flaws


def _settings(edits: Edits) -> tuple[Document, list[Flaw]]:
    settings = dict(edits.settings)
    if settings.get("traffic.matrix") == OWN_MATRIX:
        del settings["traffic.matrix"]
    try:
        return _validated(settings), []
    except InputError as error:
        found = mistakes_in(error)
    keys = [".".join(part for part in m.place.path if isinstance(part, str)) for m in found]
    flaws = [Flaw(mistake.message, key=key) for mistake, key in zip(found, keys, strict=True)]
    return _validated({key: value for key, value in settings.items() if key not in keys}), flaws


def _validated(settings: dict[str, Any]) -> Document:
    raw: dict[str, Any] = {}
    for dotted, value in settings.items():
        *parents, key = dotted.split(".")
        table = raw
        for parent in parents:
            table = table.setdefault(parent, {})
        table[key] = value
    return validate(raw, _SOURCE, Mistakes(_SOURCE))


def _entries(edits: Edits, kind: Kind, flaws: list[Flaw]) -> dict[int, Any]:
    """The usable entries, by row."""
    entries = {}
    for index, row in enumerate(edits.tables[kind]):
        entry, wrong = row.checked
        if wrong:
            flaws += (Flaw(message, kind, index, key) for key, message in wrong.items())
        if entry is not None:
            entries[index] = entry
    return entries


def _drop_repeats(entries: dict[Kind, dict[int, Any]], flaws: list[Flaw]) -> None:
    for kind in (SITES, LINKS, GROWTH):
        first: dict[str, int] = {}
        for index, entry in list(entries[kind].items()):
            if entry.name and first.setdefault(entry.name, index) != index:
                message = f'"{entry.name}" is in row {first[entry.name] + 1} too. Change one.'
                flaws.append(Flaw(message, kind, index, "name"))
                del entries[kind][index]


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


def _clashes(scenario: Scenario, rows: list[int]) -> Iterator[Flaw]:
    """Each service whose stated channel is reserved or already taken on its stated route."""
    network, services = scenario.network, scenario.traffic.services
    if not any(service.route and service.wavelength is not None for service in services):
        return
    resources, wavelengths, owners = Standing(services, network).fixed_channels()
    room = network.fibers[resources] * network.usable()[resources, wavelengths]
    cells = np.column_stack([resources, wavelengths, owners, room]).tolist()
    taken: Counter[tuple[int, int]] = Counter()
    holders: dict[tuple[int, int], int] = {}
    told = set()
    for resource, wavelength, service, fibers in cells:
        taken[cell := (resource, wavelength)] += 1
        holder = holders.setdefault(cell, service)
        if taken[cell] > fibers and service not in told:
            told.add(service)
            why = f"is taken by row {rows[holder] + 1}" if fibers else "is reserved or not lit"
            if fibers and holder == service:
                why = "has fewer fibers than this service has lightpaths"
            link = network.resource_label(resource)
            message = f"channel {wavelength + 1} of {link} {why}. Change the channel or the route."
            yield Flaw(message, SERVICES, rows[service], "wavelength")
