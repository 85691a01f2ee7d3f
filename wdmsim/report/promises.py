"""What is shown of a failure study's promises. A run that an earlier release saved has none."""

from collections.abc import Iterator
from typing import Any

from wdmsim.model.fields import DAYS_A_YEAR
from wdmsim.report.columns import ENDS, short_of_all
from wdmsim.report.parts import PERCENT, Column, Finding, KeyFigure, Table
from wdmsim.sim.cuts.ledger import availability_text
from wdmsim.store.record import Record
from wdmsim.text import counted, figure

PROMISES = (
    "A service is promised its via, avoid, max_latency_ms and min_availability. Its figures are "
    "those of its worst circuit, with every link in service."
)

_MISSES = {"not-carried": "not carried"}
_SERVICE = Column("name", "Service"), *ENDS, Column("protection", "Protection")
_AVAILABILITY = Column("availability", "Availability", PERCENT, 5, short_of_all, short="Up")
_PROMISED = Column("min_availability", "Promised", PERCENT, 5, optional=True)
_MINUTES_A_YEAR = DAYS_A_YEAR * 24 * 60


def figures(record: Record) -> Iterator[KeyFigure]:
    if promised := _promised(record):
        missed = _missed(record)
        cured = sum(entry["remedy"] is not None for entry in missed)
        detail = f"a remedy for {'each' if cured == len(missed) else cured or 'none'}"
        detail = detail if missed else "all are kept"
        yield KeyFigure("Promises missed", len(missed), "", PROMISES, detail, out_of=len(promised))


def findings(record: Record) -> Iterator[Finding]:
    """Yield the lowest availability, and what all of them rest on."""
    if not (entries := record.summary.get("promises")):
        return
    if not (basis := record.summary["availability_basis"]):
        yield "Availability", "It is unknown, since some links have no length."
        return
    if carried := [entry for entry in entries if entry["availability"]]:
        worst = min(carried, key=lambda entry: entry["availability"])
        hours = (1 - worst["availability"]) * _MINUTES_A_YEAR / 60
        down = counted(round(hours, 1), "hour") if hours > 1 else f"{60 * hours:.2g} min"
        name, up = "{name} ({a}–{z})".format_map(worst), availability_text(worst["availability"])
        yield "Least available", f"{name}: {up}, or {down} down a year."
    text = f"{figure(basis['cuts_per_1000_km_year'])} cuts per 1,000 km a year"
    text += " (a usual rate; set failures.cuts_per_1000_km_year)" * basis["assumed"]
    text += f", each mended in {counted(24 * basis['repair_days'], 'hour')}. Only fiber fails."
    if record.summary["restoration"] != "none" or any(
        entry["protection"] == "restored" for entry in entries
    ):
        text += (
            " Restoring takes no time, and after a second cut any route left has a free channel."
        )
    yield "Assumed", text


def missed_table(record: Record) -> Iterator[Table]:
    rows = [e | {"cost": (e["remedy"] or {}).get("cost")} for e in _missed(record)]
    columns = [
        *(_SERVICE[0], *(Column(c.key, c.title, short="") for c in _SERVICE[1:])),
        Column("misses", "Misses", show=lambda own: ", ".join(_MISSES.get(m, m) for m in own)),
        *(_AVAILABILITY, _PROMISED, Column("advice", "Cheapest remedy")),
        Column("cost", "Cost", record.scenario.build.currency or "cost units", short=""),
    ]
    note = "Each remedy was tried alone, with the other services where they stand."
    yield Table("Missed promises", rows, columns, note, printed=8)


def promises_table(record: Record) -> Iterator[Table]:
    rows = [
        entry
        | {"down": None if (up := entry["availability"]) is None else _MINUTES_A_YEAR * (1 - up)}
        for entry in record.summary.get("promises", ())
    ]
    columns = [
        *(*_SERVICE, Column("latency_ms", "Latency", "ms")),
        Column("protection_latency_ms", "On protection", "ms", optional=True),
        Column("max_latency_ms", "Limit", "ms", optional=True),
        *(_AVAILABILITY, _PROMISED, Column("down", "Down a year", "min", 1)),
        Column("meets", "Meets", show={True: "Yes", False: "No"}.get),
    ]
    note = "Each service on its worst circuit, with every link in service. Latency is one way."
    yield Table("Availability", rows, columns, note, ranked_by=["down"])


def _promised(record: Record) -> list[dict[str, Any]]:
    return [entry for entry in record.summary.get("promises", ()) if entry["promised"]]


def _missed(record: Record) -> list[dict[str, Any]]:
    return [entry for entry in _promised(record) if not entry["meets"]]
