"""`wdmsim sweep`."""

from collections.abc import Callable
from typing import Annotated, Any

import typer

from wdmsim.cli.options import (
    JsonOption,
    NameOption,
    SaveOption,
    ScenarioArgument,
    SetOption,
    load_scenario,
)
from wdmsim.cli.studies import SchedulerOption, WorkersOption, run_study, share
from wdmsim.errors import InputError


def sweep(
    scenario: ScenarioArgument,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="TABLE.KEY=V1,V2,...", help="A setting and its values. Once or twice."
        ),
    ],
    precision: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE", parser=share, help="Go on until each interval is within, say, 10%."
        ),
    ] = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    sets: SetOption = None,
    save: SaveOption = False,
    name: NameOption = None,
    json: JsonOption = False,
) -> None:
    """Simulate a scenario at each value of one or two settings."""

    def work(report: Callable[[float], None]) -> object:
        from wdmsim import api

        return api.sweep(
            load_scenario(scenario, sets),
            _parsed(vary),
            precision=precision,
            workers=workers,
            scheduler=scheduler,
            progress=report,
        )

    run_study("Sweeping", work, save, name, json)


def _parsed(assignments: list[str]) -> dict[str, list[Any]]:
    from wdmsim.formats.settings import parse_values

    varied: dict[str, list[Any]] = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (key and equals):
            raise InputError(
                f'--vary "{assignment}": write table.key=v1,v2, as traffic.erlangs=100,200.'
            )
        if key in varied:
            raise InputError(f"{key} is varied twice. List all its values once.")
        varied[key] = parse_values(text)
    return varied
