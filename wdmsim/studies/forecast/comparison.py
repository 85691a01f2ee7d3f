"""Options forecast side by side: when each runs out, and what it costs in all."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from wdmsim.model.scenario import Scenario
from wdmsim.provision.bill import BillItem, total
from wdmsim.studies.compare.result import warnings_of
from wdmsim.studies.costs import money, unpriced
from wdmsim.studies.differences import Difference
from wdmsim.studies.forecast.build_plan import BuildPlan
from wdmsim.studies.forecast.ranking import CostRanking, PlannedCost, planned_cost
from wdmsim.studies.forecast.result import Forecast
from wdmsim.studies.forecast.risks import unprotected
from wdmsim.studies.forecast.wording import break_even, month
from wdmsim.studies.frames import frame
from wdmsim.studies.margins import margin_warning
from wdmsim.studies.retuning import Retuned
from wdmsim.text import counted

if TYPE_CHECKING:
    import pandas as pd

_PLANNED = "npv", "bound", "unserved"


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

    @cached_property
    def planned(self) -> PlannedCost:
        """What it comes to with its planned forecast, which must have been worked out."""
        assert self.forecast.planned
        return planned_cost(self.name, self.bill, self.forecast.planned)


@dataclass(frozen=True, eq=False, repr=False)
class ForecastComparison:
    """A base, which comes first, and its options, with a forecast for each.

    `best`, `verdict` and the costs are those of the kept plans. `headline` is of the planned ones.
    """

    entrants: tuple[ForecastOption, ...]

    def __repr__(self) -> str:
        return f"<ForecastComparison: {self.answer}>"

    @property
    def runs(self) -> list[Forecast]:
        return [option.forecast for option in self.entrants]

    @property
    def finished(self) -> bool:
        """Whether every plan that was asked for has been worked out."""
        moved = all(run.finished or "reoptimised" not in run.plans for run in self.runs)
        return moved and (self.is_planned or "planned" not in self.runs[0].plans)

    @property
    def is_planned(self) -> bool:
        return all(run.planned for run in self.runs)

    @property
    def ranking(self) -> CostRanking:
        """The contenders by what they carry and cost. What a cut leaves down is said beside it."""
        costs = [option.planned for option in self.contenders]
        return CostRanking(costs, self.entrants[0].scenario)

    @cached_property
    def contenders(self) -> Sequence[ForecastOption]:
        """Those to choose between. One with more traffic than the base is no choice against it."""
        base, *others = self.entrants
        alike = [option for option in others if _gbps(option) <= _gbps(base) * (1 + 1e-9)]
        return [base, *(alike or others)]

    @property
    def _cheapest(self) -> ForecastOption:
        best = self.ranking.ranked[0].option
        return next(option for option in self.entrants if option.name == best)

    @property
    def _planned_verdict(self) -> str:
        base, best = self.entrants[0].planned, self._cheapest
        saving = (base.npv - best.planned.npv) * (best.planned.unserved == base.unserved)
        verdict = self._break_even(best, saving) or self.ranking.verdict
        safest = min((option.planned for option in self.contenders), key=lambda o: o.unrestored)
        if (down := best.planned.unrestored) == safest.unrestored:
            return verdict
        left = f"with “{best.name}” one cut leaves up to {counted(down, 'circuit')} unrestored"
        return f"{verdict}; but {left}, against {safest.unrestored:,} for “{safest.option}”"

    def _break_even(self, best: ForecastOption, saving: float) -> str:
        return break_even(best.name, self.entrants[0].name, best.bill, saving, best.scenario)

    @cached_property
    def best(self) -> ForecastOption:
        """The one that leaves least unserved, then the cheapest, then the one that lasts."""
        return min(self.entrants, key=_demerits)

    @property
    def rival(self) -> ForecastOption:
        return min((option for option in self.contenders if option is not self.best), key=_demerits)

    @property
    def answer(self) -> str:
        """The result with circuits kept in place in one sentence, and then that of planning."""
        ahead = f" Planned ahead, {self._planned_verdict}." if self.is_planned else ""
        return f"{self.verdict}; {self.lasting}.{ahead}{self._margins_lost}"

    @property
    def headline(self) -> str:
        """The result of the planned forecasts, or else the `answer`."""
        if not self.is_planned:
            return self.answer
        span = counted(self.runs[0].years, "year")
        return f"Over {span}, {self._planned_verdict}.{self._margins_lost}"

    @property
    def _margins_lost(self) -> str:
        return "".join(margin_warning(option.name, option.margins_lost) for option in self.entrants)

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
    def interim(self) -> str:
        """The `verdict`, unless that rests on a missing price: then what that price may be."""
        base, best = self.entrants[0], self.best
        free = best.unserved == base.unserved and self._break_even(best, base.cost - best.cost)
        return f"Over {counted(best.forecast.years, 'year')}, {free}" if free else self.verdict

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
        return frame([_summary(option, self.is_planned) for option in self.entrants])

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
        return self._periods([run.kept for run in self.runs])

    @property
    def planned_periods(self) -> "pd.DataFrame":
        return self._periods([run.leading for run in self.runs])

    @property
    def orders(self) -> "pd.DataFrame":
        """Each option's build plan."""
        return self._orders([run.kept for run in self.runs])

    @property
    def planned_orders(self) -> "pd.DataFrame":
        return self._orders([run.leading for run in self.runs])

    def _periods(self, plans: Sequence[BuildPlan]) -> "pd.DataFrame":
        rows = []
        for option, plan in zip(self.entrants, plans, strict=True):
            spent = total(option.bill)
            for period in plan.period_entries:
                spent += period["cost"]
                rows.append({"option": option.name, **period, "spent": spent})
        return frame(rows)

    def _orders(self, plans: Sequence[BuildPlan]) -> "pd.DataFrame":
        both = zip(self.entrants, plans, strict=True)
        rows = [{"option": option.name, **e} for option, plan in both for e in plan.order_entries]
        return frame(rows, "option", *plans[0].orders.columns)

    def _planned_entry(self) -> dict[str, Any]:
        return {
            "answer": self.headline,
            "best": self.entrants.index(self._cheapest),
            "clear": not self.ranking.level,
            "options": [asdict(option.planned) for option in self.entrants],
        }

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON of `wdmsim compare --years`."""
        (base, *others), runs = self.entrants, [run.to_dict() for run in self.runs]
        scenarios = [option.forecast.scenario for option in self.entrants]
        warnings = warnings_of([option.name for option in self.entrants], runs, scenarios)
        warnings += filter(None, (_unequal_protection(base, other) for other in others))
        ahead = self._planned_entry() if self.is_planned else None
        bought = [item for o in others for item in (*o.bill, *o.forecast.leading.items)]
        return {
            "answer": self.answer,
            "years": base.forecast.years,
            "best": self.entrants.index(self.best),
            "runs": runs,
            "differences": [_difference(base, other) for other in others],
            **({"planned": ahead} if ahead else {}),
            "warnings": [*warnings, *unpriced(bought)],
        }


def _unequal_protection(base: ForecastOption, other: ForecastOption) -> str:
    """Return a warning if one of the two keeps more of the same circuits up through a cut."""
    plans = base.forecast.kept, other.forecast.kept
    ours, theirs = (unprotected(plan, 0) for plan in plans)
    if ours == theirs or len({len(plan.quarters[0].assignment.circuits) for plan in plans}) > 1:
        return ""
    bare = f"pays for no protection or spare capacity for {counted(theirs, 'circuit')}"
    against = f"against {ours:,} in “{base.name}”"
    return f"“{other.name}” {bare}, {against}, so the two do not outlive a cut alike."


def _gbps(option: ForecastOption) -> float:
    """Return the traffic that is wanted in the last quarter."""
    plan = option.forecast.kept
    now, services = plan.quarters[-1].assignment, plan.scenario.traffic.services
    shared = np.array([bool(service.client_gbps) for service in services])[now.circuits["service"]]
    riding = 0.0 if now.clients is None else now.clients["gbps"].sum()
    return float(riding + now.circuits["gbps"][~shared].sum())


def _demerits(option: ForecastOption) -> tuple[int, float, int]:
    return option.unserved, round(option.cost, 9), -(option.first_shortfall or date.max).toordinal()


def _summary(option: ForecastOption, is_planned: bool) -> dict[str, Any]:
    forecast = option.forecast
    moved = forecast.reoptimised if forecast.finished and "reoptimised" in forecast.plans else None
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
        **{f"planned_{key}": getattr(option.planned, key) for key in _PLANNED if is_planned},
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
