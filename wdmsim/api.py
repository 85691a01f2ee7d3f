"""The public functions. Pages and commands call these too, so all three give the same numbers."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date
from functools import partial
from inspect import signature
from pathlib import Path
from threading import Event
from typing import Any

from wdmsim.engine.algorithm import Progress
from wdmsim.errors import InputError
from wdmsim.formats.folders import write_whole
from wdmsim.formats.scenario_reader import Source, require_services
from wdmsim.formats.writers import whole_writer
from wdmsim.loading import load
from wdmsim.model.scenario import Scenario
from wdmsim.planning.catalog import AlgorithmEntry, list_algorithms
from wdmsim.planning.plan import make_plan
from wdmsim.planning.result import Plan
from wdmsim.sim.policies import register_policy  # noqa: F401  (public)
from wdmsim.sim.result import SimulationResult
from wdmsim.sim.run import run_scenario
from wdmsim.store.library import delete_run, open_run, runs, save  # noqa: F401  (public)
from wdmsim.store.record import SavedRun
from wdmsim.studies import records as _records  # noqa: F401  (registers how studies are saved)
from wdmsim.studies.capacity import Capacity, find_capacity
from wdmsim.studies.compare.result import Comparison
from wdmsim.studies.compare.study import check_options, compare_options
from wdmsim.studies.dimension.result import Dimensioning
from wdmsim.studies.dimension.study import find_design
from wdmsim.studies.failures.result import FailureStudy
from wdmsim.studies.failures.study import run_failures
from wdmsim.studies.fits.order import check_order
from wdmsim.studies.fits.result import Fit
from wdmsim.studies.forecast.as_of import as_date, years_until
from wdmsim.studies.forecast.compare import ForecastComparison, compare_forecasts
from wdmsim.studies.forecast.result import Forecast
from wdmsim.studies.forecast.study import run_forecast
from wdmsim.studies.running.runner import Means
from wdmsim.studies.sweep import Sweep, run_sweep


def simulate(
    scenario: Source | Scenario, *, progress: Callable[[float], None] | None = None
) -> SimulationResult:
    """Send a scenario's requests through its network. `progress` hears the share done."""
    return run_scenario(load(scenario), progress)


def plan(
    scenario: Source | Scenario,
    objective: str,
    algorithm: str = "auto",
    routes: str = "free",
    time_limit: float = 10.0,
    seed: int = 1,
    *,
    start: Plan | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: Event | None = None,
    out: str | os.PathLike[str] | None = None,
) -> Plan:
    """Find the best plan for a scenario's services, with a proven bound.

    `start` is an earlier plan for the same services. `progress` hears the `value` and `bound` so
    far. Setting `cancel` from another thread returns the best plan so far.
    """
    choices = objective, algorithm, routes, time_limit, seed
    require_services(scenario := load(scenario))
    write = _writer(out)
    result = make_plan(scenario, *choices, start=start, report=progress, cancel=cancel)
    if write:
        write(result.design)
    return result


def algorithms(scenario: Source | Scenario | None = None) -> list[AlgorithmEntry]:
    """List the engine's algorithms. With a scenario, each says whether it applies."""
    return list_algorithms(None if scenario is None else load(scenario))


