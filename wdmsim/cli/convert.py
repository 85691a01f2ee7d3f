"""`wdmsim convert`."""

from pathlib import Path
from typing import Annotated

import typer

from wdmsim.cli.inspect import SOURCE_HELP
from wdmsim.cli.options import JsonOption, SetOption, load_scenario

_OUT_HELP = "Ends in .toml or .xlsx (a scenario), or .graphml, .json (GNPy) or .csv (its network)."
_TO_HELP = "toml, workbook, graphml, gnpy, csv, or json for a scenario. Default: by OUT's ending."


def convert(
    source: Annotated[str, typer.Argument(metavar="IN", help=SOURCE_HELP)],
    out: Annotated[Path, typer.Argument(metavar="OUT", help=_OUT_HELP)],
    to: Annotated[str | None, typer.Option(metavar="FORMAT", help=_TO_HELP)] = None,
    sets: SetOption = None,
    json: JsonOption = False,
) -> None:
    """Write a network or scenario in another format."""
    from wdmsim.cli import terminal
    from wdmsim.formats.folders import write_whole
    from wdmsim.formats.writers import writer_for, writer_named

    writer = writer_for(out.suffix) if to is None else writer_named(to)
    scenario = load_scenario(source, sets)
    write_whole(out, writer.write(scenario))
    if json:
        warnings = list(scenario.warnings)
        terminal.print_json({"file": str(out), "format": writer.title, "warnings": warnings})
    else:
        rest = f", which holds no {writer.leaves_out}" if writer.leaves_out else ""
        terminal.out.print(f"Wrote {out} as {writer.title}{rest}.", soft_wrap=True)
