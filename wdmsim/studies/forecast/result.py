"""A finished forecast."""

from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any

from wdmsim.model.scenario import Scenario
from wdmsim.provision.caveats import service_caveats
from wdmsim.studies.forecast import wording
from wdmsim.studies.forecast.as_of import as_date, network_on
from wdmsim.studies.forecast.build_plan import BuildPlan, Entries, as_json
from wdmsim.studies.forecast.cases import common_orders
from wdmsim.studies.forecast.detours import detour_entries
from wdmsim.studies.forecast.planned import PlannedBuild
from wdmsim.studies.forecast.risks import risk_entries
from wdmsim.studies.forecast.spending import assumptions
from wdmsim.studies.frames import frame
from wdmsim.text import percent, sentence

if TYPE_CHECKING:
    import pandas as pd

PLANS = "planned", "kept", "reoptimised"


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """Up to three build plans. The tables and the cost offered here are those of `kept`."""

    scenario: Scenario
    years: int
    kept: BuildPlan  # no circuit ever moves
    reoptimised: BuildPlan
    notes: tuple[str, ...]
    finished: bool = True  # until it is, `reoptimised` merely repeats `kept`
    planned: PlannedBuild | None = None  # None: not asked for, or not worked out yet
    plans: tuple[str, ...] = PLANS[1:]  # those that were asked for
    cases: tuple["Forecast", ...] = ()  # one for each growth rate, if rates were given
    time_limit: float | None = None  # the seconds for which the search then went on

    def __repr__(self) -> str:
        return f"<Forecast: {self.answer}>"

    @property
    def answer(self) -> str:
        """The kept plan in one sentence."""
        return wording.kept_answer(self.kept)

    @property
    def headline(self) -> str:
        """The leading plan in one sentence. With growth cases, a sentence on those comes first."""
        own = wording.planned_answer(self.planned, self.kept) if self.planned else self.answer
        if not self.certainty:
            return own
        return f"{sentence(self.certainty)} At {percent(self.growth)}: {own}"

    @property
    def growth(self) -> float:
        """The yearly rate of the services and sites that state none of their own."""
        return self.scenario.traffic.growth

    @property
    def certainty(self) -> str:
        """A clause on how the growth cases differ, or "" unless there are several."""
        return wording.certainty([case.leading for case in self.cases]) if self.cases[1:] else ""

    @property
    def leading(self) -> BuildPlan:
        """The plan to act on: the planned one, or else the kept one."""
        return self.planned or self.kept

    @property
    def gain(self) -> str:
        """What re-optimising buys, and for how many moves, in one sentence."""
        if not self.finished:
            return "This is not worked out yet."
        return wording.gain(self.kept, self.reoptimised)

    @property
    def cost(self) -> float:
        return self.kept.cost

    @property
    def periods(self) -> "pd.DataFrame":
        """Each quarter's circuits, lit pairs, cost and moves."""
        return self.kept.periods

    @property
    def runs_out(self) -> "pd.DataFrame":
        return self.kept.runs_out

    @property
    def orders(self) -> "pd.DataFrame":
        """The build plan: which pairs to order, and by when.

        With growth cases, it holds the orders that are common to their leading plans.
        """
        if not self.cases:
            return self.kept.orders
        named = [e | {"triggered_by": ", ".join(e["triggered_by"])} for e in self._common_orders]
        return frame(named, *self.kept.orders.columns, "earliest", "latest")

    @property
    def _common_orders(self) -> Entries:
        return common_orders([case.leading for case in self.cases])

    @property
    def links(self) -> "pd.DataFrame":
        return self.kept.links

    @property
    def needs_build(self) -> "pd.DataFrame":
        return self.kept.needs_build

    @property
    def unserved(self) -> "pd.DataFrame":
        return self.kept.unserved

    @property
    def waves(self) -> "pd.DataFrame":
        return self.kept.waves

    def as_of(self, day: date | str | None = None, plan: BuildPlan | None = None) -> Scenario:
        """Return the network on a date as a scenario, with every circuit on its route and channel.

        `day` is a date or text such as "2030-01-31", by default the forecast's last. The scenario
        starts with the quarter that holds it. `plan` is `kept`, the default, or another of its own.
        Raises InputError for a date outside the forecast.
        """
        plan = plan or self.kept
        day = plan.quarters[-1].date if day is None else as_date(day)
        return network_on(plan, day, keeps_load=bool(self.scenario.traffic.services))

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON of `wdmsim forecast`."""
        others: dict[str, Any] = {}
        if plan := self.planned:
            risks = {"risks": risk_entries(plan, self.kept, self.certainty)}
            others["planned"] = {"answer": wording.planned_answer(plan, self.kept)}
            others["planned"] |= _listed(plan) | risks
        if "reoptimised" in self.plans:
            others["reoptimised"] = {"answer": self.gain, **_listed(self.reoptimised)}
        if self.cases:
            others["cases"] = [case.to_dict() for case in self.cases]
            others["orders"] = list(map(as_json, self._common_orders))
        return {
            "scenario": self.scenario.name,
            "years": self.years,
            "growth": self.growth,
            "answer": self.answer,
            "currency": self.scenario.build.currency,
            **_listed(self.kept),
            **others,
            "assumptions": assumptions(self.scenario),
            "notes": list(self.notes),
            "warnings": [
                *self.scenario.warnings,
                *filter(None, [wording.free_pairs(self.leading)]),
                *service_caveats(self.kept.scenario, self.kept.quarters[0].assignment),
            ],
        }


def _listed(plan: BuildPlan) -> dict[str, Any]:
    return plan.to_dict() | {"detours": list(map(as_json, detour_entries(plan)))}
