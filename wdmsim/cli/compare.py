"""`wdmsim compare`."""

from collections.abc import Callable
from typing import Annotated

import typer

from wdmsim.cli.options import (
    SCENARIO_HELP,
    JsonOption,
    NameOption,
    SaveOption,
    SetOption,
    load_scenario,
)
from wdmsim.cli.studies import SchedulerOption, WorkersOption, run_study


def compare(
    base: Annotated[str, typer.Argument(metavar="BASE", help=SCENARIO_HELP)],
    others: Annotated[list[str], typer.Argument(metavar="OTHER...", help="The options.")],
    years: Annotated[
        int | None, typer.Option(metavar="N", help="Forecast the options for so many years.")
    ] = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    sets: SetOption = None,
    save: SaveOption = False,
    name: NameOption = None,
    json: JsonOption = False,
) -> None:
    """Compare options with a base, on the same requests. --set applies to all."""

    def work(report: Callable[[float], None]) -> object:
        from wdmsim import api

        loaded = [load_scenario(source, sets) for source in (base, *others)]
        return api.compare(
            *loaded, years=years, workers=workers, scheduler=scheduler, progress=report
        )

    run_study("Comparing", work, save, name, json, tables=2)
