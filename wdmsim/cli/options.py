"""The arguments that commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from wdmsim.model.scenario import Scenario

SCENARIO_HELP = "A scenario file, or an example's name such as germany."

ScenarioArgument = Annotated[str, typer.Argument(metavar="SCENARIO", help=SCENARIO_HELP)]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="TABLE.KEY=VALUE", help="Override one key. May be repeated."),
]
OutOption = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="Write the network, with every circuit in place: .toml or .xlsx."
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
SaveOption = Annotated[bool, typer.Option("--save", help="Keep the result: see `wdmsim runs`.")]
NameOption = Annotated[
    str | None, typer.Option("--name", metavar="TEXT", help="Save the result under this name.")
]
RunArgument = Annotated[str, typer.Argument(metavar="RUN", help="An id from `wdmsim runs`.")]


def load_scenario(source: str, sets: list[str] | None, hold_caveats: bool = False) -> "Scenario":
    """Read a scenario with its `--set` overrides, and print the warnings that are not held."""
    from wdmsim.cli.terminal import warn
    from wdmsim.formats.settings import parse_settings
    from wdmsim.loading import load
    from wdmsim.model.risks import NO_DUCT_DATA

    scenario = load(source, parse_settings(sets or ()))
    for warning in scenario.warnings:
        if not (hold_caveats and warning in (*scenario.caveats, NO_DUCT_DATA)):
            warn(warning)
    return scenario
