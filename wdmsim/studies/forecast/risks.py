"""What could make a planned forecast the wrong decision, in words for whoever signs it."""

from collections.abc import Iterator

import numpy as np

from wdmsim.provision.bill import EQUIPMENT
from wdmsim.studies.costs import unpriced
from wdmsim.studies.forecast import wording
from wdmsim.studies.forecast.build_plan import BuildPlan, Entries
from wdmsim.studies.forecast.planned import PlannedBuild
from wdmsim.text import counted, listed, percent, sentence

_WIDE_GAP = 0.1


def risk_entries(plan: PlannedBuild, kept: BuildPlan, certainty: str) -> Entries:
    """Return each risk's `topic` and `text`, the gravest first. `certainty` is that on growth."""
    texts = {
        "Shortfall": wording.shortage(plan),
        "Lead time": _overdue(plan),
        "Budget": "; ".join(_budget(plan)),
        "Growth": certainty or _growth(plan),
        "Prices": "; ".join(_unpriced(plan)),
        "Timing": _timing(plan, kept),
        "Dark fiber": _last_pairs(plan),
        "Detours": wording.going_round(plan),
        "Cuts": _unprotected(plan),
        "Proof": "a plan that costs much less has not been ruled out" * (plan.gap > _WIDE_GAP),
    }
    return [{"topic": topic, "text": sentence(text)} for topic, text in texts.items() if text]


def _overdue(plan: BuildPlan) -> str:
    if not (late := [order for order in plan.order_entries if order["overdue"]]):
        return ""
    lead = counted(round(plan.scenario.build.lead_time), "day")
    links = listed([*dict.fromkeys(order["link"] for order in late)])
    return f"the plan counts on {wording.ordered(late)} in less than the usual {lead}: {links}"


def _budget(plan: PlannedBuild) -> Iterator[str]:
    never = sum(entry["count"] for entry in plan.slipped if entry["date"] is None)
    fates = {
        "never bought": never,
        "bought late": sum(entry["count"] for entry in plan.slipped) - never,
        "bought early": sum(entry["count"] for entry in plan.early),
    }
    if said := [f"{counted(count, 'item')} {fate}" for fate, count in fates.items() if count]:
        yield f"keeping to it means {listed(said)}"
    budget = plan.scenario.build.budget
    years = (own for own in plan.spending_entries if own["capex"] and own["year"] not in budget)
    if budget and (open_years := [str(own["year"]) for own in years]):
        yield f"none is set for {listed(open_years)}"


def _growth(plan: BuildPlan) -> str:
    rate, first, last = plan.scenario.traffic.growth, plan.quarters[0], plan.quarters[-1]
    circuits = f"from {len(first.assignment.circuits):,} to {len(last.assignment.circuits):,}"
    rests = f"growth of {percent(rate)} a year" if rate else "no general growth"
    return f"it rests on {rests}, with circuits going {circuits}; no other rate was tried"


def _unpriced(plan: BuildPlan) -> Iterator[str]:
    if any(item.kind in EQUIPMENT and not item.cost for item in plan.items):
        yield "transponders with no price are counted as free"
    for note in unpriced(plan.items):
        yield note.partition(":")[0].lower()


def _timing(plan: BuildPlan, kept: BuildPlan) -> str:
    ours, theirs = plan.first_shortfall, kept.first_shortfall
    if not (ours and theirs and (theirs - ours).days > 365 and plan.npv < kept.npv):
        return ""
    free = ", and money is not discounted" * (not plan.scenario.build.discount_rate)
    sooner = f"from {wording.month(ours)}, though today's pairs could last until"
    return f"to cost less in all, it builds {sooner} {wording.month(theirs)}{free}"


def _last_pairs(plan: BuildPlan) -> str:
    network = plan.scenario_in(-1).network
    limits = network.fiber_limits[:: network.resources_per_link]
    added = sum(quarter.added for quarter in plan.quarters)
    spent = np.flatnonzero((added > 0) & (plan.quarters[-1].pairs >= limits)).tolist()
    links = [network.link_labels[link] for link in spent]
    return f"it takes the last dark pair of {listed(links)}" if links else ""


def unprotected(plan: BuildPlan, quarter: int) -> int:
    """Return how many of a quarter's circuits have neither protection nor spare capacity."""
    services, circuits = plan.scenario.traffic.services, plan.quarters[quarter].assignment.circuits
    restored = np.array([service.restored for service in services])[circuits["service"]]
    return int((~(circuits["protected"].astype(bool) | restored)).sum())


def _unprotected(plan: BuildPlan) -> str:
    circuits = plan.quarters[-1].assignment.circuits
    if not (bare := unprotected(plan, -1)):
        return ""
    share = (
        f"{bare:,} of {counted(len(circuits), 'circuit')}"
        if bare < len(circuits)
        else "any circuit"
    )
    return f"it buys no protection or spare capacity for {share}"
