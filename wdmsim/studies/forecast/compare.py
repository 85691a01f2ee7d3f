"""Options forecast side by side: when each runs out, and what it costs in all."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any

from wdmsim.model.scenario import Scenario
from wdmsim.provision.bill import BillItem, total
from wdmsim.store.record import dated
from wdmsim.studies.compare.result import warnings_of
from wdmsim.studies.compare.study import check_options, distinct_names
from wdmsim.studies.costs import extra_bill, money, unpriced
from wdmsim.studies.differences import Difference, differences
from wdmsim.studies.forecast.result import Forecast
from wdmsim.studies.forecast.study import (
    KEPT_SHARE,
    Progress,
    kept_in_place,
    part_of,
    reoptimised,
)
from wdmsim.studies.forecast.wording import month
from wdmsim.studies.frames import frame
from wdmsim.studies.margins import margin_warning, margins_at_risk
from wdmsim.studies.retuning import Retuned, carry_over
from wdmsim.text import counted

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class ForecastOption:
    """A scenario, what sets it apart from the base, and its forecast."""

    name: str
    scenario: Scenario  # as given
    forecast: Forecast
    changes: list[Difference]
    bill: list[BillItem]  # to get from the base's network to this one
    retuned: list[Retuned]
    margins_lost: list[dict[str, Any]]

    @property
    def cost(self) -> float:
        return total(self.bill) + self.forecast.cost

    @property
    def first_shortfall(self) -> date | None:
        return self.forecast.kept.first_shortfall

    @property
    def unserved(self) -> int:
        return self.forecast.kept.most_unserved


@dataclass(frozen=True, eq=False, repr=False)
class ForecastComparison:
    """A base, which comes first, and its options, each forecast with circuits kept in place."""

    entrants: tuple[ForecastOption, ...]

    def __repr__(self) -> str:
        return f"<ForecastComparison: {self.answer}>"

    @property
    def runs(self) -> list[Forecast]:
        return [option.forecast for option in self.entrants]

    @property
    def finished(self) -> bool:
        return all(run.finished for run in self.runs)

    @cached_property
    def best(self) -> ForecastOption:
        """The one that leaves least unserved, then the cheapest, then the one that lasts."""
        return min(self.entrants, key=_demerits)

    @property
    def rival(self) -> ForecastOption:
        return min((option for option in self.entrants if option is not self.best), key=_demerits)

    @property
    def answer(self) -> str:
        """The result in one sentence."""
        lost = (margin_warning(option.name, option.margins_lost) for option in self.entrants)
        return f"{self.verdict}; {self.lasting}.{''.join(lost)}"

    @property
    def verdict(self) -> str:
        best, rival = self.best, self.rival
        ours, theirs = f"“{best.name}”", f"“{rival.name}”"
        span = f"Over {counted(best.forecast.years, 'year')}"
        cost, other = (money(option.cost, option.scenario) for option in (best, rival))
        if best.unserved < rival.unserved:
            left = counted(best.unserved, "lightpath") if best.unserved else "nothing"
            return (
                f"{span}, {ours} leaves {left} unserved, against {rival.unserved:,} for "
                f"{theirs}, and costs {cost} against {other}"
            )
        short = f", and both leave up to {best.unserved:,} unserved" if best.unserved else ""
        if cost == other:
            return f"{span}, {ours} and {theirs} both cost {cost}{short}"
        return f"{span}, {ours} costs least: {cost}, against {other} for {theirs}{short}"

    @property
    def lasting(self) -> str:
        """When the best option and its rival run out."""
        ours, theirs = self.best.first_shortfall, self.rival.first_shortfall
        if ours == theirs:
            return f"both first run out in {month(ours)}" if ours else "neither runs out"
        lasts = f"first runs out in {month(ours)}" if ours else "does not run out"
        other = f"does in {month(theirs)}" if theirs else "does not"
        return f"“{self.best.name}” {lasts}, and “{self.rival.name}” {other}"

    @property
    def options(self) -> "pd.DataFrame":
        """A row for each option."""
        return frame([_summary(option) for option in self.entrants])

    @property
    def inputs(self) -> "pd.DataFrame":
        """What each option changes in the base."""
        rows = [(o.name, c.label, c.first, c.second) for o in self.entrants for c in o.changes]
        return frame(rows, "option", "input", "base", "changed_to")

    @property
    def bill(self) -> "pd.DataFrame":
        """What each option buys at the start, beyond the base."""
        rows = [(o.name, *item.to_dict().values()) for o in self.entrants for item in o.bill]
        return frame(rows, "option", "item", "link", "count", "cost")

    @property
    def retuned(self) -> "pd.DataFrame":
        """The services whose frequency an option's grid lacks."""
        rows = [
            (o.name, r.name or str(r.service + 1), r.a, r.z, r.count, r.channel, r.thz)
            for o in self.entrants
            for r in o.retuned
        ]
        return frame(rows, "option", "service", "a", "z", "count", "channel", "thz")

    @property
    def periods(self) -> "pd.DataFrame":
        """Each option's quarters, with what it has `spent` by then, purchases included."""
        rows = []
        for option in self.entrants:
            spent = total(option.bill)
            for period in option.forecast.kept.period_entries:
                spent += period["cost"]
                rows.append({"option": option.name, **period, "spent": spent})
        return frame(rows)

    @property
    def orders(self) -> "pd.DataFrame":
        """Each option's build plan."""
        rows = [
            {"option": o.name, **e} for o in self.entrants for e in o.forecast.kept.order_entries
        ]
        return frame(rows, "option", *self.runs[0].orders.columns)

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON of `wdmsim compare --years`."""
        (base, *others), runs = self.entrants, [run.to_dict() for run in self.runs]
        scenarios = [option.forecast.scenario for option in self.entrants]
        warnings = warnings_of([option.name for option in self.entrants], runs, scenarios)
        return {
            "answer": self.answer,
            "years": base.forecast.years,
            "best": self.entrants.index(self.best),
            "runs": runs,
            "differences": [_difference(base, other) for other in others],
            "warnings": [*warnings, *unpriced([item for o in others for item in o.bill])],
        }


def compare_forecasts(
    scenarios: Sequence[Scenario],
    years: int,
    progress: Progress | None = None,
    kept: Callable[[ForecastComparison], None] | None = None,
) -> ForecastComparison:
    """Forecast each scenario. The first is the base, whose circuits keep their frequencies.

    `kept` gets the comparison before re-optimising begins, which leaves its answer as it is.
    """
    check_options(scenarios)
    base = scenarios[0]
    options: list[ForecastOption] = []
    early, late = KEPT_SHARE / len(scenarios), (1 - KEPT_SHARE) / len(scenarios)
    for index, (name, scenario) in enumerate(
        zip(distinct_names(scenarios), scenarios, strict=True)
    ):
        on_its_grid, retuned = carry_over(base, scenario)
        forecast = kept_in_place(on_its_grid, years, part_of(progress, index * early, early))
        changes, items = differences(base, scenario), extra_bill(base, scenario)
        found = changes, items, retuned, margins_at_risk(base, scenario) if index else []
        options.append(ForecastOption(name, dated(scenario), forecast, *found))
    if kept:
        kept(ForecastComparison(tuple(options)))
    for index, option in enumerate(options):
        tell = part_of(progress, KEPT_SHARE + index * late, late)
        options[index] = replace(option, forecast=reoptimised(option.forecast, tell))
    return ForecastComparison(tuple(options))


def _demerits(option: ForecastOption) -> tuple[int, float, int]:
    return option.unserved, round(option.cost, 9), -(option.first_shortfall or date.max).toordinal()


def _summary(option: ForecastOption) -> dict[str, Any]:
    forecast = option.forecast
    moved = forecast.reoptimised if forecast.finished else None
    return {
        "option": option.name,
        "runs_out": option.first_shortfall,
        "upfront_cost": total(option.bill),
        "growth_cost": forecast.cost,
        "total_cost": option.cost,
        "added": forecast.kept.pairs_added,
        "unserved": option.unserved,
        "retuned": sum(service.count for service in option.retuned),
        "reoptimised_cost": moved and total(option.bill) + moved.cost,
        "moves": moved and moved.moves,
    }


def _difference(base: ForecastOption, other: ForecastOption) -> dict[str, Any]:
    """Return other minus base. `lasts_days` is None unless both run out."""
    ours, theirs = base.first_shortfall, other.first_shortfall
    return {
        "scenario": other.name,
        "cost": other.cost - base.cost,
        "upfront_cost": total(other.bill),
        "fibers": int(
            other.forecast.kept.quarters[-1].pairs.sum()
            - base.forecast.kept.quarters[-1].pairs.sum()
        ),
        "unserved": other.unserved - base.unserved,
        "lasts_days": (theirs - ours).days if ours and theirs else None,
        "inputs": list(map(str, other.changes)),
        "bill": list(map(BillItem.to_dict, other.bill)),
        "retuned": list(map(asdict, other.retuned)),
        "margins_lost": other.margins_lost,
    }
