"""The network that a build plan reaches on some date, as a scenario that starts then."""

from dataclasses import replace
from datetime import date, datetime

from wdmsim.errors import InputError
from wdmsim.model.limits import MAX_ERLANGS, MAX_NAME_LENGTH
from wdmsim.model.scenario import Scenario
from wdmsim.model.traffic import Traffic
from wdmsim.provision.as_built import as_built
from wdmsim.provision.inventory import Inventory
from wdmsim.studies.forecast.build_plan import BuildPlan


def as_date(day: date | str) -> date:
    """Return the date that is given, as such or as text."""
    if isinstance(day, date):
        return day.date() if isinstance(day, datetime) else day
    try:
        return date.fromisoformat(str(day).strip())
    except ValueError:
        raise InputError(f'"{day}" is not a date. Write it as 2030-01-31.') from None


def years_until(scenario: Scenario, day: date) -> int:
    """Return the fewest whole years for which a forecast reaches this date."""
    start = scenario.start.date()
    if day < start:
        raise InputError(f"{day} is before the forecast starts, on {start}. Give a later date.")
    return day.year - start.year + ((day.month, day.day) > (start.month, start.day))


def name_on(scenario: Scenario, day: date) -> str:
    """Return what a scenario's network is called on a date, in place of any earlier date."""
    undated = scenario.name.removesuffix(f", {scenario.start:%B %Y}")
    return f"{undated[: MAX_NAME_LENGTH - 20]}, {day:%B %Y}"


def network_on(plan: BuildPlan, day: date, keeps_load: bool) -> Scenario:
    """Return the last quarter that begins by this date, with every circuit on its lightpaths.

    A load in Erlang grows along if this `keeps_load`. Otherwise the services stand for it.
    """
    first, last = plan.quarters[0].date, plan.quarters[-1].date
    if not first <= day <= last:
        raise InputError(f"The forecast runs from {first} to {last}. Give a date within that.")
    index = sum(quarter.date <= day for quarter in plan.quarters) - 1
    return as_built(scenario_on(plan, index, keeps_load), plan.quarters[index].assignment)


def scenario_on(plan: BuildPlan, index: int, keeps_load: bool) -> Scenario:
    """Return the scenario as it has grown by a quarter, in which it then starts."""
    scenario, past = plan.scenario, (plan.quarters[index].date - plan.quarters[0].date).days
    quarter, traffic = plan.quarters[index], _grown(scenario, index / 4, past, keeps_load)
    events = [replace(event, at=event.at - past) for event in scenario.events if event.at > past]
    return replace(
        plan.scenario_in(index),
        name=name_on(scenario, quarter.date),
        traffic=traffic,
        run=scenario.run.model_copy(update={"start": quarter.date}),
        events=tuple(events),
    )


def _grown(scenario: Scenario, years: float, day: int, keeps_load: bool) -> Traffic:
    traffic, sites = scenario.traffic, len(scenario.network.sites)
    factors = Inventory(scenario).sizes.factors(years, day).tolist()
    sized = zip(traffic.services, factors, strict=True)
    services = tuple(replace(s, gbps=s.gbps * factor) if s.gbps else s for s, factor in sized)
    if not keeps_load:
        return replace(traffic.without_requests(), services=services)
    pairs = traffic.pairs(sites, scenario.network.simplex)
    weights = pairs.weight * (1 + traffic.growth_between(pairs.a, pairs.z, sites)) ** years
    erlangs = min(traffic.erlangs * float(weights.sum() / pairs.weight.sum()), MAX_ERLANGS)
    matrix = replace(pairs, weight=weights) if erlangs and traffic.site_growth else traffic.matrix
    return replace(traffic, services=services, erlangs=erlangs, matrix=matrix)
