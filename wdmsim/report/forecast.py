"""What is shown of a forecast: of the plan that keeps circuits in place, unless `moved` is set."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from wdmsim.charts import forecast as drawn
from wdmsim.charts.fullest_links import fullest_links
from wdmsim.model.bands import channel_word
from wdmsim.model.scenario import Scenario
from wdmsim.planning.goals import cost_unit
from wdmsim.report import planned, waves
from wdmsim.report.columns import CAUSE, CLIENTS, ENDS, LINK, LINK_WITH_ENDS, SERVICE, cost
from wdmsim.report.parts import DATE, PERCENT, Chart, Column, Finding, KeyFigure, Table
from wdmsim.store.record import Record
from wdmsim.studies.costs import money
from wdmsim.studies.forecast.wording import month
from wdmsim.text import counted, figure, listed

_SOONEST, _ROW_PIXELS = 25, 19


def title(record: Record) -> str:
    return f"Forecast to {_month(record.summary['periods'][-1])}"


def figures(record: Record, moved: bool = False) -> Iterator[KeyFigure]:
    plan, unit, other = _plan(record, moved), cost_unit(record.scenario), _plan(record, True)
    if "planned" in record.summary and not moved:
        plan = record.summary["planned"]
    first, last, cables = plan["periods"][0], plan["periods"][-1], len(plan["needs_build"])
    detail = f"by {_month(last)}; {first['services']:,} today"
    meaning = "What the services take in the last quarter."
    yield KeyFigure("Lightpaths", last["services"], "lightpaths", meaning, detail)
    meaning = (
        "A link runs out in the first quarter in which it needs another pair. Until then, new "
        "circuits go round it when it is full."
    )
    detail = f"new cable on {cables:,}" if cables else "no new cable needed"
    short, links = len(plan["runs_out"]), len(record.scenario.network.links)
    yield KeyFigure("Links that run out", short, "links", meaning, detail, out_of=links)
    meaning = "Each is lit in the quarter in which it is first needed."
    detail = f"{first['fibers'] - first['added']:,} lit today"
    yield KeyFigure("Pairs to light", plan["added"], "pairs", meaning, detail)
    meaning = (
        "Of those pairs, and of new transponders if they have a price. New cable is not in it."
    )
    detail = counted(plan["moves"], "move") if plan["moves"] else "no circuit moves"
    yield KeyFigure("Cost", plan["cost"], unit, meaning, detail)
    if "bound" in plan:
        yield from planned.figures(record)
    if "reoptimised" in record.summary:
        yield KeyFigure("Cost if re-optimised", other["cost"], unit, other["answer"], leads=False)
    meaning, most = "The most that cannot be carried in any quarter.", _most_unserved(plan)
    yield KeyFigure("Unserved", most, "lightpaths", meaning, leads=most > 0)


def findings(record: Record) -> Iterator[Finding]:
    kept, moved, scenario = _plan(record, False), _plan(record, True), record.scenario
    yield from planned.findings(record)
    yield "Kept in place", kept["answer"] if "planned" in kept else _totals(scenario, kept)
    if "reoptimised" in record.summary:
        yield "Re-optimised", _totals(scenario, moved) if _differ(record) else moved["answer"]
    names, rates = scenario.network.site_names, scenario.traffic.site_growth
    if own := [f"{names[site]} {figure(100 * rate)}%" for site, rate in rates.items()]:
        yield "Growth", f"Some sites grow at their own rate: {listed(own)}."


def _plan(record: Record, moved: bool) -> Mapping[str, Any]:
    return record.summary.get("reoptimised", record.summary) if moved else record.summary


def _differ(record: Record) -> bool:
    return _plan(record, False)["periods"] != _plan(record, True)["periods"]


def _month(entry: Mapping[str, Any]) -> str:
    return month(date.fromisoformat(entry["date"]))


def _most_unserved(plan: Mapping[str, Any]) -> int:
    return max(period["unserved"] for period in plan["periods"])


def _totals(scenario: Scenario, plan: Mapping[str, Any]) -> str:
    """For example "12 pairs, cost 340 EUR, 0 moves; first runs out in April 2028."."""
    price, most = money(plan["cost"], scenario), _most_unserved(plan)
    parts = [counted(plan["added"], "pair"), f"cost {price}", counted(plan["moves"], "move")]
    parts += [f"up to {most:,} unserved"] if most else []
    first = f"; first runs out in {_month(plan['runs_out'][0])}" if plan["runs_out"] else ""
    return f"{', '.join(parts)}{first}."


def charts(record: Record, moved: bool = False) -> Iterator[Chart]:
    """Yield the map, the costs or else the fullest links, and the schedule if any link runs out."""
    scenario, network, frames = record.scenario, record.scenario.network, record.tables
    plan, prefix = _plan(record, moved), "reoptimised_" * moved
    links, orders, periods = (frames[prefix + name] for name in ("links", "orders", "periods"))
    caption = "Colour is how soon a link runs out, and width is its pairs today."
    yield Chart("When each link runs out", caption, drawn.runs_out_map(scenario, links))
    if record.summary["cost"]:
        other = frames["reoptimised_periods"] if _differ(record) else None
        costs = drawn.quarterly_cost(frames["periods"], other, cost_unit(scenario))
        yield Chart("Cost per quarter", "A pair is paid for in the quarter that it is lit.", costs)
    else:
        lit = network.usable().sum(axis=1)[:: network.resources_per_link] * links["lit_at_end"]
        used, label = links["used_at_end"].to_numpy(), network.link_labels.__getitem__
        name = f"The fullest links in {_month(plan['periods'][-1])}"
        caption = (
            f"The {channel_word(network)}s in use in the last quarter, out of those that are lit."
        )
        yield Chart(name, caption, fullest_links(label, used, lit.to_numpy()))
    if rows := min(len(plan["runs_out"]), _SOONEST):
        caption = (
            f"Up to {_SOONEST} links, the earliest first. Each bar starts on the last day to order "
            "a pair, and ends when the pair is needed. The build plan lists every order."
        )
        schedule = drawn.schedule(links, orders, periods, rows)
        yield Chart("When to order", caption, schedule, rows * _ROW_PIXELS + 64)


def tables(record: Record) -> Iterator[Table]:
    yield from planned.tables(record, order_columns(record.scenario))
    yield from plan_tables(record, moved=False)
    if "reoptimised" in record.summary:
        yield from plan_tables(record, moved=True)


def order_columns(scenario: Scenario) -> list[Column]:
    return [
        *(Column("order_by", "Order by", DATE), Column("needed_by", "Needed by", DATE)),
        *(*LINK_WITH_ENDS, Column("fibers", "To light", "pairs"), cost(scenario)),
        Column("overdue", "Status", show={True: "Overdue", False: "In time"}.get),
        Column("triggered_by", "Triggered by", show=waves.orders_text, optional=True),
    ]


def plan_tables(record: Record, moved: bool) -> Iterator[Table]:
    """Yield the tables of one of the two build plans."""
    scenario, plan, suffix = record.scenario, _plan(record, moved), ", re-optimised" * moved
    frames, prefix = record.tables, "reoptimised_" * moved
    printed, columns = 0 if moved or "planned" in record.summary else 20, order_columns(scenario)
    lead = counted(round(scenario.build.lead_time), "day")
    note = f"Each order is due {lead} before its pairs are needed."
    empty = "There is no pair to order."
    yield Table(f"Build plan{suffix}", plan["orders"], columns, note, empty, printed)
    unit = f"{channel_word(scenario.network)}s"
    columns = [
        *(LINK, Column("runs_out", "Runs out", DATE), Column("lit", "Lit today", "pairs")),
        *(Column("used", "In use today", unit), Column("added", "To light", "pairs")),
        *(cost(scenario), Column("used_at_end", "In use at the end", unit)),
    ]

    def soonest() -> Any:
        return frames[f"{prefix}links"].sort_values("runs_out", kind="stable")

    yield Table(f"Links{suffix}", soonest, columns, "Those that run out come first.")
    columns = [
        *(Column("date", "Quarter", DATE), Column("services", "Services", "lightpaths")),
        Column("clients", "Clients", "count", optional=True),
        Column("fill", "Fill of waves", PERCENT, 0, optional=True),
        *(Column("unserved", "Unserved", "lightpaths"), Column("fibers", "Lit", "pairs")),
        *(
            Column("added", "Newly lit", "pairs"),
            Column("transponders", "New transponders", "count"),
        ),
        *(cost(scenario), Column("moves", "Moved", "circuits")),
    ]
    yield Table(f"Quarters{suffix}", plan["periods"], columns, "The first is today.")
    columns = [LINK, Column("date", "Needed by", DATE), Column("fibers", "To build", "pairs")]
    note = "These links run out of dark pairs too. New cable is not in the cost."
    yield Table(f"New cable{suffix}", plan["needs_build"], columns, note, printed=printed)
    most = Column("count", "Most unserved", "lightpaths")
    columns = [SERVICE, *ENDS, Column("date", "From", DATE), most, CAUSE, CLIENTS]
    note = "The services that cannot be carried in full."
    yield Table(f"Unserved{suffix}", lambda: frames[f"{prefix}unserved"], columns, note)
    when = f"In {_month(plan['periods'][-1])}. "
    yield waves.table(scenario, plan.get("waves_at_end", []), f"Waves{suffix}", when, printed=0)
