"""Forecasts a base and its options, in turn."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import product

from wdmsim.model.scenario import Scenario
from wdmsim.store.record import dated
from wdmsim.studies.compare.study import check_options, distinct_names
from wdmsim.studies.costs import extra_bill
from wdmsim.studies.differences import differences
from wdmsim.studies.forecast.comparison import ForecastComparison, ForecastOption
from wdmsim.studies.forecast.result import PLANS
from wdmsim.studies.forecast.study import (
    KEPT_SHARE,
    Progress,
    further_steps,
    kept_in_place,
    part_of,
    plans_named,
)
from wdmsim.studies.margins import margins_at_risk
from wdmsim.studies.retuning import carry_over


def compare_forecasts(
    scenarios: Sequence[Scenario],
    years: int,
    progress: Progress | None = None,
    kept: Callable[[ForecastComparison], None] | None = None,
    plans: str | Iterable[str] = PLANS,
) -> ForecastComparison:
    """Forecast each scenario. The first is the base, whose circuits keep their frequencies.

    `kept` gets the comparison of the kept plans, before any other plan is begun.
    """
    check_options(scenarios)
    base, wanted = scenarios[0], plans_named(plans)
    options: list[ForecastOption] = []
    steps = further_steps(wanted)
    done = KEPT_SHARE if steps else 1.0
    early, turns = done / len(scenarios), list(product(steps, range(len(scenarios))))
    for index, (name, scenario) in enumerate(
        zip(distinct_names(scenarios), scenarios, strict=True)
    ):
        on_its_grid, retuned = carry_over(base, scenario)
        forecast = kept_in_place(on_its_grid, years, part_of(progress, index * early, early))
        forecast = replace(forecast, plans=wanted)
        changes, items = differences(base, scenario), extra_bill(base, scenario)
        found = changes, items, retuned, margins_at_risk(base, scenario) if index else []
        options.append(ForecastOption(name, dated(scenario), forecast, *found))
    if kept:
        kept(ForecastComparison(tuple(options)))
    for turn, (step, index) in enumerate(turns):
        size = (1 - done) / len(turns)
        tell = part_of(progress, done + turn * size, size)
        options[index] = replace(options[index], forecast=step(options[index].forecast, tell))
    return ForecastComparison(tuple(options))
