"""`wdmsim convert`."""

from pathlib import Path
from typing import Annotated

import typer

from wdmsim.cli.inspect import SOURCE_HELP
from wdmsim.cli.options import JsonOption, SetOption, load_scenario
from wdmsim.formats.writers import WRITERS, writer_for, writer_named

_OUT_HELP = "The file to write. Its ending picks the first of the formats that has it."
_FORMATS = (f"{name}: {writer.title} ({writer.suffix})" for name, writer in WRITERS.items())
_TO_HELP = f"{'; '.join(_FORMATS)}. Default: by OUT's ending."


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

    writer = writer_for(out.suffix) if to is None else writer_named(to)
    scenario = load_scenario(source, sets)
    write_whole(out, writer.write(scenario))
    if json:
        warnings = list(scenario.warnings)
        terminal.print_json({"file": str(out), "format": writer.title, "warnings": warnings})
    else:
        rest = f", which holds no {writer.leaves_out}" if writer.leaves_out else ""
        terminal.out.print(f"Wrote {out} as {writer.title}{rest}.", soft_wrap=True)
