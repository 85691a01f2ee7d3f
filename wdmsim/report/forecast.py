"""What is shown of a forecast. The planned one leads, or else the plan that is kept in place."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from wdmsim.charts import forecast as drawn
from wdmsim.charts.fullest_links import fullest_links
from wdmsim.model.bands import channel_word
from wdmsim.model.scenario import Scenario
from wdmsim.planning.goals import cost_unit
from wdmsim.report import growth_cases, planned, waves
from wdmsim.report.columns import CAUSE, CLIENTS, ENDS, LINK, LINK_WITH_ENDS, SERVICE, cost
from wdmsim.report.parts import DATE, PERCENT, Chart, Column, Cover, Finding, KeyFigure, Table
from wdmsim.store.record import Record
from wdmsim.studies.costs import rounded_money
from wdmsim.studies.forecast.wording import month
from wdmsim.text import counted, figure, listed

_SOONEST, _ROW_PIXELS = 25, 19
_MOST_YEARS = 8  # on the cover
_TITLES = {"planned": "Planned", "kept": "Kept in place", "reoptimised": "Re-optimised"}


def title(record: Record) -> str:
    return f"Forecast to {_month(record.summary['periods'][-1])}"


def figures(record: Record) -> Iterator[KeyFigure]:
    yield from (
        planned.figures(record) if "planned" in record.summary else plan_figures(record, "kept")
    )
    if "reoptimised" in record.summary:
        other, unit = record.summary["reoptimised"], cost_unit(record.scenario)
        yield KeyFigure("Cost if re-optimised", other["cost"], unit, other["answer"], leads=False)
    if _has_cases(record):
        yield from (replace(own, leads=False) for own in growth_cases.figures(record))


def plan_figures(record: Record, name: str) -> Iterator[KeyFigure]:
    """Yield the figures of the kept or of the re-optimised plan."""
    plan, unit = _plan(record, name), cost_unit(record.scenario)
    first, last, cables = plan["periods"][0], plan["periods"][-1], len(plan["needs_build"])
    detail = f"by {_month(last)}; {first['services']:,} today"
    meaning = "What the services take in the last quarter."
    yield KeyFigure("Lightpaths", last["services"], "lightpaths", meaning, detail)
    meaning = (
        "A link runs out in the first quarter in which it needs another pair. Until then, new "
        "circuits go round it when it is full."
    )
    detail = f"new cable on {cables:,}" if cables else "no new cable needed"
    network = record.scenario.network
    short, links = len(plan["runs_out"]), len(network.links) - len(network.unbuilt)
    yield KeyFigure("Links that run out", short, "links", meaning, detail, out_of=links)
    meaning = "Each is lit in the quarter in which it is first needed."
    detail = f"{first['fibers'] - first['added']:,} lit today"
    yield KeyFigure("Pairs to light", plan["added"], "pairs", meaning, detail)
    meaning = (
        "Of those pairs, and of new transponders if they have a price. New cable is not in it."
    )
    detail = counted(plan["moves"], "move") if plan["moves"] else "no circuit moves"
    yield KeyFigure("Cost", planned.whole(plan["cost"]), unit, meaning, detail)
    meaning, most = "The most that cannot be carried in any quarter.", planned.most_unserved(plan)
    yield KeyFigure("Unserved", most, "lightpaths", meaning, leads=most > 0)


def findings(record: Record) -> Iterator[Finding]:
    if "planned" in record.summary:
        yield from planned.findings(record)
        yield from (own for own in plans_in_brief(record) if own[0] == _TITLES["reoptimised"])
    else:
        yield from plans_in_brief(record)
        yield from [planned.prices(record)] if "assumptions" in record.summary else []
    yield from own_growth(record.scenario)


def plans_in_brief(record: Record) -> Iterator[Finding]:
    """Yield the totals of each plan that the forecast has."""
    for name, title in _TITLES.items():
        if name == "kept" or name in record.summary:
            plan, same = _plan(record, name), name == "reoptimised" and not _differ(record)
            yield title, plan["answer"] if same else _totals(record.scenario, plan)


def own_growth(scenario: Scenario) -> Iterator[Finding]:
    names, rates = scenario.network.site_names, scenario.traffic.site_growth
    if own := [f"{names[site]} {figure(100 * rate)}%" for site, rate in rates.items()]:
        yield "Sites", f"Some grow at their own rate: {listed(own)}."


def cover(record: Record) -> Cover | None:
    """Return the page to sign, which only a planned forecast has."""
    if "planned" not in record.summary:
        return None
    basis = [("Bound", said)] if (said := planned.proof(record)) else []
    tables = planned.spending(record, _MOST_YEARS), planned.order_now(record)
    basis.append(planned.prices(record))
    return Cover(*tables, planned.build_map(record), planned.risks(record), basis)


def _plan(record: Record, name: str) -> Mapping[str, Any]:
    """Return one plan's JSON. With growth cases, the top level has other orders than the kept."""
    summary = record.summary
    if name != "kept":
        return summary.get(name, summary)
    cases = (case for case in summary.get("cases", ()) if case["growth"] == summary["growth"])
    return next(cases, summary)


