"""`wdmsim inspect`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from wdmsim.cli.options import JsonOption, SetOption

if TYPE_CHECKING:
    from wdmsim.formats.survey import Survey

SOURCE_HELP = "A network file, a scenario, an example's name or a built-in topology."


def inspect(
    file: Annotated[str, typer.Argument(metavar="FILE", help=SOURCE_HELP)],
    sets: SetOption = None,
    json: JsonOption = False,
) -> None:
    """Check a file, and say what it holds."""
    from dataclasses import replace

    from wdmsim.cli import terminal
    from wdmsim.formats.settings import parse_settings
    from wdmsim.formats.survey import Survey, read_for_survey, survey

    found = read_for_survey(file, parse_settings(sets or ()))
    if not isinstance(found, Survey):
        from wdmsim.loading import finish

        found = survey(replace(found, scenario=finish(found)))
    for warning in found.warnings:
        terminal.warn(warning)
    if json:
        terminal.print_json(found.to_dict())
    else:
        terminal.print_facts(f"{found.name}: {found.format}", _answer(found), _facts(found))


def _answer(found: "Survey") -> str:
    if not found.links:
        return "It holds no network."
    sizes = f"{found.sites:,} sites and {found.links:,} link{'s' * (found.links > 1)}"
    if found.components > 1:
        return f"{sizes}, in {found.components:,} parts that no link joins."
    return f"A {found.shape} of {sizes}."


def _facts(found: "Survey") -> Iterator[tuple[str, str]]:
    if found.links:
        yield "Fiber pairs", f"{found.fibers:,} lit"
        origin = "" if found.stated_km is not None else ", with lengths from coordinates"
        yield "Length", "unknown" if found.total_km is None else f"{found.total_km:,.0f} km{origin}"
    elif found.sites:
        yield "Sites", f"{found.sites:,}"
    if found.ducts:
        yield "Ducts", f"{found.ducts:,}"
    yield "Demands", f"{found.demands:,} read" if found.demands else "none"
    if found.lightpaths:
        yield "Lightpaths", f"{found.lightpaths:,}, for the standing services"
