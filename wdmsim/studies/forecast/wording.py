"""A build plan in planners' words."""

from datetime import date

from wdmsim.provision.bill import EQUIPMENT, itemised
from wdmsim.studies.costs import money
from wdmsim.studies.forecast.build_plan import BuildPlan
from wdmsim.studies.forecast.detours import detour_entries
from wdmsim.studies.forecast.planned import PlannedBuild
from wdmsim.text import capitalised, counted, listed, percent


def day(moment: date) -> str:
    return f"{moment.day} {moment:%b %Y}"


def month(moment: date) -> str:
    return f"{moment:%B %Y}"


def first_links(plan: BuildPlan) -> list[str]:
    """Return the links that run out first."""
    entries = plan.runs_out_entries
    return [entry["link"] for entry in entries if entry["date"] == entries[0]["date"]]


def kept_answer(plan: BuildPlan) -> str:
    """Return what is not carried, then what runs out, and then what must be bought."""
    lasts = "" if plan.first_shortfall else going_round(plan)
    lasts = lasts or when(plan)
    if (short := shortage(plan)) and lasts.startswith("No link runs"):
        lasts = f"n{lasts[1:]}"
    bought = what_it_takes(plan) or ("" if short else "there is nothing to order")
    return "; ".join(filter(None, [short and capitalised(short), lasts, bought])) + "."


def planned_answer(plan: PlannedBuild, kept: BuildPlan) -> str:
    """Return what is not carried, then what to buy and how sure that is, and then the gain."""
    scenario, end = plan.scenario, month(plan.quarters[-1].date)
    lines = [item for item in plan.items if item.kind not in EQUIPMENT]
    bought = f"nothing needs to be {'lit' if plan.items else 'bought'} by {end}"
    if lines:
        bought = f"by {end}, buy {itemised(lines)} for {money(plan.fiber_cost, scenario)}"
    bought += f"{',' * bool(lines)} {'and' if lines else 'but buy'} {_equipment(plan)}" * bool(
        plan.equipment_cost
    )
    worth = f"the net present cost is {money(plan.npv, scenario)}"
    plain = plan.npv == plan.cost and not (lines and plan.equipment_cost)
    proof = ", proven least" if plan.optimal else ""
    proof = proof or f", within {plan.gap:.1%} of the least possible" * (0 < plan.gap < 1)
    clauses = [
        shortage(plan),
        _overdue(plan),
        (bought if plain else f"{bought}; {worth}") + proof * bool(plan.npv),
    ]
    if not lines:
        clauses.append(going_round(plan))
    if plan.npv < kept.npv and plan.most_unserved == kept.most_unserved:
        clauses.append(f"without planning it would be {money(kept.npv, scenario)}")
    return capitalised("; ".join(filter(None, clauses))) + "."


def _overdue(plan: BuildPlan) -> str:
    late = sum(order["overdue"] for order in plan.order_entries)
    return f"{counted(late, 'order')} {'are' if late > 1 else 'is'} overdue already" * bool(late)


def _equipment(plan: BuildPlan) -> str:
    items = [item for item in plan.items if item.kind in EQUIPMENT]
    return f"{itemised(items)} for {money(plan.equipment_cost, plan.scenario)}" if items else ""


def going_round(plan: BuildPlan) -> str:
    """Return a clause about the full link that most circuits go far round, or "" if none does."""
    if not (entries := detour_entries(plan)):
        return ""
    worst, *others = entries
    circuits = counted(worst["count"], "circuit") + (" goes" if worst["count"] == 1 else " go")
    more = f", and others go round {counted(len(others), 'more link')}" * bool(others)
    far = f"{worst['km']:,.0f} km instead of {worst['shortest_km']:,.0f}"
    return f"{worst['link']} is full by {month(worst['date'])}, so {circuits} {far}{more}"


def when(plan: BuildPlan) -> str:
    if not (first := plan.first_shortfall):
        return f"No link runs out by {month(plan.quarters[-1].date)}"
    link, *others = first_links(plan)
    who = f"{link} and {len(others):,} other links" if len(others) > 1 else listed([link, *others])
    if first == plan.quarters[0].date:
        return f"{who} {'have' if others else 'has'} run out already"
    return f"{who} {'run' if others else 'runs'} out first, in {month(first)}"


def what_it_takes(plan: BuildPlan) -> str:
    """Return the pairs to light and the equipment to buy, each with its own cost, or ""."""
    end, cost = month(plan.quarters[-1].date), money(plan.fiber_cost, plan.scenario)
    pairs = f"light {counted(plan.pairs_added, 'pair')} by {end}, at a cost of {cost}"
    equipment = f"buy {_equipment(plan)}" * bool(plan.equipment_cost)
    return ", and ".join(filter(None, [pairs * bool(plan.pairs_added), equipment]))


def shortage(plan: BuildPlan) -> str:
    """Return clauses about the circuits that are not carried or not restored, or "" if all are."""
    return "; ".join(filter(None, [_uncarried(plan), _unrestored(plan)]))


def _unrestored(plan: BuildPlan) -> str:
    if not (short := [quarter for quarter in plan.quarters if quarter.unrestored]):
        return ""
    most = counted(max(quarter.unrestored for quarter in short), "circuit")
    return f"from {month(short[0].date)}, one cut would leave up to {most} unrestored"


def _uncarried(plan: BuildPlan) -> str:
    if not (first := plan.first_unserved):
        return ""
    links = len(plan.needs_build_entries)
    lacks = [f"new cable on {counted(links, 'link')}"] if links else []
    lacks += ["a diverse route"] if "no-diverse-pair" in plan.causes else []
    lacks += ["more regenerators"] if "no-regenerator" in plan.causes else []
    lacks += ["a larger budget"] if isinstance(plan, PlannedBuild) and plan.slipped else []
    why = " and ".join(lacks) or "a usable route"
    worst = max(plan.quarters, key=lambda quarter: quarter.unserved)
    share = percent(float(f"{worst.unserved / len(worst.assignment.circuits):.2g}"))
    most = f"{counted(worst.unserved, 'circuit')} ({share})"
    return f"from {month(first)}, up to {most} cannot be carried without {why}"


def next_order(plan: BuildPlan) -> str:
    """Return what has to be ordered first."""
    if not (orders := plan.order_entries):
        return "There is no pair to order."
    if late := sum(order["fibers"] for order in orders if order["overdue"]):
        lead = counted(plan.scenario.build.lead_time, "day")
        return f"With a lead time of {lead}, the order for {counted(late, 'pair')} is overdue."
    first = orders[0]["order_by"]
    pairs = sum(order["fibers"] for order in orders if order["order_by"] == first)
    return f"Order the first {counted(pairs, 'pair').removeprefix('1 ')} by {day(first)}."


def gain(kept: BuildPlan, moved: BuildPlan) -> str:
    if moved is kept:
        return "Re-optimising circuits gains nothing here."
    gains = []
    if (more := kept.most_unserved - moved.most_unserved) > 0:
        gains.append(f"carries {counted(more, 'more circuit')}")
    if moved.cost < kept.cost:
        gains.append(f"cuts the cost by {money(kept.cost - moved.cost, kept.scenario)}")
    before, after = kept.first_shortfall, moved.first_shortfall
    if before and (after is None or after > before):
        gains.append(
            f"puts the first shortfall off until {month(after)}" if after else "needs no new pair"
        )
    what = " and ".join(gains) or "makes the lit pairs last a little longer"
    return f"Re-optimising {what}, for {counted(moved.moves, 'move')}."
