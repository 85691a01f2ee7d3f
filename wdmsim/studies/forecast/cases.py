"""One forecast at several growth rates, and the orders that all of them have in common."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby

from wdmsim.errors import InputError
from wdmsim.model.scenario import Scenario
from wdmsim.studies.forecast.build_plan import BuildPlan, Entries
from wdmsim.studies.forecast.spending import tidy

MOST_CASES = 9
_FASTEST = 10  # a larger number is likely to be meant as a percentage

Rates = float | str | Iterable[float | str]


def rates_named(growth: Rates) -> tuple[float, ...]:
    """Return yearly growth rates in rising order. Text lists them with commas, as 0.15 or 15%."""
    given = growth.split(",") if isinstance(growth, str) else growth
    rates = sorted(set(map(_rate, given if isinstance(given, Iterable) else [given])))
    if not 1 <= len(rates) <= MOST_CASES:
        raise InputError(f"Give 1 to {MOST_CASES} growth rates; found {len(rates):,}.")
    return tuple(rates)


def _rate(given: float | str) -> float:
    text = str(given).strip()
    try:
        rate = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        rate = math.nan
    if not -1 < rate < _FASTEST:
        raise InputError(
            f'"{text[:40]}" is not a yearly growth rate, above -1 and below {_FASTEST}. '
            "For 15% and 25%, write 0.15,0.25 or 15%,25%."
        )
    return tidy(rate)


def central_rate(scenario: Scenario, rates: Sequence[float]) -> float:
    """Return the scenario's own rate if it is one of these, and otherwise the middle one."""
    return own if (own := scenario.traffic.growth) in rates else rates[len(rates) // 2]


def growing_at(scenario: Scenario, rate: float) -> Scenario:
    """Return the scenario with this growth. Sites and services keep a rate of their own."""
    return replace(scenario, traffic=replace(scenario.traffic, growth=rate))


def common_orders(plans: Sequence[BuildPlan]) -> Entries:
    """Return the orders that every plan has, with the `earliest` and `latest` day of their need.

    A link's first new pair in one plan is matched with its first in each other, and so on.
    The other keys are as in the plan that needs it first.
    """
    units, found = list(map(_units, plans)), []
    for thing in units[0]:
        matches = zip(*(own[thing] for own in units), strict=False)
        spans = (sorted(match, key=lambda order: order["needed_by"]) for match in matches)
        for (first, latest), same in groupby((own[0], own[-1]["needed_by"]) for own in spans):
            share = len([*same]) / max(first["fibers"], 1)
            size = {"fibers": round(share * first["fibers"]), "cost": tidy(share * first["cost"])}
            found.append(first | size | {"earliest": first["needed_by"], "latest": latest})
    return sorted(found, key=lambda order: (order["earliest"], order["latest"]))


def _units(plan: BuildPlan) -> dict[tuple[str, str], Entries]:
    """Return the orders by link and kind, with each listed once for each of its pairs."""
    units = defaultdict[tuple[str, str], Entries](list)
    for order in plan.order_entries:
        units[order["link"], order["kind"]] += [order] * max(order["fibers"], 1)
    return units
