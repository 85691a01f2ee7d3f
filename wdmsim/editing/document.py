"""Edits as a scenario document, which opens as the same edits again."""

from typing import Any

from wdmsim.editing.edits import OWN_MATRIX, Edits, nested
from wdmsim.editing.retuning import has_own_grid
from wdmsim.editing.rows import BANDS, GROWTH, KINDS, MATRIX, MODES, RATES, SERVICES
from wdmsim.formats.scenario_writer import format_of, route_steps
from wdmsim.formats.schema import SHORT_ENTRIES
from wdmsim.formats.tables.cells import Terahertz
from wdmsim.model.catalogue import STANDARD, STANDARD_MODES
from wdmsim.model.retuning import FREQUENCIES, LEGS
from wdmsim.model.scenario import Scenario
from wdmsim.optics.tuning import tuner_of


def document_of(edits: Edits, scenario: Scenario) -> dict[str, Any]:
    """Return what the user chose, and nothing that follows from it. `scenario` is what it makes."""
    keys = {"name": scenario.name, **edits.settings}
    if keys.get("traffic.matrix") in (OWN_MATRIX, "uniform"):
        del keys["traffic.matrix"]
    if has_own_grid(edits) and not edits.has(BANDS):
        keys.setdefault("network.wavelengths", scenario.network.wavelengths)
    lists: dict[Any, Any] = {
        kind: [dict(row.keys) for row in edits.tables[kind] if row.keys]
        for kind in KINDS
        if edits.uses(kind)
    }
    lists[GROWTH] = {entry["name"]: entry["growth"] for entry in lists[GROWTH]}
    _spell_out_legs(lists[SERVICES], scenario)
    for kind in (BANDS, RATES):
        short = SHORT_ENTRIES[kind.path]
        lists[kind] = [entry[short] if entry.keys() == {short} else entry for entry in lists[kind]]
    for entry in lists.get(MATRIX, ()):
        entry.setdefault("weight", 1.0)  # in a workbook, an empty weight is 0
    if scenario.network.modes == STANDARD_MODES:
        lists[MODES] = STANDARD
    keys |= {".".join(kind.path): entries for kind, entries in lists.items() if entries}
    document = nested(keys)
    return {"format": format_of(document), **document}


def _spell_out_legs(entries: list[dict[str, Any]], scenario: Scenario) -> None:
    """A cell may hold a route as one text, and a channel in THz. A scenario file may not."""
    tuner, sites = tuner_of(scenario), scenario.network.site_names
    for entry, service in zip(entries, scenario.traffic.services, strict=True):
        for key in ("via", "avoid"):
            if isinstance(entry.get(key), str):
                entry[key] = [sites[site] for site in getattr(service, key)]
        for channel, route in LEGS.items():
            if isinstance(entry.get(channel), Terahertz) and scenario.is_flexible:
                del entry[channel]
                entry[FREQUENCIES[channel]] = tuner.frequency(service, channel)
            elif channel in entry:
                entry[channel] = getattr(service, channel) + 1
            if isinstance(entry.get(route), str):
                entry[route] = route_steps(getattr(service, route), scenario.network)
