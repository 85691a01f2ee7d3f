"""Two runs side by side: what differs in their inputs, and their figures."""

from collections.abc import Sized
from dataclasses import asdict, replace
from typing import Any

from wdmsim.report.kinds import figures_of, in_words
from wdmsim.report.parts import PERCENT, UNKNOWN, Column, KeyFigure, Table, number_text
from wdmsim.store.kinds import kind_text
from wdmsim.store.record import Record
from wdmsim.studies.differences import Difference, differences, text_of
from wdmsim.text import counted, unit_for


def inputs(first: Record, second: Record) -> list[Difference]:
    """Each argument, setting, site, link, service or event that is not the same in both."""
    ours, theirs = _arguments(first), _arguments(second)
    rows = [
        Difference(key.capitalize(), *map(text_of, pair))
        for key in ours | theirs
        if (pair := (ours.get(key), theirs.get(key)))[0] != pair[1]
    ]
    rows += differences(first.scenario, second.scenario)
    for number, variants in enumerate(zip(first.variants, second.variants, strict=False), start=1):
        found = differences(*variants)
        rows += [replace(row, label=f"Variant {number}, {row.label}") for row in found]
    return rows


def figures(first: Record, second: Record) -> list[Difference]:
    """Every figure of either run. A change is the second's less the first's."""
    ours, theirs = ({f.heading: f for f in figures_of(run)} for run in (first, second))
    return [_beside(heading, ours.get(heading), theirs.get(heading)) for heading in ours | theirs]


def tables(first: Record, second: Record, titles: tuple[str, str]) -> tuple[Table, Table]:
    """Return the figures, and the inputs that differ. `titles` head the two runs' columns."""
    cells = Column("first", titles[0]), Column("second", titles[1]), Column("change", "Change")
    numbers, changed = (list(map(asdict, rows(first, second))) for rows in (figures, inputs))
    note, same = "Settings, sites, links, services and events.", "The inputs are the same."
    return (
        Table("Figures", numbers, [Column("label", "Figure"), *cells], printed=len(numbers)),
        Table("Inputs that differ", changed, [Column("label", "Input"), *cells], note, same, 20),
    )


def verdict(first: Record, second: Record, differing: Sized) -> str:
    """The comparison in one sentence. `differing` holds the inputs that differ."""
    changed = sum(row.first != row.second for row in figures(first, second))
    if not (differing or changed):
        return "The two runs have the same inputs and the same figures."
    counts = {"input": len(differing), "figure": changed}
    said = [counted(n, noun) if n else f"no {noun}" for noun, n in counts.items()]
    return f"The two runs differ in {said[0]} and in {said[1]}."


def main_change(first: Record, second: Record) -> str:
    """Return a sentence on how the leading figure has moved, or "" if it has not."""
    one, other = (next(iter(figures_of(run)), None) for run in (first, second))
    if not (one and other and one.heading == other.heading and _beside("", one, other).change):
        return ""
    way = "up" if float(other.value) > float(one.value) else "down"
    return f"{one.label}: {other.text}, {way} from {one.text}."


def _arguments(record: Record) -> dict[str, Any]:
    arguments = dict(in_words(key, value) for key, value in record.arguments.items())
    return {"kind": kind_text(record.kind), "variants": len(record.variants), **arguments}


def _beside(heading: str, one: KeyFigure | None, other: KeyFigure | None) -> Difference:
    first, second = (f.number if f else UNKNOWN for f in (one, other))
    change = ""
    before, after = (f.value if f else UNKNOWN for f in (one, other))
    if one and first != second and not (isinstance(before, str) or isinstance(after, str)):
        sign, size = "+" if after > before else "−", abs(after - before)
        points = f" {unit_for(size, 'points')}" * (one.unit == PERCENT)
        change = f"{sign}{number_text(size)}{points}"
    return Difference(heading, first, second, change)
