"""`wdmsim report`."""

from pathlib import Path
from typing import Annotated

import typer

from wdmsim.cli.options import JsonOption, RunArgument

_OUT_HELP = "Ends in .html (one page that opens offline) or .xlsx (a workbook)."


def report(
    run: RunArgument,
    out: Annotated[Path, typer.Option(metavar="FILE", help=_OUT_HELP, readable=False)],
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
