"""`wdmsim algorithms`."""

from typing import TYPE_CHECKING, Annotated

import typer

from wdmsim.cli.options import JsonOption, SetOption, load_scenario
from wdmsim.errors import InputError

if TYPE_CHECKING:
    from rich.table import Table

    from wdmsim.planning.catalog import AlgorithmEntry

_SCENARIO_HELP = "Also say which algorithms apply to this scenario, and why others do not."


def algorithms(
    scenario: Annotated[
        str | None, typer.Argument(metavar="[SCENARIO]", help=_SCENARIO_HELP)
    ] = None,
    sets: SetOption = None,
    json: JsonOption = False,
) -> None:
    """List the engine's algorithms, with their guarantees."""
    from wdmsim import api
    from wdmsim.cli import terminal

    if sets and scenario is None:
        raise InputError("--set changes a scenario, so name one.")
    entries = api.algorithms(None if scenario is None else load_scenario(scenario, sets))
    if json:
        terminal.print_json([entry.to_dict() for entry in entries])
    else:
        terminal.out.print(_table(entries, judged=scenario is not None))


def _table(entries: "list[AlgorithmEntry]", *, judged: bool) -> "Table":
    """Against a scenario, those that apply come first, and the rest give their reasons."""
    from rich.box import SIMPLE_HEAD
    from rich.table import Table

    table = Table(box=SIMPLE_HEAD, pad_edge=False)
    table.add_column("Algorithm", no_wrap=True)
    table.add_column("Objectives", no_wrap=True)
    table.add_column("Guarantee, or why it does not apply" if judged else "Guarantee and source")
    for entry in sorted(entries, key=lambda entry: entry.applies is False):
        objectives = "\n".join(entry.applies_to or entry.objectives)
        text = entry.why_not or entry.guarantee
        text += "" if judged else f"\n{entry.source}"
        table.add_row(entry.name, objectives, text, style="dim" if entry.why_not else None)
    return table