def compare(
    base: Source | Scenario,
    *others: Source | Scenario,
    years: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Comparison | ForecastComparison:
    """Simulate options on the base's random numbers or, with `years`, forecast them.

    Runs are shared among `workers` local cores (by default all), or sent to a Dask `scheduler`.
    """
    given = [base, *(others[0] if len(others) == 1 and type(others[0]) is list else others)]
    check_options(scenarios := [load(source) for source in given])
    means = Means(workers, scheduler, progress)
    if years is None:
        return compare_options(scenarios, means)
    if scheduler:
        raise InputError("Forecasts run on this computer. Give years or a scheduler, not both.")
    return compare_forecasts(scenarios, years, progress)


def sweep(
    scenario: Source | Scenario,
    vary: Mapping[str, Iterable[Any]],
    *,
    precision: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Sweep:
    """Simulate every combination of one or two settings, as {"traffic.erlangs": [100, 200]}.

    With a `precision` of 0.1, each point goes on until its interval is within 10% of its blocking.
    """
    return run_sweep(load(scenario), vary, precision, Means(workers, scheduler, progress))


def capacity(
    scenario: Source | Scenario,
    blocking: float = 0.01,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Capacity:
    """Find the most load that today's network carries under a blocking target."""
    return find_capacity(load(scenario), blocking, Means(workers, scheduler, progress))


def dimension(
    scenario: Source | Scenario,
    blocking: float = 0.01,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Dimensioning:
    """Find the cheapest fiber pairs to light in order to get under a blocking target."""
    return find_design(load(scenario), blocking, Means(workers, scheduler, progress))


def forecast(
    scenario: Source | Scenario,
    years: int = 5,
    *,
    progress: Callable[[float], None] | None = None,
    as_of: date | str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> Forecast:
    """Grow the services quarter by quarter: when each link runs out, and what to order by when."""
    scenario, write = load(scenario), _writer(out)
    if as_of is not None:
        if not write:
            raise InputError("A date is for the network that is written: give a file with --out.")
        years = max(years, years_until(scenario, as_date(as_of)))
    result = run_forecast(scenario, years, progress)
    if write:
        write(result.as_of(as_of))
    return result


def fits(
    scenario: Source | Scenario,
    a: str,
    z: str,
    count: int | None = None,
    *,
    gbps: float | None = None,
    protected: bool = False,
) -> Fit:
    """Whether a new order between two sites fits today, and if not, the cheapest fix.

    If it is `protected`, each of its `count` takes two diverse lightpaths.
    """
    return check_order(load(scenario), a, z, count, gbps, protected)


def failures(
    scenario: Source | Scenario,
    kind: str | None = None,
    *,
    extra_fibers: bool = True,
    progress: Callable[[float], None] | None = None,
) -> FailureStudy:
    """Fail every "link", "duct" or "site" in turn (by default all), and rank them by what is lost.

    With `extra_fibers`, also seek the cheapest pairs with which every cut is restored.
    """
    return run_failures(load(scenario), kind, extra_fibers, progress)


def rerun(
    run: str | SavedRun,
    *,
    progress: Callable[[float], None] | None = None,
    cancel: Event | None = None,
) -> Any:
    """Work a saved run out again, from its scenario and arguments. Nothing is saved.

    `progress` is as for `simulate`, and `cancel` as for `plan`.
    """
    saved = run if isinstance(run, SavedRun) else open_run(run)
    kinds: dict[str, Callable[..., Any]] = {
        "simulate": lambda scenario: run_scenario(
            scenario, progress, sized="sized_at_end" in saved.summary
        ),
        "plan": partial(plan, cancel=cancel),
        "forecast": partial(forecast, progress=progress),
        "options": lambda *scenarios, years: compare_forecasts(scenarios, years, progress),
        "fits": fits,
        "failures": partial(failures, progress=progress),
        "compare": partial(compare, progress=progress),
        "sweep": partial(sweep, progress=progress),
        "capacity": partial(capacity, progress=progress),
        "dimension": partial(dimension, progress=progress),
    }
    if saved.kind not in kinds or not set(saved.arguments) <= set(
        signature(kinds[saved.kind]).parameters
    ):
        raise InputError(f"Run {saved.id} needs wdmsim {saved.version} or later to run again.")
    varied = tuple(saved.summary.get("links_varied", ()))  # by a sweep of `network.fibers`
    scenario = replace(saved.scenario, default_fiber_links=varied) if varied else saved.scenario
    return kinds[saved.kind](scenario, *saved.variants, **saved.arguments)


def _writer(out: str | os.PathLike[str] | None) -> Callable[[Scenario], None] | None:
    """Return what writes a scenario to this file. A bad name is refused before any work is done."""
    if out is None:
        return None
    writer = whole_writer(path := Path(out).expanduser())
    return lambda scenario: write_whole(path, writer.write(scenario))
