"""The kinds of run, and what each holds at least, so that an edited run.json is noticed."""

from collections.abc import Collection, Iterator, Mapping
from numbers import Real
from typing import Any, NamedTuple


class RunKind(NamedTuple):
    """Released runs must open, so a table or an argument that is added later is not listed here."""

    title: str  # as the pages call it
    tables: str  # their names, with spaces between
    arguments: Mapping[str, type]


_FORECAST = "links needs_build orders periods unserved"

# Each is named after the public function that makes it. "options" is `compare` with years.
KINDS = {
    "simulate": RunKind("Simulation", "lightpaths links series rejections pairs calls orders", {}),
    "plan": RunKind(
        "Plan",
        "lightpaths links rejected",
        {"objective": str, "algorithm": str, "routes": str, "time_limit": Real, "seed": int},
    ),
    "compare": RunKind("Compare", "options inputs bill links retuned", {}),
    "sweep": RunKind("Sweep", "points", {"vary": dict}),
    "capacity": RunKind("Capacity", "points", {"blocking": Real}),
    "dimension": RunKind("What to light", "links steps", {"blocking": Real}),
    "forecast": RunKind(
        "Forecast",
        " ".join(f"{name} reoptimised_{name}" for name in _FORECAST.split()),
        {"years": int},
    ),
    "options": RunKind(
        "Compare", "summary periods orders inputs purchases retuned", {"years": int}
    ),
    "fits": RunKind(
        "Does it fit?", "lightpaths routes moves pairs", {"a": str, "z": str, "count": int}
    ),
    "failures": RunKind(
        "Failures",
        "failures single_points shared_ducts unplaced lightpaths links worst",
        {"extra_fibers": bool},
    ),
    "path": RunKind("Path", "routes modes", {"a": str, "z": str}),
}


def kind_text(kind: str) -> str:
    return KINDS[kind].title if kind in KINDS else kind.capitalize()


def lacking(kind: str, files: Collection[str], arguments: Mapping[str, Any]) -> Iterator[str]:
    """Yield each file and argument that a run of this kind must have, and that this one lacks."""
    _, tables, types = KINDS.get(kind, RunKind("", "", {}))
    needed = ["scenario.json", "summary.json", *(f"{name}.parquet" for name in tables.split())]
    if kind in ("compare", "options"):
        needed.append("variant-1.json")
    yield from (name for name in needed if name not in files)
    for name, expected in types.items():
        if not isinstance(arguments.get(name), expected):
            yield f'a valid argument "{name}"'
