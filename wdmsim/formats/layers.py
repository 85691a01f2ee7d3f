"""Lays scenario documents over one another: base, file, then `--set`."""

from typing import Any

from wdmsim.formats.schema import Document, stated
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
    return Document.model_construct(**merged)


def _join(key: str, lower: Any, upper: Any) -> Any:
    if key == "changes":
        return lower + upper
    if isinstance(upper, ScenarioTable):
        return lower.model_copy(update=stated(upper))
    return lower | upper if isinstance(upper, dict) and upper else upper
