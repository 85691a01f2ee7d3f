"""What is shown of the planned forecast, ahead of the other plans."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from wdmsim.charts import planned as drawn
from wdmsim.planning.goals import cost_unit
from wdmsim.provision.bill import EQUIPMENT
from wdmsim.report import purchases
from wdmsim.report.link_ends import with_ends
from wdmsim.report.parts import DATE, Chart, Column, Finding, KeyFigure, Table
from wdmsim.store.record import Record
from wdmsim.studies.costs import rounded_money
from wdmsim.studies.forecast.spending import tidy
from wdmsim.studies.forecast.wording import closeness, day, month, ordered
from wdmsim.text import LARGE_SUM, counted

Plan = Mapping[str, Any]  # as the JSON has it

_KINDS = {
    "new link": "New links",
    "fiber pairs": "Fiber pairs",
    "band": "Bands",
    "transponders": "Transponders",
    "regenerators": "Regenerators",
}
_THINGS = (
    *(Column("kind", "Item"), Column("place", "Place"), Column("mode", "Mode", optional=True)),
    Column("count", "Quantity", "count"),
)


def figures(record: Record) -> Iterator[KeyFigure]:
    plan, kept, scenario = record.summary["planned"], record.summary, record.scenario
    unit, (first, *_, last) = cost_unit(scenario), plan["periods"]
    if most := most_unserved(plan):
        meaning = "The most that cannot be carried in any quarter."
        yield KeyFigure("Unserved", most, "circuits", meaning, "at the worst")
    meaning = (
        f"Purchases and leases, each discounted from its quarter to the start. {proof(record)}"
    )
    near = closeness(plan["optimal"], 1 - plan["bound"] / plan["npv"] if plan["npv"] else 0)
    near = near.replace("the least possible", "least") or "no bound is known"
    yield KeyFigure("Net present cost", whole(plan["npv"]), unit, meaning, near)
    meaning = "The net present cost if each quarter buys only what it then lacks."
    yield KeyFigure("Without planning", whole(kept["npv"]), unit, meaning, _against(plan, kept))
    opex = sum(year["opex"] for year in plan["spending"])
    meaning, differs = "All purchases, not discounted.", plan["cost"] != plan["npv"]
    detail = f"opex {rounded_money(opex, scenario)}" if opex else "no opex"
    yield KeyFigure("Capex", whole(plan["cost"]), unit, meaning, detail * differs, differs)
    yield KeyFigure("Opex", whole(opex), unit, "The leases of the bought pairs.", leads=False)
    meaning = (
        "Fiber whose last day to order is in this quarter, and equipment that is needed in it."
    )
    now, detail = sum(row["cost"] for row in _due_now(plan)), f"before {day(_next_quarter(plan))}"
    yield KeyFigure("To order now", whole(now), unit, meaning, detail)
    others = [order for order in plan["orders"] if order["kind"] != "fiber pairs"]
    detail = (
        f"and {ordered(others)}" if others else f"{first['fibers'] - first['added']:,} lit today"
    )
    yield KeyFigure("Pairs to light", plan["added"], "pairs", "Over the whole plan.", detail)
    shown = bool(most) + differs
    if last["watts"]:
        meaning = "Of the transponders and regenerators in use in the last quarter."
        detail, shown = f"{first['watts']:,.0f} W today", shown + 1
        yield KeyFigure("Power", round(last["watts"]), "W", meaning, detail, shown < 3)
    meaning, detail = "Those wanted in the last quarter.", f"{first['services']:,} today"
    yield KeyFigure("Circuits", last["services"], "circuits", meaning, detail, shown < 2)
    yield KeyFigure("Bound", whole(plan["bound"]), unit, plan["bound_reason"], leads=False)
    for figure in purchases.figures(scenario, plan["bill"]):
        yield replace(figure, value=whole(float(figure.value)))


def proof(record: Record) -> str:
    """Return in plain words how much cheaper any other plan could be."""
    plan, others = record.summary["planned"], "No plan that carries the same and moves no circuit"
    if not plan["npv"]:
        return ""
    if plan["optimal"] or plan["bound"] >= plan["npv"]:
        return f"{others} can cost less."
    if not plan["bound"]:
        return "It is not known how much less another plan could cost."
    bound = rounded_money(plan["bound"], record.scenario)
    saving = max(1 - plan["bound"] / plan["npv"], 0.001)
    return f"{others} can cost less than {bound}, so at most {saving:.1%} could still be saved."


def risks(record: Record) -> list[Finding]:
    return [(risk["topic"], risk["text"]) for risk in record.summary["planned"].get("risks", ())]


def prices(record: Record) -> Finding:
    return "Assumed", " ".join(record.summary["assumptions"])


def findings(record: Record) -> Iterator[Finding]:
    yield from risks(record)
    if said := proof(record):
        yield "Bound", f"{said} {record.summary['planned']['bound_reason']}"
    yield prices(record)
    yield "Without planning", record.summary["answer"]


def build_map(record: Record) -> Chart:
    plan, links = record.summary["planned"], record.tables["planned_links"]
    caption = "Colour is how soon a link gets its first order, and width is its pairs at the end."
    figure = drawn.build_map(record.scenario, links, plan["orders"])
    return Chart("What to build, and when", caption, figure)


def spending_chart(record: Record) -> Chart:
    rows, unit = _by_year(record), cost_unit(record.scenario)
    kinds = {key: name for key, name in (_KINDS | {"opex": "Leases"}).items() if key in rows[0]}
    caption = "Capex by kind, and leases, not discounted. " + _last_year(record.summary["planned"])
    return Chart("Spending by year", caption, drawn.yearly_spending(rows, kinds, unit))


def order_now(record: Record) -> Table:
    """Return the table of what must be ordered before the next quarter begins."""
    plan = record.summary["planned"]
    later = [
        own["order_by"] for own in plan["orders"] if own["order_by"] >= plan["periods"][1]["date"]
    ]
    after = (
        f" The next order of fiber is due by {day(date.fromisoformat(min(later)))}."
        if later
        else ""
    )
    columns = [
        *(*_THINGS, Column("order_by", "Order by", DATE, optional=True)),
        *(Column("needed_by", "Needed by", DATE), money_column(record, "cost", "Cost")),
    ]
    note, network = f"Before {day(_next_quarter(plan))}.{after}", record.scenario.network
    rows = [row | {"place": with_ends(network, row["place"])} for row in _due_now(plan)]
    return Table("To order this quarter", rows, columns, note, f"Nothing.{after}", printed=10)


def spending(record: Record, most_rows: int | None = None) -> Table:
    """Return the table by year and kind, with a total. Years past `most_rows` share one row."""
    plan, rows = record.summary["planned"], _by_year(record)
    total = _summed(rows, "Total") | {"budget": None}
    if most_rows and len(rest := rows[most_rows - 1 :]) > 1:
        rows = [*rows[: most_rows - 1], _summed(rest, f"{rest[0]['year']}–{rest[-1]['year']}")]
    titles = {key: name for key, name in _KINDS.items() if key in total}
    titles = (titles if len(titles) > 1 else {}) | {"capex": "Capex", "opex": "Opex"}
    titles |= {"budget": "Budget"} if record.scenario.build.budget else {}
    titles |= {"unplanned": "Without planning"}
    columns = [Column("year", "Year"), *(money_column(record, *own) for own in titles.items())]
    kinds = [name.lower() for key, name in _KINDS.items() if key in total]
    only = f"All capex is for {kinds[0]}. " if len(kinds) == 1 else ""
    note = f"{only}Not discounted. Opex is the lease of bought pairs. {_last_year(plan)}"
    return Table("Spending", [*rows, total], columns, note, printed=32 * bool(plan["npv"]))


def money_tables(record: Record) -> Iterator[Table]:
    """Yield the spending, the bill, and what a budget does."""
    plan = record.summary["planned"]
    yield spending(record)
    yield replace(purchases.table(record.scenario, plan["bill"], "Bill", printed=0), ranked_by=())
    columns = [*_THINGS, Column("date", "Bought", DATE), Column("needed", "Needed", DATE)]
    note = "These are bought early, since the year in which they are needed cannot pay for them."
    yield Table("Built early", plan["early"], columns, note, printed=10)
    columns = [*_THINGS, Column("wanted", "Wanted", DATE), Column("date", "Bought", DATE)]
    note = "The plan with no budget has these sooner. Those with no date are not bought at all."
    yield Table("Orders that slip", plan["slipped"], columns, note, printed=10)


def money_column(record: Record, key: str, title: str) -> Column:
    """Return a column of money, which has no cents in a forecast of large sums."""
    large = record.summary.get("planned", record.summary)["cost"] >= LARGE_SUM
    return Column(key, title, cost_unit(record.scenario), 0 if large else 2)


def most_unserved(plan: Plan) -> int:
    return max(period["unserved"] for period in plan["periods"])


def whole(amount: float) -> float:
    return round(amount) if amount >= LARGE_SUM else tidy(amount)


def _against(plan: Plan, kept: Plan) -> str:
    """Return how the kept plan compares with the planned one, in a few words."""
    if (theirs := most_unserved(kept)) != most_unserved(plan):
        return f"up to {theirs:,} unserved" if theirs else "with none unserved"
    if kept["npv"] < plan["npv"]:
        return "but over the budget" if plan["early"] or plan["slipped"] else "less"
    if kept["npv"] == plan["npv"]:
        return "the same"
    return f"planning saves {max(1 - plan['npv'] / kept['npv'], 0.001):.1%}"


def _next_quarter(plan: Plan) -> date:
    return date.fromisoformat(plan["periods"][1]["date"])


def _last_year(plan: Plan) -> str:
    return f"The plan ends in {month(date.fromisoformat(plan['periods'][-1]['date']))}."


def _due_now(plan: Plan) -> list[dict[str, Any]]:
    """Return the fiber to order in the first quarter, and by mode the equipment that it needs."""
    until, equipment = plan["periods"][1]["date"], defaultdict(list)
    rows = [
        order | {"place": order["link"], "count": max(order["fibers"], 1)}
        for order in plan["orders"]
        if order["order_by"] < until
    ]
    for item in plan["bill"]:
        if item["kind"] in EQUIPMENT and item["date"] <= until:
            equipment[item["kind"], item["mode"]].append(item)
    for (kind, mode), items in equipment.items():
        first, *others = {item["place"] for item in items}
        place = counted(1 + len(others), "site") if others else first
        sums = {key: sum(item[key] for item in items) for key in ("count", "cost")}
        rows.append(
            {"kind": kind, "mode": mode, "place": place, "needed_by": items[0]["date"]} | sums
        )
    return rows


def _by_year(record: Record) -> list[dict[str, Any]]:
    """Return each year's spending, with a key for each kind of thing that costs anything."""
    plan, spent = record.summary["planned"], Counter[tuple[int, str]]()
    for item in plan["bill"]:
        spent[int(item["date"][:4]), item["kind"]] += item["cost"]
    kinds, budget = {kind for _, kind in +spent}, record.scenario.build.budget
    return [
        own
        | {kind: tidy(spent[own["year"], kind]) for kind in kinds}
        | {"year": str(own["year"]), "budget": budget.get(own["year"])}
        | {"unplanned": tidy(kept["capex"] + kept["opex"])}
        for own, kept in zip(plan["spending"], record.summary["spending"], strict=True)
    ]


def _summed(rows: list[dict[str, Any]], label: str) -> dict[str, Any]:
    keys = (key for key in rows[0] if key != "year" and all(own[key] is not None for own in rows))
    return {key: tidy(sum(own[key] for own in rows)) for key in keys} | {"year": label}
