"""A build plan in planners' words."""

from collections.abc import Sequence
from datetime import date

from wdmsim.model.scenario import Scenario
from wdmsim.provision.bill import EQUIPMENT, BillItem, itemised
from wdmsim.studies.costs import rounded_money as money
from wdmsim.studies.forecast.build_plan import BuildPlan, Entries
from wdmsim.studies.forecast.cases import common_orders
from wdmsim.studies.forecast.detours import detour_entries
from wdmsim.studies.forecast.planned import PlannedBuild
from wdmsim.text import capitalised, counted, listed, percent

_FULL = 0.9
_REAL_PRICE = 100  # equipment this dear is priced in money, and not in pairs
_UNPRICED = {"new link": "the new cable", "band": "the band", "channel upgrade": "the upgrade"}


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
    scenario, lines = plan.scenario, any(item.kind not in EQUIPMENT for item in plan.items)
    bought, worth = decision(plan), f"the net present cost is {money(plan.npv, scenario)}"
    plain = plan.npv == plan.cost and not (lines and plan.equipment_cost)
    proof = closeness(plan.optimal, plan.gap) * bool(plan.npv)
    clauses = [
        shortage(plan),
        _overdue(plan),
        (bought if plain else f"{bought}; {worth}") + f", {proof}" * bool(proof),
    ]
    if not lines:
        clauses.append(going_round(plan))
    if plan.npv < kept.npv and plan.most_unserved == kept.most_unserved:
        clauses.append(f"without planning it would be {money(kept.npv, scenario)}")
    return capitalised("; ".join(filter(None, clauses))) + "."


def decision(plan: BuildPlan) -> str:
    """Return a clause about all that is to be bought, with fiber and equipment priced apart."""
    end, equipment = month(plan.quarters[-1].date), _equipment(plan) * bool(plan.equipment_cost)
    if lines := [item for item in plan.items if item.kind not in EQUIPMENT]:
        counts = plan.fiber_cost == plan.pairs_added and not plan.scenario.build.currency
        price = f" for {money(plan.fiber_cost, plan.scenario)}" * (not counts)
        bought = f"by {end}, buy {itemised(lines)}{price}"
        return bought + f", and {equipment}" * bool(equipment)
    if plan.most_unserved and not equipment:
        return f"the plan {'lights' if plan.items else 'buys'} nothing by {end}"
    if equipment:
        return f"by {end}, buy {equipment}, and no fiber"
    return f"nothing needs to be {'lit' if plan.items else 'bought'} by {end}"


def closeness(optimal: bool, gap: float) -> str:
    """Return how near a cost is to the least possible, or "" if that is not known."""
    within = f"within {max(gap, 0.001):.1%} of the least possible" * (0 < gap < 1)
    return "proven least" if optimal else within


def certainty(plans: Sequence[BuildPlan]) -> str:
    """Return clauses on plans for rising growth rates: any shortfall, their costs, what is sure."""
    rates = [percent(plan.scenario.traffic.growth) for plan in plans]
    low, high = (money(f(plan.npv for plan in plans), plans[0].scenario) for f in (min, max))
    costs = f"is {low}" if low == high else f"runs from {low} to {high}"
    span = f"with growth of {rates[0]} to {rates[-1]} a year, the net present cost {costs}"
    return "; ".join(filter(None, [first_shortage(plans), f"{span}, and {sure_orders(plans)}"]))


def first_shortage(plans: Sequence[BuildPlan]) -> str:
    """Return a clause about the slowest growth at which a plan falls short, or ""."""
    short = (plan for plan in plans if shortage(plan))
    return next(
        (f"at {percent(p.scenario.traffic.growth)} growth, {shortage(p)}" for p in short), ""
    )


