"""What the Forecast page asks for, and the jobs that work it out."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from threading import Event

from wdmsim.live.jobs import Job
from wdmsim.model.scenario import Scenario
from wdmsim.planning.demand import demand_of
from wdmsim.provision.growth import states_a_future
from wdmsim.studies.forecast.cases import growing_at
from wdmsim.studies.forecast.improving import improved
from wdmsim.studies.forecast.result import Forecast
from wdmsim.studies.forecast.spending import tidy
from wdmsim.studies.forecast.study import reoptimised, run_forecast, with_cases
from wdmsim.text import counted, figure
from wdmsim.ui.jobs import Tell, forget, job_for, stoppable, study_job
from wdmsim.ui.session import results
from wdmsim.ui.settings import menu

_YEARS = (1, 2, 3, 5, 7, 10)
_RATES = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.75)
_USUAL_RATE = 0.3  # for a scenario that states none
_PLANS = {"planned": "planned", "kept": "kept in place", "reoptimised": "re-optimised"}
_RANGES = (0.05, 0.1, 0.2)

LATER = "reoptimised", "cases"  # the views that are worked out only when they are asked for
DOING = {
    "planned": "Growing the traffic",
    "kept": "Growing the traffic",
    "reoptimised": "Re-optimising the circuits",
    "cases": "Planning for slower and faster growth",
}


@dataclass(frozen=True)
class ForecastRequest:
    years: int
    growth: float


def ask(scenario: Scenario) -> ForecastRequest:
    traffic = scenario.traffic
    years = menu("Ahead", _YEARS, _years, key="forecast_years", default=5, width=135)
    rates, usual = (
        sorted({*_RATES, traffic.growth}),
        traffic.growth
        if traffic.grows or any(map(states_a_future, traffic.services))
        else _USUAL_RATE,
    )
    growth = menu("Growth", rates, _rate, key="forecast_growth", default=usual, width=170)
    return ForecastRequest(years, growth)


def start(scenario: Scenario, with_range: bool) -> tuple[str, Job[Forecast | None], str]:
    """Show the controls. Return the key of the job to follow, that job, and the view to show.

    Every view waits for the one job that makes the kept and the planned forecast.
    """
    request, spread = ask(scenario), 0.0
    if with_range:
        view = "cases"
        spread = menu("Range", _RANGES, _points, key="forecast_range", default=0.1, width=180)
    else:
        words, key = _PLANS.__getitem__, "forecast_circuits"
        view = menu("Plan", list(_PLANS), words, key=key, default="planned", width=165)

    def grow(job: Job[Forecast | None]) -> Forecast | None:
        work = partial(work_out, scenario, request, show=job.show, cancel=job.cancel)
        return stoppable(job, "Forecasting", work, then="Planning ahead")

    job = job_for("growth", request, grow)
    for later in LATER:
        if (stale := results().get(later)) and stale.settings[0] is not job.result:
            forget(later)
    if view not in LATER or not leads_on(job, view) or (forecast := job.result) is None:
        return "growth", job, view
    rates = [
        tidy(request.growth + step) for step in (-spread, 0, spread) if step + request.growth > -1
    ]

    def work(tell: Tell, show: Callable[[Forecast], None]) -> Forecast:
        if view == "cases":
            return with_cases(forecast, rates, tell)
        return reoptimised(replace(forecast, plans=(*forecast.plans, view)), tell)

    doing = "Planning the cases" if with_range else "Re-optimising"
    return view, study_job(view, (forecast, spread), doing, work), view


def search_longer() -> None:
    """Put in the place of the first job one that improves on its plan until it is stopped."""
    ended = results()["growth"]

    def work(job: Job[Forecast]) -> Forecast:
        job.show(ended.result)
        tell = partial(job.tell, "Seeking a cheaper plan, until you stop")
        return improved(ended.result, math.inf, job.cancel, tell, job.show)

    forget("growth")
    job_for("growth", ended.settings, work)


def leads_on(job: Job[Forecast | None], view: str) -> bool:
    """Return whether the first job has ended with all that a later view is made from."""
    forecast = job.result if job.ended and not job.failure else None
    return bool(forecast and (forecast.planned or view != "cases"))


def work_out(
    scenario: Scenario,
    request: ForecastRequest,
    tell: Tell,
    show: Callable[[Forecast], None],
    cancel: Event | None = None,
) -> Forecast:
    """A scenario with no traffic at all is forecast on a sample. The kept plan shows first."""
    scenario = growing_at(scenario, request.growth)
    demand = None if scenario.traffic.has_requests else demand_of(scenario)
    grown = demand.scenario if demand else scenario

    def noted(found: Forecast) -> Forecast:
        return replace(found, notes=(demand.origin, *found.notes[1:])) if demand else found

    plans = "planned", "kept"
    found = run_forecast(grown, request.years, tell, lambda kept: show(noted(kept)), plans, cancel)
    return noted(found)


def _years(years: int) -> str:
    return counted(years, "year")


def _points(spread: float) -> str:
    return f"±{figure(100 * spread)} points"


def _rate(rate: float) -> str:
    return f"{figure(100 * rate)}% a year"
