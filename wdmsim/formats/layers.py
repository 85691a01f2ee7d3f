"""Lays scenario documents over one another: base, file, then `--set`."""

from collections.abc import Iterator
from typing import Any

from wdmsim.formats.schema import Document, NetworkTable, stated
from wdmsim.model.fields import ScenarioTable

# Stating a key withdraws the inherited keys that it is an alternative to.
_WITHDRAWS = {
    "network.topology": ("network.links", "network.sites", "network.changes"),
    "network.links": ("network.topology", "network.changes"),
    "traffic.erlangs": ("traffic.arrivals_per_day", "traffic.trace"),
    "traffic.arrivals_per_day": ("traffic.erlangs", "traffic.trace"),
    "traffic.trace": (
        *("traffic.erlangs", "traffic.arrivals_per_day", "traffic.growth", "traffic.site_growth"),
        *("run.requests", "run.duration", "run.warmup"),
    ),
    "run.requests": ("run.duration",),
    "run.duration": ("run.requests",),
}
_TABLES = ("network", "traffic", "policy", "engine", "build", "run", "failures", "files")
_GRID_KEYS = ("wavelengths", "grid")
_WITH_CHANNELS = (
    *(("network", key) for key in ("topology", "links", "reserved")),
    ("traffic", "services"),
)


def lay_over(lower: Document, upper: Document) -> Document:
    """Each key that `upper` states replaces the lower one, but `changes` and inner tables add."""
    withdrawn = {
        other
        for name in _TABLES
        for key in stated(getattr(upper, name))
        for other in _WITHDRAWS.get(f"{name}.{key}", ())
    }
    merged = stated(lower) | stated(upper)
    for name in _TABLES:
        table: ScenarioTable = getattr(lower, name)
        keys = {k: value for k, value in stated(table).items() if f"{name}.{k}" not in withdrawn}
        for key, value in stated(getattr(upper, name)).items():
            keys[key] = _join(key, keys[key], value) if key in keys else value
        merged[name] = table.model_construct(**keys)
    document = Document.model_construct(**merged)
    document._grids = dict(_grids(lower, upper))
    return document


def grid_keys(*tables: NetworkTable | None) -> NetworkTable:
    """Return what these tables say of the grid, each laid over the one before it."""
    keys: dict[str, Any] = {}
    for table in filter(None, tables):
        for key in table.model_fields_set.intersection(_GRID_KEYS):
            value = getattr(table, key)
            keys[key] = _join(key, keys[key], value) if key in keys else value
    return NetworkTable.model_construct(**keys)


def _grids(
    lower: Document, upper: Document
) -> Iterator[tuple[tuple[str | int, ...], NetworkTable]]:
    """Yield each inherited key that may hold channel numbers, with the grid that they are on."""
    own, changes = grid_keys(lower.network), len(lower.network.changes)
    if upper.network.model_fields_set & {"topology", "links"}:
        changes = 0  # they are withdrawn
    for table, key in _WITH_CHANNELS:
        if key in getattr(upper, table).model_fields_set:
            if above := upper.grid_under(table, key):
                yield (table, key), grid_keys(own, above)
        elif key in getattr(lower, table).model_fields_set:
            yield (table, key), lower.grid_under(table, key) or own
    path = "network", "changes"
    for index in range(changes):
        yield (*path, index), lower.grid_under(*path, index) or own
    for index in range(len(upper.network.changes)):
        if above := upper.grid_under(*path, index):
            yield (*path, changes + index), grid_keys(own, above)


def _join(key: str, lower: Any, upper: Any) -> Any:
    if key == "changes":
        return lower + upper
    if isinstance(upper, ScenarioTable):
        return lower.model_copy(update=stated(upper))
    return lower | upper if isinstance(upper, dict) and upper else upper