def _prefix(name: str) -> str:
    """Return what the names of a plan's DataFrames begin with."""
    return "" if name == "kept" else f"{name}_"


def _has_cases(record: Record) -> bool:
    return len(record.summary.get("cases", ())) > 1


def _differ(record: Record) -> bool:
    return _plan(record, "kept")["periods"] != _plan(record, "reoptimised")["periods"]


def _month(entry: Mapping[str, Any]) -> str:
    return month(date.fromisoformat(entry["date"]))


def _totals(scenario: Scenario, plan: Mapping[str, Any]) -> str:
    """For example "12 pairs, cost 340 EUR, 0 moves; first runs out in April 2028."."""
    price, most = rounded_money(plan["cost"], scenario), planned.most_unserved(plan)
    parts = [counted(plan["added"], "pair"), f"cost {price}", counted(plan["moves"], "move")]
    parts += [f"up to {most:,} unserved"] if most else []
    first = f"; first runs out in {_month(plan['runs_out'][0])}" if plan["runs_out"] else ""
    return f"{', '.join(parts)}{first}."


def charts(record: Record) -> Iterator[Chart]:
    yield from plan_charts(record, "planned" if "planned" in record.summary else "kept")
    yield from growth_cases.charts(record) if _has_cases(record) else ()


def plan_charts(record: Record, name: str) -> Iterator[Chart]:
    """Yield the map, the costs or else the fullest links, and the schedule if any link runs out."""
    scenario, network, frames = record.scenario, record.scenario.network, record.tables
    plan, prefix = _plan(record, name), _prefix(name)
    links, orders, periods = (frames[prefix + own] for own in ("links", "orders", "periods"))
    if name == "planned":
        yield planned.build_map(record)
    else:
        caption = "Colour is how soon a link runs out, and width is its pairs today."
        yield Chart("When each link runs out", caption, drawn.runs_out_map(scenario, links))
    if name == "planned" and (plan["npv"] or record.summary["npv"]):
        yield planned.spending_chart(record)
    elif record.summary["cost"]:
        other = frames["reoptimised_periods"] if _differ(record) else None
        costs = drawn.quarterly_cost(frames["periods"], other, cost_unit(scenario))
        yield Chart("Cost per quarter", "A pair is paid for in the quarter that it is lit.", costs)
    else:
        lit = network.usable().sum(axis=1)[:: network.resources_per_link] * links["lit_at_end"]
        used, label = links["used_at_end"].to_numpy(), network.link_labels.__getitem__
        title = f"The fullest links in {_month(plan['periods'][-1])}"
        caption = (
            f"The {channel_word(network)}s in use in the last quarter, out of those that are lit."
        )
        yield Chart(title, caption, fullest_links(label, used, lit.to_numpy()))
    if name == "planned":  # a link that is built has orders, though it never runs out
        firsts = orders.drop_duplicates("link").set_index("link")["needed_by"]
        links = links.assign(runs_out=links["runs_out"].fillna(links["link"].map(firsts)))
    if rows := min(int(links["runs_out"].notna().sum()), _SOONEST):
        caption = (
            f"Up to {_SOONEST} links, the earliest first. Each bar starts on the last day to order "
            "a pair, and ends when the pair is needed. The build plan lists every order."
        )
        schedule = drawn.schedule(links, orders, periods, rows, name == "planned")
        yield Chart("When to order", caption, schedule, rows * _ROW_PIXELS + 64)


