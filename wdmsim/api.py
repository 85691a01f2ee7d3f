"""The public functions. Pages and commands call these too, so all three give the same numbers."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date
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
from wdmsim.store.kinds import KINDS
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
from wdmsim.studies.forecast.cases import Rates
from wdmsim.studies.forecast.compare import compare_forecasts
from wdmsim.studies.forecast.comparison import ForecastComparison
from wdmsim.studies.forecast.improving import check_time_limit, improved
from wdmsim.studies.forecast.result import PLANS, Forecast
from wdmsim.studies.forecast.study import part_of, plans_named, run_cases, run_forecast
from wdmsim.studies.path.result import PathStudy
from wdmsim.studies.path.study import study_path
from wdmsim.studies.running.runner import Means
from wdmsim.studies.sweep import Sweep, run_sweep


def simulate(
    scenario: Source | Scenario, *, progress: Callable[[float], None] | None = None
) -> SimulationResult:
    """Send a scenario's requests through its network, beside its standing services.

    Parameters
    ----------
    scenario : Scenario, or anything that `load` takes
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    result
        `offered` and `rejected` count requests. `blocking` has a `mean`, and the `low` and `high`
        ends of its 95% interval, as has `bandwidth_blocking`. `utilization` is the share of lit
        channels in use. `links`, `series`, `rejections`, `by_rate`, `lightpaths` and `orders` are
        DataFrames.

    Raises
    ------
    InputError
        If pins on stated routes clash, an algorithm does not apply, or the run passes a limit.

    Examples
    --------
    One link of 4 channels, offered 2 Erlang, rejects 9.5% by Erlang's B formula.

    >>> link = wdmsim.load("chain:2", {"network.wavelengths": 4, "traffic.erlangs": 2})
    >>> result = wdmsim.simulate(link)
    >>> result.offered, result.blocking.low < 0.095 < result.blocking.high
    (100000, True)
    """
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
    """Find the best route, channel and fibers for each of a scenario's services.

    Parameters
    ----------
    scenario : Scenario, or anything that `load` takes
    objective : str
        "min-cost", "min-fibers", "min-added-fibers", "min-uniform-fibers", "min-wavelengths",
        "max-accepted" or "fractional".
    algorithm : str
        A name that `algorithms` lists.
    routes : "free" or "shortest"
        Which routes a service that states none may take.
    time_limit : float
        In seconds. The search ends sooner if it proves its plan best.
    seed : int
    start : plan, optional
        An earlier plan for the same services, to improve on.
    progress : callable, optional
        Called with an object that has the `value` and the `bound` so far.
    cancel : threading.Event, optional
        Setting it, from another thread, returns the best plan so far.
    out : path, optional
        A .toml, .json or .xlsx file to which the plan's `design` is written.

    Returns
    -------
    plan
        It has a `value`, a `bound` that no plan beats, the `bound_reason`, and whether it is
        `optimal`. `lightpaths`, `links`, `rejected` and, for "min-cost", `bill` are DataFrames.
        `design` is the planned network as a scenario, with every circuit on its route and channel.

    Raises
    ------
    InputError
        If pins clash, the algorithm does not apply, or a service that must be carried has no route.

    Examples
    --------
    >>> services = [{"a": "1", "z": "3", "count": 6}]
    >>> ring = wdmsim.load("ring:4", {"traffic.services": services})
    >>> plan = wdmsim.plan(ring, "min-wavelengths")
    >>> plan.value, plan.bound, plan.optimal
    (3, 3, True)
    >>> sorted(set(plan.lightpaths["route"]))
    ['1 – 2 – 3', '1 – 4 – 3']
    """
    choices = objective, algorithm, routes, time_limit, seed
    require_services(scenario := load(scenario))
    write = _writer(out)
    result = make_plan(scenario, *choices, start=start, report=progress, cancel=cancel)
    if write:
        write(result.design)
    return result


def algorithms(scenario: Source | Scenario | None = None) -> list[AlgorithmEntry]:
    """List the engine's algorithms.

    Parameters
    ----------
    scenario : Scenario, or anything that `load` takes, optional
        With one, each entry says whether it `applies`, or else `why_not`.

    Returns
    -------
    list
        Entries with a `name`, `objectives`, `summary`, `condition`, `guarantee` and `source`.

    Raises
    ------
    InputError
        If the scenario has mistakes.

    Examples
    --------
    >>> "first-fit" in [entry.name for entry in wdmsim.algorithms("ring:4") if entry.applies]
    True
    """
    return list_algorithms(None if scenario is None else load(scenario))


def compare(
    base: Source | Scenario,
    *others: Source | Scenario,
    years: int | None = None,
    plans: str | Iterable[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Comparison | ForecastComparison:
    """Simulate options on the base's random numbers or, with `years`, forecast them.

    Parameters
    ----------
    base, *others : Scenario, or anything that `load` takes
        Up to 19 options follow the base.
    years : int, optional
        Compare forecasts of so many years, in place of simulations.
    plans : list of str, or text with commas, optional
        With `years`, the plans to work out, as for `forecast`. By default, all.
    workers : int, optional
        How many local cores share the runs; by default, all.
    scheduler : str, optional
        The address of a Dask scheduler to send the runs to.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    result
        `options` is a DataFrame with a row for each scenario, set against the base.

    Raises
    ------
    InputError
        If there is no option or too many, or if both `years` and a `scheduler` are given.

    Examples
    --------
    >>> base = wdmsim.load("chain:2", {"network.wavelengths": 4, "traffic.erlangs": 2})
    >>> wider = wdmsim.load(base, {"network.wavelengths": 8})
    >>> wdmsim.compare(base, wider, workers=1).options["blocking"].round(1).tolist()
    [0.1, 0.0]
    """
    given = [base, *(others[0] if len(others) == 1 and type(others[0]) is list else others)]
    check_options(scenarios := [load(source) for source in given])
    means = Means(workers, scheduler, progress)
    if years is None:
        if plans is not None:
            raise InputError("Plans are those of a forecast: give the years too.")
        return compare_options(scenarios, means)
    if scheduler:
        raise InputError("Forecasts run on this computer. Give years or a scheduler, not both.")
    return compare_forecasts(scenarios, years, progress, plans=PLANS if plans is None else plans)


def sweep(
    scenario: Source | Scenario,
    vary: Mapping[str, Iterable[Any]],
    *,
    precision: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Sweep:
    """Simulate every combination of the values of one or two settings.

    Parameters
    ----------
    scenario : Scenario, or anything that `load` takes
    vary : dict
        The values to try, for each of one or two keys that `--set` takes.
    precision : float, optional
        With 0.1, each point goes on until its interval is within 10% of its blocking.
    workers, scheduler, progress : optional
        As for `compare`.

    Returns
    -------
    result
        `points` is a DataFrame with a row for each combination.

    Raises
    ------
    InputError
        If a key is unknown, a value is not valid, or there are over 1,000 points.

    Examples
    --------
    >>> link = wdmsim.load("chain:2", {"network.wavelengths": 1})
    >>> sweep = wdmsim.sweep(link, {"traffic.erlangs": [1, 4]}, workers=1)
    >>> sweep.points["blocking"].round(1).tolist()
    [0.5, 0.8]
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
    """Find the most load that today's network carries under a blocking target.

    Parameters
    ----------
    scenario : Scenario, or anything that `load` takes
    blocking : float
        The target, as a fraction of the requests.
    workers, scheduler, progress : optional
        As for `compare`.

    Returns
    -------
    result
        `headroom` is how much more than today's load fits, as a fraction of it.

    Raises
    ------
    InputError
        If the target is out of range.

    Examples
    --------
    One channel rejects 20% at a load of 0.25 Erlang.

    >>> link = wdmsim.load("chain:2", {"network.wavelengths": 1, "traffic.erlangs": 0.125})
    >>> round(wdmsim.capacity(link, blocking=0.2, workers=1).headroom)
    1
    """
    return find_capacity(load(scenario), blocking, Means(workers, scheduler, progress))


