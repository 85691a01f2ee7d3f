"""Options ranked by their planned forecasts. One is called cheaper only where bounds prove it."""

from collections.abc import Sequence
from dataclasses import dataclass

from wdmsim.model.scenario import Scenario
from wdmsim.provision.bill import BillItem, total
from wdmsim.provision.money import leases
from wdmsim.studies.costs import rounded_money
from wdmsim.studies.forecast.planned import PlannedBuild
from wdmsim.studies.forecast.spending import present_cost, tidy
from wdmsim.text import counted

_CLEARLY_CHEAPER = 0.9  # of the rival's cost; plans that are closer may differ by chance


@dataclass(frozen=True)
class PlannedCost:
    """An option's least net present cost lies between its `bound` and the `npv` of its plan."""

    option: str
    npv: float
    bound: float
    unserved: int  # the most in any quarter
    unrestored: int  # which is reported, but does not count in the ranking


def planned_cost(name: str, upfront: Sequence[BillItem], plan: PlannedBuild) -> PlannedCost:
    """Return the cost of a plan and of what is bought at the start, with those pairs' leases."""
    scenario = plan.scenario
    rents = leases(scenario, len(plan.quarters))
    pairs = (item for item in upfront if item.kind == "fiber pairs")
    start = total(upfront) + sum(present_cost(scenario, rents[:, i.link] * i.count) for i in pairs)
    costs = tidy(start + plan.npv), tidy(start + plan.bound)
    unrestored = max(period.get("unrestored", 0) for period in plan.period_entries)
    return PlannedCost(name, *costs, plan.most_unserved, unrestored)


@dataclass(frozen=True)
class CostRanking:
    options: Sequence[PlannedCost]
    scenario: Scenario  # for its currency

    @property
    def ranked(self) -> list[PlannedCost]:
        """Those that leave least unserved come first, and among them the cheapest."""
        return sorted(self.options, key=lambda option: (option.unserved, option.npv))

    @property
    def level(self) -> list[PlannedCost]:
        """The others that serve as well as the best, and may cost as little."""
        best, *others = self.ranked
        return [o for o in others if o.unserved == best.unserved and o.bound <= best.npv]

    @property
    def verdict(self) -> str:
        """A clause that names the best option, or says that there is no clear difference."""
        best, rival = self.ranked[0], (self.level or self.ranked[1:])[0]
        ours, theirs = f"“{best.option}”", f"“{rival.option}”"
        cost, other = (rounded_money(option.npv, self.scenario) for option in (best, rival))
        if best.unserved < rival.unserved:
            left = f"{ours} leaves {_left(best) if best.unserved else 'nothing unserved'}"
            return f"{left}, against {_left(rival)} for {theirs}, and costs {cost} against {other}"
        short = f"up to {_left(best)} either way; " * (best.unserved > 0)
        if not self.level:
            return f"{short}{ours} costs least: {cost}, against {other} for {theirs}"
        if rival is self.ranked[1] and best.npv < _CLEARLY_CHEAPER * rival.npv:
            cheaper = f"{ours} has the cheaper plan: {cost}, against {other} for {theirs}"
            return f"{short}{cheaper}, though a better plan for that has not been ruled out"
        more = f", nor {counted(len(self.level) - 1, 'other')}" * (len(self.level) > 1)
        spans = dict.fromkeys(map(self._span, (best, rival)))
        costs = f"{'both' if len(spans) == 1 else 'they'} cost {' against '.join(spans)}"
        return f"{short}there is no clear difference between {ours} and {theirs}{more}: {costs}"

    def _span(self, option: PlannedCost) -> str:
        low, high = (rounded_money(own, self.scenario) for own in (option.bound, option.npv))
        return high if low == high else f"{low.split()[0]} to {high}"


def _left(option: PlannedCost) -> str:
    return f"{counted(option.unserved, 'circuit')} unserved"
