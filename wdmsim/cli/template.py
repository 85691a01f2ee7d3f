"""`wdmsim template`."""

from pathlib import Path
from typing import Annotated

import typer

from wdmsim.errors import InputError


def template(
    out: Annotated[Path, typer.Argument(metavar="OUT", help="A new .xlsx file.")] = Path(
        "network.xlsx"
    ),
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
