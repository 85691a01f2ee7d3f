"""`wdmsim capacity`."""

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


def capacity(
    scenario: ScenarioArgument,
    blocking: BlockingOption = 0.01,
    workers: WorkersOption = None,
    scheduler: SchedulerOption = None,
    sets: SetOption = None,
    save: SaveOption = False,
    name: NameOption = None,
    json: JsonOption = False,
) -> None:
    """Find the most load that stays under a blocking target."""

    def work(report: Callable[[float], None]) -> object:
        from wdmsim import api

        loaded = load_scenario(scenario, sets)
        return api.capacity(loaded, blocking, workers=workers, scheduler=scheduler, progress=report)

    run_study("Searching", work, save, name, json, tables=0)