def sure_orders(plans: Sequence[BuildPlan]) -> str:
    """Return a clause about what all of these plans order."""
    if common := common_orders(plans):
        more = max(_how_many(plan.order_entries) for plan in plans) - _how_many(common)
        rest = f"; growth decides on up to {more:,} more" * (more > 0)
        return f"every case orders the same {ordered(common).removeprefix('1 ')}{rest}"
    some = any(plan.order_entries for plan in plans)
    return "no fiber order is common to all cases" if some else "no case needs more fiber"


def _how_many(orders: Entries) -> int:
    return sum(max(order["fibers"], 1) for order in orders)


def ordered(orders: Entries) -> str:
    """Return what some orders are for, as "2 pairs and 1 new link"."""
    nouns = {"fiber pairs": "pair", "band": "band upgrade", "new link": "new link"}
    counts = {
        noun: sum(max(order["fibers"], 1) for order in orders if order["kind"] == kind)
        for kind, noun in nouns.items()
    }
    return listed([counted(count, noun) for noun, count in counts.items() if count])


def _overdue(plan: BuildPlan) -> str:
    late = sum(order["overdue"] for order in plan.order_entries)
    return f"{counted(late, 'order')} {'are' if late > 1 else 'is'} overdue already" * bool(late)


def _equipment(plan: BuildPlan) -> str:
    items = [item for item in plan.items if item.kind in EQUIPMENT]
    return f"{itemised(items)} for {money(plan.equipment_cost, plan.scenario)}" if items else ""


def going_round(plan: BuildPlan) -> str:
    """Return a clause about the link that most circuits go far round, or "" if none does."""
    if not (entries := detour_entries(plan)):
        return ""
    worst, *others = entries
    circuits = counted(worst["count"], "circuit") + (" goes" if worst["count"] == 1 else " go")
    more = f", and others go round {counted(len(others), 'more link')}" * bool(others)
    far = f"{worst['km']:,.0f} km instead of {worst['shortest_km']:,.0f}"
    if isinstance(plan, PlannedBuild) and worst["fill"] < _FULL:  # it keeps the room for later
        return f"from {month(worst['date'])}, {circuits} round {worst['link']}, {far}{more}"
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
    """Return a clause about the restored circuits that some cut would leave down, or ""."""
    if not (short := [quarter for quarter in plan.quarters if quarter.unrestored]):
        return ""
    most = counted(max(quarter.unrestored for quarter in short), "circuit")
    return f"from {month(short[0].date)}, one cut would leave up to {most} unrestored"


def _uncarried(plan: BuildPlan) -> str:
    """Return a clause about the circuits that cannot be carried, or ""."""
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
    if late := [order for order in orders if order["overdue"]]:
        lead = counted(plan.scenario.build.lead_time, "day")
        return f"With a lead time of {lead}, the order for {ordered(late)} is overdue."
    first = orders[0]["order_by"]
    things = ordered([order for order in orders if order["order_by"] == first])
    return f"Order the first {things.removeprefix('1 ')} by {day(first)}."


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


def break_even(
    name: str, base: str, bought: Sequence[BillItem], saving: float, scenario: Scenario
) -> str:
    """Return a clause on what an option's unpriced purchases may cost, or "" if it has none."""
    free = [item for item in bought if item.kind in _UNPRICED and item.count and not item.cost]
    if not free or saving <= 0:
        return ""
    things = listed([*dict.fromkeys(_UNPRICED[item.kind] for item in free)])
    most = money(saving, scenario) + " cost units" * (not scenario.build.currency)
    return f"“{name}” beats “{base}” only if you pay under {most} in all for {things}"


def free_pairs(plan: BuildPlan) -> str:
    """Return a warning if pairs have no price, though the equipment that is bought has one."""
    dearest = max((item.unit_cost for item in plan.items if item.kind in EQUIPMENT), default=0)
    if not (plan.pairs_added and dearest >= _REAL_PRICE and (plan.scenario.pair_costs == 1).all()):
        return ""
    return (
        "A fiber pair has no price and counts as 1, so the costs leave fiber out, and a plan "
        "lights pairs to save on equipment. Set build.pair_fixed."
    )
