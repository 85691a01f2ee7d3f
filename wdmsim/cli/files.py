"""The commands that check and write files: `inspect`, `convert`, `template` and `report`."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wdmsim.cli.options import JsonOption, RunArgument, SetOption, load_scenario
from wdmsim.errors import InputError
from wdmsim.formats.writers import WRITERS, writer_for, writer_named

if TYPE_CHECKING:
    from wdmsim.formats.survey import Survey
    from wdmsim.model.scenario import Scenario

_SOURCE = "A network file, a scenario, an example's name or a built-in topology."
_CONVERTED = "The file to write. Its ending picks the first of the formats that has it."
_FORMATS = (f"{name}: {writer.title} ({writer.suffix})" for name, writer in WRITERS.items())
_TO = f"{'; '.join(_FORMATS)}. Default: by OUT's ending."
_REPORT = "Ends in .html (one page that opens offline) or .xlsx (a workbook)."
_TEMPLATE = Path("network.xlsx")


def inspect(
    file: Annotated[str, typer.Argument(metavar="FILE", help=_SOURCE)],
    sets: SetOption = None,
    json: JsonOption = False,
) -> None:
    """Check a file, and say what it holds."""
    from dataclasses import replace

    from wdmsim.cli import terminal
    from wdmsim.formats.settings import parse_settings
    from wdmsim.formats.survey import Survey, read_for_survey, survey

    found = read_for_survey(file, parse_settings(sets or ()))
    more: list[tuple[str, str]] = []
    if not isinstance(found, Survey):
        from wdmsim.loading import finish

        scenario = finish(found)
        found, more = survey(replace(found, scenario=scenario)), list(_spectrum(scenario))
        if any(service.client_gbps for service in scenario.traffic.services):
            from wdmsim.provision.inventory import Inventory

            found = replace(found, lightpaths=len(Inventory(scenario).circuits()))
    for warning in found.warnings:
        terminal.warn(warning)
    if json:
        terminal.print_json(found.to_dict())
    else:
        terminal.print_facts(
            f"{found.name}: {found.format}", _answer(found), [*_facts(found), *more]
        )


def _answer(found: "Survey") -> str:
    if not found.links:
        return "It holds no network."
    sizes = f"{found.sites:,} sites and {found.links:,} link{'s' * (found.links > 1)}"
    if found.components > 1:
        return f"{sizes}, in {found.components:,} parts that no link joins."
    return f"A {found.shape} of {sizes}."


def _spectrum(scenario: "Scenario") -> Iterator[tuple[str, str]]:
    from wdmsim.text import counted, listed, rates_text

    network = scenario.network
    for band in network.bands:
        last = band.first_thz + band.slots * network.slot_ghz / 1_000
        slots = f"{counted(band.slots, 'slot')} of {network.slot_ghz:g} GHz"
        yield "Band", f"{band.name}: {slots}, from {band.first_thz:.9g} to {last:.9g} THz"
    if network.modes:
        yield "Modes", listed([mode.name for mode in network.modes])
    if scenario.traffic.is_mixed:
        yield "Requests", rates_text(scenario.traffic.mix[0].tolist())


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


def convert(
    source: Annotated[str, typer.Argument(metavar="IN", help=_SOURCE)],
    out: Annotated[Path, typer.Argument(metavar="OUT", help=_CONVERTED)],
    to: Annotated[str | None, typer.Option(metavar="FORMAT", help=_TO)] = None,
    sets: SetOption = None,
    json: JsonOption = False,
) -> None:
    """Write a network or scenario in another format."""
    from wdmsim.cli import terminal
    from wdmsim.formats.folders import write_whole

    writer = writer_for(out.suffix) if to is None else writer_named(to)
    scenario = load_scenario(source, sets)
    write_whole(out, writer.write(scenario))
    if json:
        warnings = list(scenario.warnings)
        terminal.print_json({"file": str(out), "format": writer.title, "warnings": warnings})
    else:
        rest = f", which holds no {writer.leaves_out}" if writer.leaves_out else ""
        terminal.out.print(f"Wrote {out} as {writer.title}{rest}.", soft_wrap=True)


def template(
    out: Annotated[Path, typer.Argument(metavar="OUT", help="A new .xlsx file.")] = _TEMPLATE,
) -> None:
    """Write a workbook to fill in with your sites, links and services."""
    from wdmsim.formats.folders import write_whole
    from wdmsim.formats.writers import template as workbook

    if out.suffix.lower() != ".xlsx":
        raise InputError(f"The template is a workbook. Name it {out.stem or 'network'}.xlsx.")
    if out.exists():
        raise InputError(f"{out} exists, and may hold your work. Choose another name.")
    write_whole(out, workbook.template())
    print(f"Wrote {out}. Fill it in, then run: wdmsim inspect {out}")


def report(
    run: RunArgument,
    out: Annotated[Path, typer.Option(metavar="FILE", help=_REPORT, readable=False)],
    json: JsonOption = False,
) -> None:
    """Write a saved run's report, as a page or a workbook."""
    from wdmsim.cli import terminal
    from wdmsim.report.export import write_report

    terminal.with_progress("Writing", lambda _: write_report(run, out))
    if json:
        terminal.print_json({"run": run, "file": str(out)})
    else:
        terminal.out.print(f"Wrote {out}.", soft_wrap=True)