def dimension(
    scenario: Source | Scenario,
    blocking: float = 0.01,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Dimensioning:
    """Find the cheapest fiber pairs to light in order to get under a blocking target.

    Parameters
    ----------
    scenario : Scenario, or anything that `load` takes
    blocking : float
        The target, as a fraction of the requests.
    workers, scheduler, progress : optional
        As for `compare`.

    Returns
    -------
    result
        `design` is the scenario with those pairs lit. `steps` is a DataFrame that lists them in
        order of benefit for their cost, after a first row for today.

    Raises
    ------
    InputError
        If the target is out of range, or the scenario has no load.

    Examples
    --------
    >>> link = wdmsim.load("chain:2", {"network.wavelengths": 4, "traffic.erlangs": 2})
    >>> wdmsim.dimension(link, blocking=0.01, workers=1).steps["total_cost"].tolist()
    [0.0, 1.0]
    """
    return find_design(load(scenario), blocking, Means(workers, scheduler, progress))


def forecast(
    scenario: Source | Scenario,
    years: int = 5,
    *,
    plans: str | Iterable[str] = PLANS,
    growth: Rates | None = None,
    time_limit: float | None = None,
    progress: Callable[[float], None] | None = None,
    cancel: Event | None = None,
    as_of: date | str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> Forecast:
    """Grow the services quarter by quarter, and find what to order by when.

    Parameters
    ----------
    scenario : Scenario, or anything that `load` takes
    years : int
        From 1 to 30.
    plans : list of str, or text with commas
        Any of "planned", "kept" and "reoptimised". The kept plan, which is quick, is always made.
    growth : list of float, or text with commas, optional
        Up to 9 yearly rates in place of `traffic.growth`. The result is for the scenario's own
        rate if that is one of them, or else for the middle one. Its `cases` hold a forecast for
        each, and its `orders` are those common to them, with their `earliest` and `latest` dates.
    time_limit : float, optional
        Seconds for which to go on seeking a better planned forecast, after the usual search.
        With `math.inf`, that lasts until the plan is proven or `cancel` is set.
    progress : callable, optional
        Called with the share of the work that is done.
    cancel : threading.Event, optional
        Once it is set, the planned forecast is the best found by then. Growth cases ignore it.
    as_of : date or str, optional
        The date of the network that is written, by default the last. It may extend the `years`.
    out : path, optional
        A .toml, .json or .xlsx file to which that network is written: the planned one, or else
        the kept one.

    Returns
    -------
    result
        `periods` and `orders` are DataFrames, for the kept plan, which looks no further than
        each quarter. `planned` looks ahead, and also has a `bound` on its `npv`.
        `as_of(date)` returns the network on a date as a scenario.

    Raises
    ------
    InputError
        If there is no traffic, pins clash, growth passes the limit, or `as_of` comes without `out`.

    Examples
    --------
    >>> services = [{"a": "1", "z": "2", "count": 30}]
    >>> settings = {"traffic.services": services, "traffic.growth": 1, "run.start": "2030-01-01"}
    >>> forecast = wdmsim.forecast(wdmsim.load("chain:2", settings), years=1)
    >>> forecast.periods["services"].tolist(), len(forecast.orders)
    ([30, 36, 42, 50, 60], 1)
    >>> forecast.as_of("2030-08-15")
    <Scenario 'chain:2, July 2030': 2 sites, 1 links>
    """
    scenario, write = load(scenario), _writer(out)
    if as_of is not None:
        if not write:
            raise InputError("A date is for the network that is written: give a file with --out.")
        years = max(years, years_until(scenario, as_date(as_of)))
    if time_limit is not None:
        check_time_limit(time_limit, plans := plans_named(plans), growth is not None)
    if growth is not None:
        result = run_cases(scenario, years, growth, progress, plans)
    elif time_limit:
        result = run_forecast(scenario, years, part_of(progress, 0, 0.3), None, plans, cancel)
        result = improved(result, time_limit, cancel or Event(), part_of(progress, 0.3, 0.7))
    else:
        result = run_forecast(scenario, years, progress, None, plans, cancel)
    if write:
        write(result.as_of(as_of, result.leading))
    return result


def fits(
    scenario: Source | Scenario,
    a: str,
    z: str,
    count: int | None = None,
    *,
    gbps: float | None = None,
    protected: bool = False,
    circuit_gbps: float | None = None,
    via: str | Iterable[str] = (),
    avoid: str | Iterable[str] = (),
    max_latency_ms: float | None = None,
    client_gbps: float | None = None,
) -> Fit:
    """Check whether a new order fits in today's network, and if not, find the cheapest fix.

    Parameters
    ----------
    scenario : Scenario, or anything that `load` takes
    a, z : str
        The names of the order's two sites.
    count : int, optional
        Its circuits, from 1, the default, to 1,000.
    gbps : float, optional
        In place of `count`: its rate, which is rounded up to whole circuits.
    protected : bool
        Whether each circuit takes two diverse lightpaths.
    circuit_gbps : float, optional
        The rate of each circuit. By default the line rate or, with `gbps`, that of a mode.
    via, avoid : str, or several
        The sites that each of its routes must pass, in order, and those that none may pass.
    max_latency_ms : float, optional
        The most that each of its routes may take, one way.
    client_gbps : float, optional
        Makes the order `count` clients at this rate, which take spare room on waves first.

    Returns
    -------
    result
        `fits` says whether the whole order does, and so does the result's own truth. `lightpaths`
        is a DataFrame of where it goes, after the cheapest fix if it needs one.

    Raises
    ------
    InputError
        If a site is unknown, the size is out of range, or pins on stated routes clash.

    Examples
    --------
    >>> link = wdmsim.load("chain:2", {"traffic.services": [{"a": "1", "z": "2", "count": 39}]})
    >>> wdmsim.fits(link, "1", "2").lightpaths["channel"].tolist()
    [40]
    >>> wdmsim.fits(link, "1", "2", gbps=200).fits
    False
    """
    order = load(scenario), a, z, count, gbps, protected
    return check_order(
        *order,
        circuit_gbps=circuit_gbps,
        via=via,
        avoid=avoid,
        max_latency_ms=max_latency_ms,
        client_gbps=client_gbps,
    )


def path(scenario: Source | Scenario, a: str, z: str) -> PathStudy:
    """Work out the signal quality of each candidate route between two sites.

    Parameters
    ----------
    scenario : Scenario, or anything that `load` takes
    a, z : str
        The names of the two sites.

    Returns
    -------
    result
        `routes` is a DataFrame of the candidates, with their latency and GSNR. `modes` is one of
        the modes that work on each, with their margins and regenerators.

    Raises
    ------
    InputError
        If a site is unknown, or a link has neither a length nor a measured GSNR.

    Examples
    --------
    >>> network = {"links": [{"a": "A", "z": "B", "spans_km": [80, 72]}]}
    >>> result = wdmsim.path({"network": network, "equipment": {"modes": "standard"}}, "A", "B")
    >>> result.routes["latency_ms"].tolist(), float(result.modes["gbps"].max())
    ([0.7448], 800.0)
    """
    return study_path(load(scenario), a, z)


def failures(
    scenario: Source | Scenario,
    kind: str | None = None,
    *,
    extra_fibers: bool = True,
    during: str | Iterable[str] = (),
    progress: Callable[[float], None] | None = None,
) -> FailureStudy:
    """Fail every link, duct and site in turn, and rank them by the traffic that is lost.

    Parameters
    ----------
    scenario : Scenario, or anything that `load` takes
    kind : "link", "duct" or "site", optional
        The only kind to try.
    extra_fibers : bool
        Whether to seek the cheapest pairs with which every cut is restored.
    during : str, or several
        The links and ducts that are out for maintenance. Each failure then comes on top of that,
        and no extra fibers are sought.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    result
        `failures`, `extra_fibers`, `single_points`, `shared_ducts`, `unplaced` and `lightpaths`
        are DataFrames. So are `promises`, with each service's latency and availability, and
        `affected`, with the services that the maintenance hits. `hits(name)` returns those that one
        failure hits, and `design` is the scenario with the extra pairs lit.

    Raises
    ------
    InputError
        If the kind or a name is unknown, pins clash, or there are over 200,000 circuits.

    Examples
    --------
    >>> settings = {"traffic.services": [{"a": "1", "z": "2"}], "policy.restoration": "reroute"}
    >>> study = wdmsim.failures(wdmsim.load("ring:4", settings), "link")
    >>> study.hits("1–2")[["fate", "route"]].values.tolist()
    [['restored', '1 – 4 – 3 – 2']]
    """
    return run_failures(load(scenario), kind, extra_fibers, progress, during=during)


def rerun(
    run: str | SavedRun,
    *,
    progress: Callable[[float], None] | None = None,
    cancel: Event | None = None,
) -> Any:
    """Work a saved run out again, from its scenario and arguments. Nothing is saved.

    Parameters
    ----------
    run : str or saved run
        An id, or what `open_run` returns.
    progress : callable, optional
        Called with the share of the work that is done.
    cancel : threading.Event, optional
        As for `plan`.

    Returns
    -------
    result
        What the function that made the run returns.

    Raises
    ------
    InputError
        If the run is unknown or damaged, or needs a later version.

    Examples
    --------
    >>> run_id = wdmsim.save(wdmsim.fits("ring:4", "1", "2"))
    >>> wdmsim.rerun(run_id).fits
    True
    """
    saved = run if isinstance(run, SavedRun) else open_run(run)
    name = "compare" if saved.kind == "options" else saved.kind
    takes = signature(globals()[name]).parameters if name in KINDS else None
    if takes is None or not set(saved.arguments) <= set(takes):
        raise InputError(f"Run {saved.id} needs wdmsim {saved.version} or later to run again.")
    varied = tuple(saved.summary.get("links_varied", ()))  # by a sweep of `network.fibers`
    scenario = replace(saved.scenario, default_fiber_links=varied) if varied else saved.scenario
    if name == "simulate":
        return run_scenario(scenario, progress, sized="sized_at_end" in saved.summary)
    # A plan's progress is not a share of its work.
    controls = {"cancel": cancel, "progress": None if name == "plan" else progress}
    controls = {key: control for key, control in controls.items() if key in takes}
    return globals()[name](scenario, *saved.variants, **(controls | dict(saved.arguments)))


def _writer(out: str | os.PathLike[str] | None) -> Callable[[Scenario], None] | None:
    """Return what writes a scenario to this file. A bad name is refused before any work is done."""
    if out is None:
        return None
    writer = whole_writer(path := Path(out).expanduser())
    return lambda scenario: write_whole(path, writer.write(scenario))
