"""Two runs side by side: what differs in their inputs, and their figures."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from wdmsim.engine.wording import counted
from wdmsim.formats.scenario_writer import to_document
from wdmsim.formats.settings import flatten, value_text
from wdmsim.report.kinds import figures_of
from wdmsim.report.parts import PERCENT, UNKNOWN, KeyFigure, number_text
from wdmsim.store.record import Record

_MOST_LISTED = 12  # differences within one list, past which they are only counted


@dataclass(frozen=True)
class Row:
    label: str
    first: str
    second: str
    change: str = ""


def inputs(first: Record, second: Record) -> list[Row]:
    """Each argument, setting, site, link, service or event that is not the same in both."""
    ours, theirs = _inputs(first), _inputs(second)
    rows: list[Row] = []
    for key in ours | theirs:
        one, other = ours.get(key), theirs.get(key)
        if one == other:
            continue
        if _lists_entries(one) or _lists_entries(other):
            rows += _in_lists(key, one or [], other or [])
        else:
            rows.append(Row(key, _text(one), _text(other)))
    return rows


def figures(first: Record, second: Record) -> list[Row]:
    """Every figure of either run. A change is the second's less the first's."""
    ours, theirs = ({(f.label, f.unit): f for f in figures_of(run)} for run in (first, second))
    return [_beside(*key, ours.get(key), theirs.get(key)) for key in ours | theirs]


def verdict(first: Record, second: Record, differing: Sequence[Row]) -> str:
    """The comparison in one sentence. `differing` is what `inputs` gave."""
    changed = sum(row.first != row.second for row in figures(first, second))
    if not (differing or changed):
        return "The two runs have the same inputs and the same figures."
    counts = {"input": len(differing), "figure": changed}
    said = [counted(n, noun) if n else f"no {noun}" for noun, n in counts.items()]
    return f"The two runs differ in {said[0]}, and in {said[1]}."


def _inputs(record: Record) -> dict[str, Any]:
    keys = {"kind": record.kind, **record.arguments}
    for number, scenario in enumerate((record.scenario, *record.variants)):
        prefix, document = f"variant {number}: " if number else "", to_document(scenario)
        document.pop("description", None)
        keys |= {prefix + key: value for key, value in flatten(document).items()}
    return keys


def _lists_entries(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _in_lists(key: str, first: list[dict[str, Any]], second: list[dict[str, Any]]) -> list[Row]:
    ours, theirs = dict(_named(first)), dict(_named(second))
    names = [name for name in ours | theirs if ours.get(name) != theirs.get(name)]
    if not 0 < len(names) <= _MOST_LISTED:
        change = f"{len(names):,} differ" if names else "in another order"
        return [Row(key, f"{len(first):,} listed", f"{len(second):,} listed", change)]
    return [_entry(f"{key}: {name}", ours.get(name), theirs.get(name)) for name in names]


def _named(entries: list[dict[str, Any]]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Entries are matched by their name, ends or time, so that one more does not shift the rest."""
    seen: Counter[str] = Counter()
    for entry in entries:
        where = f"{entry['a']}–{entry['z']}" if "a" in entry else f"day {entry.get('at', 0):g}"
        seen[name := entry.get("name", where)] += 1
        yield (name if seen[name] == 1 else f"{name} ({seen[name]})"), entry


def _entry(label: str, one: dict[str, Any] | None, other: dict[str, Any] | None) -> Row:
    ours, theirs = one or {}, other or {}
    keys = [key for key in ours | theirs if ours.get(key) != theirs.get(key)]
    first, second = (
        ", ".join(f"{key} = {_text(entry.get(key))}" for key in keys) if entry else UNKNOWN
        for entry in (ours, theirs)
    )
    return Row(label, first, second, "" if one and other else "added" if other else "removed")


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    return UNKNOWN if value is None else value if isinstance(value, str) else value_text(value)


def _beside(label: str, unit: str, one: KeyFigure | None, other: KeyFigure | None) -> Row:
    first, second = (number_text(f.value) if f else UNKNOWN for f in (one, other))
    change = ""
    if one and other and first != second:
        sign, points = "+" if other.value > one.value else "−", " points" * (unit == PERCENT)
        change = f"{sign}{number_text(abs(other.value - one.value))}{points}"
    return Row(f"{label} ({unit})", first, second, change)
