"""Two runs side by side: what differs in their inputs, and their figures."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from wdmsim.report.kinds import figures_of, in_words, kind_text
from wdmsim.report.parts import PERCENT, UNKNOWN, KeyFigure, number_text
from wdmsim.store.record import Record
from wdmsim.studies.differences import Difference, differences, text_of
from wdmsim.text import counted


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


def verdict(first: Record, second: Record, differing: Sequence[Difference]) -> str:
    """The comparison in one sentence. `differing` is what `inputs` gave."""
    changed = sum(row.first != row.second for row in figures(first, second))
    if not (differing or changed):
        return "The two runs have the same inputs and the same figures."
    counts = {"input": len(differing), "figure": changed}
    said = [counted(n, noun) if n else f"no {noun}" for noun, n in counts.items()]
    return f"The two runs differ in {said[0]} and in {said[1]}."


def _arguments(record: Record) -> dict[str, Any]:
    arguments = dict(in_words(key, value) for key, value in record.arguments.items())
    return {"kind": kind_text(record.kind), "variants": len(record.variants), **arguments}


def _beside(heading: str, one: KeyFigure | None, other: KeyFigure | None) -> Difference:
    first, second = (f.number if f else UNKNOWN for f in (one, other))
    change = ""
    if one and other and first != second:
        sign, points = "+" if other.value > one.value else "−", " points" * (one.unit == PERCENT)
        change = f"{sign}{number_text(abs(other.value - one.value))}{points}"
    return Difference(heading, first, second, change)
