"""What the Forecast page asks for, and the job that works it out."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from wdmsim.model.scenario import Scenario
from wdmsim.planning.demand import demand_of
from wdmsim.provision.growth import states_a_future
from wdmsim.studies.forecast.result import Forecast
from wdmsim.studies.forecast.study import run_forecast
from wdmsim.text import counted, figure
from wdmsim.ui.jobs import Tell
from wdmsim.ui.settings import menu

_YEARS = (1, 2, 3, 5, 7, 10)
_RATES = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.75)
_USUAL_RATE = 0.3  # for a scenario that states none


@dataclass(frozen=True)
class ForecastRequest:
    years: int
    growth: float


def ask(scenario: Scenario) -> ForecastRequest:
    traffic = scenario.traffic
    years = menu("Ahead", _YEARS, _years, key="forecast_years", default=5, width=140)
    rates, usual = (
        sorted({*_RATES, traffic.growth}),
        traffic.growth
        if traffic.grows or any(map(states_a_future, traffic.services))
        else _USUAL_RATE,
    )
    growth = menu("Growth", rates, _rate, key="forecast_growth", default=usual, width=180)
    return ForecastRequest(years, growth)


def work_out(
    scenario: Scenario, request: ForecastRequest, tell: Tell, show: Callable[[Forecast], None]
) -> Forecast:
    """A scenario with no traffic at all is forecast on a sample. The kept plan shows first."""
    scenario = replace(scenario, traffic=replace(scenario.traffic, growth=request.growth))
    demand = None if scenario.traffic.has_requests else demand_of(scenario)
    grown = demand.scenario if demand else scenario

    def noted(found: Forecast) -> Forecast:
        return replace(found, notes=(demand.origin, *found.notes[1:])) if demand else found

    plans = "kept", "reoptimised"
    return noted(run_forecast(grown, request.years, tell, lambda kept: show(noted(kept)), plans))


def _years(years: int) -> str:
    return counted(years, "year")


def _rate(rate: float) -> str:
    return f"{figure(100 * rate)}% a year"
