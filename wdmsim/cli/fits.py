"""`wdmsim fits`."""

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
    from wdmsim.studies.fits.result import Fit


def fits(
    scenario: ScenarioArgument,
    a: Annotated[str, typer.Argument(metavar="A", help="The site at one end of the order.")],
    z: Annotated[str, typer.Argument(metavar="Z", help="The site at the other.")],
    count: Annotated[
        int | None, typer.Option(metavar="N", help="Lightpaths; 1 by default.")
    ] = None,
    gbps: Annotated[float | None, typer.Option(metavar="RATE", help="In place of a count.")] = None,
    protected: Annotated[
        bool, typer.Option("--protected", help="1+1: each takes two diverse lightpaths.")
    ] = False,
    sets: SetOption = None,
    save: SaveOption = False,
    name: NameOption = None,
    json: JsonOption = False,
) -> None:
    """Say whether a new order fits: on which route and channel, or with which fix."""
    from wdmsim.cli import terminal

    def work(report: Callable[[float], None]) -> "Fit":
        from wdmsim import api

        return api.fits(load_scenario(scenario, sets), a, z, count, gbps=gbps, protected=protected)

    result = terminal.with_progress("Checking", work)
    deliver(result, _show, save, name, json)


def _show(result: "Fit") -> None:
    from wdmsim.cli import terminal

    title = f"{result.scenario.name}: an order for {result.ends}"
    terminal.print_facts(title, result.answer, _facts(result))


def _facts(fit: "Fit") -> Iterator[tuple[str, str]]:
    from wdmsim.studies.fits import wording
    from wdmsim.text import counted

    for number, candidate in enumerate(fit.candidates, start=1):
        free = counted(len(candidate.free), "channel")
        yield f"Route {number}", f"{free} free {wording.way(fit.scenario, candidate.route)}"
    for number, fix in enumerate(fit.fixes):
        yield "Or" if number else "Fix", wording.outcome(fit.scenario, fix)
        yield from (("", wording.move(fit.scenario, move)) for move in fix.moves)
    yield from (("Note", note) for note in fit.notes)
