"""Lays scenario documents over one another: base, file, then `--set`."""

from collections.abc import Iterator, Mapping
from typing import Any

from wdmsim.formats.schema import Document, stated
from wdmsim.model.fields import ScenarioTable

# Stating a key withdraws the inherited keys that it is an alternative to.
_WITHDRAWS = {
    "network.topology": ("network.links", "network.sites", "network.changes"),
    "network.links": ("network.topology", "network.changes"),
    "network.bands": ("network.wavelengths", "network.grid"),
    "traffic.erlangs": ("traffic.arrivals_per_day", "traffic.trace"),
    "traffic.arrivals_per_day": ("traffic.erlangs", "traffic.trace"),
    "traffic.trace": (
        *("traffic.erlangs", "traffic.arrivals_per_day", "traffic.growth", "traffic.site_growth"),
        *("run.requests", "run.duration", "run.warmup"),
    ),
    "traffic.services": ("traffic.orders",),
    "run.requests": ("run.duration",),
    "run.duration": ("run.requests",),
}
_TABLES = (
    *("network", "equipment", "traffic", "policy", "engine", "build", "run", "failures", "files"),
    "optics",
)
# The keys that settle which frequency a service's channel number stands for.
_GRID_KEYS = {
    "network": ("wavelengths", "grid", "bands", "slot_ghz", "guard_slots"),
    "equipment": ("modes",),
    "traffic": ("line_rate_gbps",),
}
_WITH_CHANNELS = (
    *(("network", key) for key in ("topology", "links", "reserved")),
    *(("traffic", key) for key in ("services", "orders")),
)


def lay_over(lower: Document, upper: Document) -> Document:
    """Each key that `upper` states replaces the lower one, but `changes` and inner tables add."""
    withdrawn = {
        other
        for name in _TABLES
        for key in stated(getattr(upper, name))
        for other in _WITHDRAWS.get(f"{name}.{key}", ())
    }
    withdrawn |= {f"network.{k}" for k in _of_bands(stated(lower.network), stated(upper.network))}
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


def grid_keys(document: Document) -> dict[str, Any]:
    """Return what a document says of the grid and the modes."""
    tables = {name: stated(getattr(document, name)) for name in _GRID_KEYS}
    return {
        k: tables[name][k] for name, keys in _GRID_KEYS.items() for k in keys if k in tables[name]
    }


def laid(lower: Mapping[str, Any], upper: Mapping[str, Any]) -> dict[str, Any]:
    """Return one set of `grid_keys` laid over another."""
    withdrawn = ("wavelengths", "grid") if "bands" in upper else _of_bands(lower, upper)
    keys = {key: value for key, value in lower.items() if key not in withdrawn}
    return keys | {
        k: _join(k, keys[k], value) if k in keys else value for k, value in upper.items()
    }


def _of_bands(lower: Mapping[str, Any], upper: Mapping[str, Any]) -> tuple[str, ...]:
    """Return the keys that a fixed grid withdraws when it is laid over bands."""
    fixed = "bands" in lower and ("wavelengths" in upper or "grid" in upper)
    return ("bands", "slot_ghz", "guard_slots") if fixed else ()


def _grids(
    lower: Document, upper: Document
) -> Iterator[tuple[tuple[str | int, ...], dict[str, Any]]]:
    """Yield each inherited key that may hold channel numbers, with the grid that they are on."""
    own, changes = grid_keys(lower), len(lower.network.changes)
    if upper.network.model_fields_set & {"topology", "links"}:
        changes = 0  # they are withdrawn
    for table, key in _WITH_CHANNELS:
        if key in getattr(upper, table).model_fields_set:
            if (above := upper.grid_under(table, key)) is not None:
                yield (table, key), laid(own, above)
        elif key in getattr(lower, table).model_fields_set:
            yield (table, key), _under(lower, table, key)
    path = "network", "changes"
    for index in range(changes):
        yield (*path, index), _under(lower, *path, index)
    for index in range(len(upper.network.changes)):
        if (above := upper.grid_under(*path, index)) is not None:
            yield (*path, changes + index), laid(own, above)


def _under(document: Document, *path: str | int) -> dict[str, Any]:
    inherited = document.grid_under(*path)
    return grid_keys(document) if inherited is None else inherited


def _join(key: str, lower: Any, upper: Any) -> Any:
    if key == "changes":
        return lower + upper
    if isinstance(upper, ScenarioTable):
        return lower.model_copy(update=stated(upper))
    return lower | upper if isinstance(upper, dict) and upper else upper
