"""A build plan in planners' words."""

from datetime import date

from wdmsim.studies.costs import money
from wdmsim.studies.forecast.build_plan import BuildPlan
from wdmsim.text import counted, listed


def day(moment: date) -> str:
    return f"{moment.day} {moment:%b %Y}"


def month(moment: date) -> str:
    return f"{moment:%B %Y}"


def first_links(plan: BuildPlan) -> list[str]:
    """Return the links that run out first."""
    entries = plan.runs_out_entries
    return [entry["link"] for entry in entries if entry["date"] == entries[0]["date"]]


def when(plan: BuildPlan) -> str:
    if not (first := plan.first_shortfall):
        return f"No link runs out by {month(plan.quarters[-1].date)}"
    link, *others = first_links(plan)
    who = f"{link} and {len(others):,} other links" if len(others) > 1 else listed([link, *others])
    if first == plan.quarters[0].date:
        return f"{who} {'have' if others else 'has'} run out already"
    return f"{who} {'run' if others else 'runs'} out first, in {month(first)}"


def what_it_takes(plan: BuildPlan) -> str:
    end, cost = month(plan.quarters[-1].date), money(plan.cost, plan.scenario)
    parts = []
    if plan.pairs_added:
        parts.append(f"light {counted(plan.pairs_added, 'pair')} by {end}, at a cost of {cost}")
    elif plan.cost:
        parts.append(f"transponders cost {cost}")
    return "; ".join(filter(None, [*parts, shortage(plan)])) or "there is nothing to order"


def shortage(plan: BuildPlan) -> str:
    """Return a clause about the circuits that are not carried, or "" if all are."""
    if not (first := plan.first_unserved):
        return ""
    links = len(plan.needs_build_entries)
    lacks = [f"new cable on {counted(links, 'link')}"] if links else []
    lacks += ["a diverse route"] if "no-diverse-pair" in plan.causes else []
    why = " and ".join(lacks) or "a usable route"
    most = counted(plan.most_unserved, "lightpath")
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
        gains.append(f"carries {counted(more, 'more lightpath')}")
    if moved.cost < kept.cost:
        gains.append(f"cuts the cost by {money(kept.cost - moved.cost, kept.scenario)}")
    before, after = kept.first_shortfall, moved.first_shortfall
    if before and (after is None or after > before):
        gains.append(
            f"puts the first shortfall off until {month(after)}" if after else "needs no new pair"
        )
    what = " and ".join(gains) or "makes the lit pairs last a little longer"
    return f"Re-optimising {what}, for {counted(moved.moves, 'move')}."
