"""`wdmsim dimension`."""

from collections.abc import Callable

from wdmsim.cli.options import (
    JsonOption,
    NameOption,
    SaveOption,
    ScenarioArgument,
    SetOption,
    load_scenario,
)
from wdmsim.cli.studies import BlockingOption, SchedulerOption, WorkersOption, run_study


def dimension(
    scenario: ScenarioArgument,
    blocking: BlockingOption = 0.01,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    sets: SetOption = None,
    save: SaveOption = False,
    name: NameOption = None,
    json: JsonOption = False,
) -> None:
    """Find the cheapest fibers to light for a blocking target."""

    def work(report: Callable[[float], None]) -> object:
        from wdmsim import api

        loaded = load_scenario(scenario, sets)
        return api.dimension(
            loaded, blocking, workers=workers, scheduler=scheduler, progress=report
        )

    run_study("Dimensioning", work, save, name, json)