def tables(record: Record) -> Iterator[Table]:
    has_plan = "planned" in record.summary
    yield from growth_cases.tables(record) if "cases" in record.summary else ()
    yield from planned_tables(record) if has_plan else ()
    yield from plan_tables(record, "kept", named=has_plan)
    yield from plan_tables(record, "reoptimised") if "reoptimised" in record.summary else ()


def planned_tables(record: Record) -> Iterator[Table]:
    """Yield the planned forecast's orders, then its money, and then the rest."""
    orders, *rest = plan_tables(record, "planned", named=False)
    yield from (orders, planned.order_now(record), *planned.money_tables(record), *rest)


def order_columns(scenario: Scenario) -> list[Column]:
    return [
        *(Column("order_by", "Order by", DATE), Column("needed_by", "Needed by", DATE)),
        *(*LINK_WITH_ENDS, Column("fibers", "To light", "pairs"), cost(scenario)),
        Column("overdue", "Status", show={True: "Overdue", False: "In time"}.get),
        Column("triggered_by", "Triggered by", show=waves.orders_text, optional=True),
    ]


def plan_tables(record: Record, name: str, named: bool = True) -> Iterator[Table]:
    """Yield the tables of one plan. Those that are `named` after it are not printed."""
    scenario, plan, suffix = (
        record.scenario,
        _plan(record, name),
        f", {_TITLES[name].lower()}" * named,
    )
    frames, prefix, printed = record.tables, _prefix(name), 0 if named else 20
    price = planned.money_column(record, "cost", "Cost")
    columns = [price if own.key == "cost" else own for own in order_columns(scenario)]
    if any(order.get("kind", "fiber pairs") != "fiber pairs" for order in plan["orders"]):
        columns.insert(5, Column("kind", "Item"))
    lead = counted(round(scenario.build.lead_time), "day")
    note = f"Each order is due {lead} before its pairs are needed."
    empty = "There is no pair to order."
    yield Table(f"Build plan{suffix}", plan["orders"], columns, note, empty, printed)
    unit = f"{channel_word(scenario.network)}s"
    columns = [
        *(
            LINK,
            Column("runs_out", "First needs more" if name == "planned" else "Runs out", DATE),
            Column("lit", "Lit today", "pairs"),
        ),
        *(Column("used", "In use today", unit), Column("added", "To light", "pairs")),
        *(price, Column("used_at_end", "In use at the end", unit)),
    ]

    def soonest() -> Any:
        return frames[f"{prefix}links"].sort_values("runs_out", kind="stable")

    yield Table(f"Links{suffix}", soonest, columns, "Those that need more come first.")
    columns = [
        *(Column("date", "Quarter", DATE), Column("services", "Services", "lightpaths")),
        Column("clients", "Clients", "count", optional=True),
        Column("fill", "Fill of waves", PERCENT, 0, optional=True),
        *(Column("unserved", "Unserved", "lightpaths"), Column("fibers", "Lit", "pairs")),
        *(
            Column("added", "Newly lit", "pairs"),
            Column("transponders", "New transponders", "count"),
        ),
        *(price, Column("moves", "Moved", "circuits")),
        replace(planned.money_column(record, "opex", "Opex"), optional=True),
        Column("watts", "Power", "W", 0, optional=True),
        Column("spare", "Spare", "pairs", optional=True),
        Column("unrestored", "Unrestored", "circuits", optional=True),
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
    if not named:
        yield waves.table(scenario, plan.get("waves_at_end", []), "Waves", when, printed=0)
