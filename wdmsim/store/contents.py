"""What each kind of run holds at least, so that an edited run.json is noticed on reading."""

from collections.abc import Collection, Iterator, Mapping
from numbers import Real
from typing import Any

_FORECAST = "links needs_build orders periods unserved"

# Each kind's tables, and its arguments with their types. Released runs must open, so a table or
# an argument that is added later is optional, and does not belong here.
_REQUIRED: dict[str, tuple[str, dict[str, type]]] = {
    "simulate": ("lightpaths links series rejections pairs calls orders", {}),
    "plan": (
        "lightpaths links rejected",
        {"objective": str, "algorithm": str, "routes": str, "time_limit": Real, "seed": int},
    ),
    "compare": ("options inputs bill links retuned", {}),
    "sweep": ("points", {"vary": dict}),
    "capacity": ("points", {"blocking": Real}),
    "dimension": ("links steps", {"blocking": Real}),
    "forecast": (
        " ".join(f"{name} reoptimised_{name}" for name in _FORECAST.split()),
        {"years": int},
    ),
    "options": ("summary periods orders inputs purchases retuned", {"years": int}),
    "fits": ("lightpaths routes moves pairs", {"a": str, "z": str, "count": int}),
    "path": ("routes modes", {"a": str, "z": str}),
    "failures": (
        "failures single_points shared_ducts unplaced lightpaths links worst",
        {"extra_fibers": bool},
    ),
}


def lacking(kind: str, files: Collection[str], arguments: Mapping[str, Any]) -> Iterator[str]:
    """Yield each file and argument that a run of this kind must have, and that this one lacks."""
    tables, types = _REQUIRED.get(kind, ("", {}))
    needed = ["scenario.json", "summary.json", *(f"{name}.parquet" for name in tables.split())]
    if kind in ("compare", "options"):
        needed.append("variant-1.json")
    yield from (name for name in needed if name not in files)
    for name, expected in types.items():
        if not isinstance(arguments.get(name), expected):
            yield f'a valid argument "{name}"'
