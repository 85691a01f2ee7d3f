"""What the Forecast page says."""

from wdmsim.studies.costs import money
from wdmsim.studies.forecast import wording
from wdmsim.studies.forecast.build_plan import BuildPlan
from wdmsim.studies.forecast.result import Forecast
from wdmsim.text import counted, figure, listed, sentence
from wdmsim.ui.text import Tile


def advice(plan: BuildPlan) -> str:
    shortage = wording.shortage(plan)
    return wording.next_order(plan) + (f" {sentence(shortage)}" if shortage else "")


def figures(plan: BuildPlan) -> list[Tile]:
    first, last = plan.period_entries[0], plan.period_entries[-1]
    links, end = len(plan.scenario.network.links), wording.month(last["date"])
    left = f", {last['unserved']:,} unserved" if last["unserved"] else ""
    cables = len(plan.needs_build_entries)
    return [
        Tile(
            "Lightpaths",
            f"{first['services']:,} → {last['services']:,}",
            f"by {end}{left}",
            "What the services take today, and in the last quarter.",
        ),
        Tile(
            "Links that run out",
            f"{len(plan.short_from):,} of {links:,}",
            f"new cable on {cables:,}" if cables else "no new cable needed",
            "A link runs out in the first quarter in which it needs another pair. Until then, "
            "new circuits go round it when it is full.",
        ),
        Tile(
            "Pairs to light",
            f"{plan.pairs_added:,}",
            f"{first['fibers'] - first['added']:,} lit today",
            "Each is lit in the quarter in which it is first needed.",
        ),
        Tile(
            "Cost",
            money(plan.cost, plan.scenario),
            counted(plan.moves, "move") if plan.moves else "no circuit moves",
            "Of those pairs, and of new transponders if they have a price. New cable is not in it.",
        ),
    ]


def side_by_side(forecast: Forecast) -> list[tuple[str, str]]:
    traffic, names = forecast.scenario.traffic, forecast.scenario.network.site_names
    own = [f"{names[site]} {figure(100 * rate)}%" for site, rate in traffic.site_growth.items()]
    rates = f"Some sites grow at their own rate: {listed(own)}." if own else ""
    moved = f"{wording.totals(forecast.reoptimised)}."
    if forecast.reoptimised is forecast.kept:
        moved = "gains nothing here." if forecast.finished else "not worked out yet."
    return [
        ("Kept in place:", f"{wording.totals(forecast.kept)}."),
        ("Re-optimised:", moved),
        ("Traffic:", " ".join([*forecast.notes, rates])),
    ]
