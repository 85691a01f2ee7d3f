"""The records under which studies are saved and reported."""

from dataclasses import replace

from wdmsim.store.record import LazyTables, Record, recorded
from wdmsim.store.results import record_of
from wdmsim.studies.capacity import Capacity
from wdmsim.studies.compare.result import Comparison
from wdmsim.studies.dimension.result import Dimensioning
from wdmsim.studies.failures.maintenance import name_of
from wdmsim.studies.failures.result import FailureStudy
from wdmsim.studies.fits.result import Fit
from wdmsim.studies.forecast.comparison import ForecastComparison
from wdmsim.studies.forecast.result import PLANS, Forecast
from wdmsim.studies.path.result import PathStudy
from wdmsim.studies.sweep import Sweep
from wdmsim.text import counted


@record_of.register
def _comparison(result: Comparison) -> Record:
    tables = LazyTables(result, "options", "inputs", "bill", "links", "retuned")
    return recorded("compare", result, tables, *result.scenarios)


@record_of.register
def _sweep(result: Sweep) -> Record:
    tables = LazyTables(result, "points")
    return recorded("sweep", result, tables, vary=result.vary, precision=result.precision)


@record_of.register
def _capacity(result: Capacity) -> Record:
    return recorded("capacity", result, LazyTables(result, "points"), blocking=result.target)


@record_of.register
def _dimensioning(result: Dimensioning) -> Record:
    tables = LazyTables(result, "links", "steps")
    return recorded("dimension", result, tables, blocking=result.target)


@record_of.register
def _forecast(forecast: Forecast) -> Record:
    names = "periods", "orders", "links", "needs_build", "unserved"
    moved = {f"reoptimised_{name}": f"reoptimised.{name}" for name in names}
    if forecast.planned:
        moved |= {f"planned_{name}": f"planned.{name}" for name in (*names, "bill", "spending")}
    tables = LazyTables(forecast, **{name: f"kept.{name}" for name in names}, **moved)
    rates = [case.growth for case in forecast.cases] or None
    asked: dict[str, object] = {"plans": _plans(forecast), "growth": rates}
    asked |= {"time_limit": forecast.time_limit} if forecast.time_limit else {}
    record = recorded("forecast", forecast, tables, years=forecast.years, **asked)
    return replace(record, answer=forecast.headline)


def _plans(forecast: Forecast) -> str | None:
    return None if forecast.plans == PLANS else ",".join(forecast.plans)


@record_of.register
def _options(result: ForecastComparison) -> Record:
    names = ["periods", "orders", "inputs", "retuned"]
    names += ["planned_periods", "planned_orders"] * result.is_planned
    tables = LazyTables(result, *names, summary="options", purchases="bill")
    base, *others = (option.scenario for option in result.entrants)
    asked = {"years": result.runs[0].years, "plans": _plans(result.runs[0])}
    record = recorded("options", result, tables, base, *others, **asked)
    name = f"{base.name} and {counted(len(others), 'option')}"
    return replace(record, name=name, answer=result.headline)


@record_of.register
def _fit(fit: Fit) -> Record:
    a, z = (fit.scenario.network.site_names[site] for site in (fit.a, fit.z))
    tables = LazyTables(fit, "lightpaths", "routes", "moves", "pairs")
    rate = None if fit.gbps == fit.scenario.traffic.line_rate_gbps else fit.gbps
    order = {"count": fit.count, "protected": fit.protected or None, "circuit_gbps": rate}
    order |= {key: value or None for key, value in fit.terms.items()}
    if clients := fit.room and fit.room.order:
        order |= {key: getattr(clients, key) for key in ("count", "circuit_gbps", "client_gbps")}
    return recorded("fits", fit, tables, a=a, z=z, **order)


@record_of.register
def _failures(study: FailureStudy) -> Record:
    names = "failures", "single_points", "shared_ducts", "unplaced", "lightpaths", "links", "worst"
    tables, sought = LazyTables(study, *names), study.fix is not None
    during = [name_of(study.scenario.network, risk) for risk in study.during] or None
    return recorded("failures", study, tables, kind=study.kind, extra_fibers=sought, during=during)


@record_of.register
def _path(study: PathStudy) -> Record:
    a, z = (study.scenario.network.site_names[site] for site in (study.a, study.z))
    return recorded("path", study, LazyTables(study, "routes", "modes"), a=a, z=z)
