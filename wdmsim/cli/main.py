"""The `wdmsim` command."""

import atexit
import gc
import os
import sys
from typing import Annotated

import typer

import wdmsim
from wdmsim.cli.algorithms import algorithms
from wdmsim.cli.app import app
from wdmsim.cli.encoding import spell_what_streams_lack
from wdmsim.cli.files import convert, inspect, report, template
from wdmsim.cli.path import path
from wdmsim.cli.requests import capacity, compare, dimension, simulate, sweep
from wdmsim.cli.runs import runs
from wdmsim.cli.services import failures, fits, forecast, plan
from wdmsim.errors import InputError

BAD_INPUT = 2

commands = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    app,
    simulate,
    plan,
    compare,
    sweep,
    capacity,
    dimension,
    forecast,
    fits,
    path,
    failures,
    algorithms,
    inspect,
    convert,
    template,
    report,
):
    commands.command()(command)
commands.add_typer(runs)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"wdmsim {wdmsim.__version__}")
        raise typer.Exit


@commands.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """A what-if simulator for WDM optical networks."""


def main() -> None:
    # Idle BLAS threads spin while they wait, and nothing here needs them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The libraries make a million lasting objects, which are not worth searching for garbage:
    # neither again and again as they load, nor once more on the way out.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    spell_what_streams_lack()
    try:
        commands(prog_name="wdmsim")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
