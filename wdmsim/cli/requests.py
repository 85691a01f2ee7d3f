"""The commands that simulate requests: `simulate`, `compare`, `sweep`, `capacity`, `dimension`."""

from typing import Annotated, Any

import typer

import wdmsim
from wdmsim.cli.options import SCENARIO_HELP, ScenarioArgument
from wdmsim.cli.results import Invocation, result_command
from wdmsim.errors import InputError


def share(text: str | float) -> float:
    """A fraction, or a percentage with its sign."""
    number = str(text).strip()
    try:
        return float(f"{number[:-1].strip()}e-2" if number.endswith("%") else number)
    except ValueError:
        raise typer.BadParameter("give a share, such as 0.01 or 1%.") from None


WorkersOption = Annotated[
    int | None, typer.Option(metavar="N", help="The local cores to use. By default, all.")
]
SchedulerOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
]
BlockingOption = Annotated[
    float, typer.Option(metavar="SHARE", parser=share, help="The target, such as 0.01 or 1%.")
]

_VARY = "A setting and its values. Once or twice."
_PRECISION = "Go on until each interval is within, say, 10%."


@result_command("Simulating")
def simulate(call: Invocation, scenario: ScenarioArgument) -> object:
    """Simulate a scenario and report what was rejected."""
    return wdmsim.simulate(call.load(scenario), progress=call.progress)


@result_command("Comparing")
def compare(
    call: Invocation,
    base: Annotated[str, typer.Argument(metavar="BASE", help=SCENARIO_HELP)],
    others: Annotated[list[str], typer.Argument(metavar="OTHER...", help="The options.")],
    years: Annotated[
        int | None, typer.Option(metavar="N", help="Forecast the options for so many years.")
    ] = None,
    plans: Annotated[
        str | None, typer.Option(metavar="NAMES", help="With --years: as for forecast.")
    ] = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
) -> object:
    """Compare options with a base, on the same requests. --set applies to all."""
    loaded = map(call.load, [base, *others])
    return wdmsim.compare(*loaded, years=years, plans=plans, **_means(call, workers, scheduler))


@result_command("Sweeping")
def sweep(
    call: Invocation,
    scenario: ScenarioArgument,
    vary: Annotated[list[str], typer.Option(metavar="TABLE.KEY=V1,V2,...", help=_VARY)],
    precision: Annotated[
        float | None, typer.Option(metavar="SHARE", parser=share, help=_PRECISION)
    ] = None,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
) -> object:
    """Simulate a scenario at each value of one or two settings."""
    means = _means(call, workers, scheduler)
    return wdmsim.sweep(call.load(scenario), _parsed(vary), precision=precision, **means)


@result_command("Searching")
def capacity(
    call: Invocation,
    scenario: ScenarioArgument,
    blocking: BlockingOption = 0.01,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
) -> object:
    """Find the most load that stays under a blocking target."""
    return wdmsim.capacity(call.load(scenario), blocking, **_means(call, workers, scheduler))


@result_command("Dimensioning")
def dimension(
    call: Invocation,
    scenario: ScenarioArgument,
    blocking: BlockingOption = 0.01,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
) -> object:
    """Find the cheapest fibers to light for a blocking target."""
    return wdmsim.dimension(call.load(scenario), blocking, **_means(call, workers, scheduler))


def _means(call: Invocation, workers: int | None, scheduler: str | None) -> dict[str, Any]:
    return {"workers": workers, "scheduler": scheduler, "progress": call.progress}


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
