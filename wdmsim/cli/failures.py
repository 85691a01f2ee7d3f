"""`wdmsim failures`."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from wdmsim.cli.options import (
    JsonOption,
    NameOption,
    SaveOption,
    ScenarioArgument,
    SetOption,
    load_scenario,
)
from wdmsim.cli.saving import deliver

if TYPE_CHECKING:
    from wdmsim.studies.failures.result import FailureStudy

_MOST_CUTS, _MOST_SITES, _MOST_LINKS = 5, 3, 12

KindOption = Annotated[
    str | None, typer.Option(metavar="link|duct|site", help="Try only these. Default: all three.")
]
FibersOption = Annotated[bool, typer.Option(help="Seek the cheapest pairs that restore every cut.")]


def failures(
    scenario: ScenarioArgument,
    kind: KindOption = None,
    extra_fibers: FibersOption = True,
    sets: SetOption = None,
    save: SaveOption = False,
    name: NameOption = None,
    json: JsonOption = False,
) -> None:
    """Fail every link, duct and site in turn: what is lost, and what would restore it."""
    from wdmsim.cli import terminal

    def work(report: Callable[[float], None]) -> "FailureStudy":
        from wdmsim import api

        loaded = load_scenario(scenario, sets)
        return api.failures(loaded, kind, extra_fibers=extra_fibers, progress=report)

    result = terminal.with_progress("Trying failures", work)
    for warning in result.warnings:
        if warning not in result.scenario.warnings:
            terminal.warn(warning)
    deliver(result, _show, save, name, json)


def _show(result: "FailureStudy") -> None:
    from wdmsim.cli import terminal

    title = f"{result.scenario.name}: failures"
    terminal.print_facts(title, result.answer, _facts(result))


def _facts(study: "FailureStudy") -> Iterator[tuple[str, str]]:
    from wdmsim.studies.failures import tables, wording
    from wdmsim.text import listed

    yield "Traffic", " ".join(study.notes)
    if left := [f"{row['name']} ({row['cause']})" for row in tables.unplaced(study)]:
        yield "Do not fit", listed(left)
    yield "Restoration", "On" if study.restores else "Off. Try --set policy.restoration=reroute"
    for title, sites, most in ("Worst cuts", False, _MOST_CUTS), ("Worst sites", True, _MOST_SITES):
        ranked = [f for f in study.ranked() if (f.risk.kind == "site") == sites and f.hit]
        for rank, failure in enumerate(ranked[:most]):
            name = failure.risk.name if sites else failure.risk.label
            yield "" if rank else title, f"{name}, {wording.toll(failure, study.restores)}"
    yield "Single points", wording.single_points(study)
    yield "Diversity", wording.shared_ducts(study)
    yield from _extra_fibers(study)
    yield "", "Add --json for every failure, or --save for a report."


def _extra_fibers(study: "FailureStudy") -> Iterator[tuple[str, str]]:
    from wdmsim.studies.failures import tables, wording

    if fix := study.fix:
        sentences = wording.remedy(study.scenario, fix), wording.proof(study.scenario, fix)
        yield "Extra fibers", " ".join(sentences).strip()
    for title, key in ("To light", "added"), ("New cable", "to_build"):
        links = [f"{row['link']} +{row[key]:,}" for row in tables.links(study) if row[key]]
        if len(links) > _MOST_LINKS:
            links[_MOST_LINKS - 1 :] = [f"and {len(links) - _MOST_LINKS + 1:,} more links"]
        if links:
            yield title, ", ".join(links)
