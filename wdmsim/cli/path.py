"""The command that studies signal quality: `path`."""

from typing import Annotated

import typer

import wdmsim
from wdmsim.cli.options import ScenarioArgument
from wdmsim.cli.results import Invocation, result_command


@result_command("Checking")
def path(
    call: Invocation,
    scenario: ScenarioArgument,
    a: Annotated[str, typer.Argument(metavar="A", help="The site at one end.")],
    z: Annotated[str, typer.Argument(metavar="Z", help="The site at the other.")],
) -> object:
    """Show the routes between two sites: latency, GSNR, and the modes that work."""
    return wdmsim.path(call.load(scenario), a, z)
