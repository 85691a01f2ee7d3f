"""What is shown of the planned forecast, ahead of the other plans."""

from collections.abc import Iterator, Sequence

from wdmsim.planning.goals import cost_unit
from wdmsim.report import purchases
from wdmsim.report.columns import cost
from wdmsim.report.parts import DATE, Column, Finding, KeyFigure, Table
from wdmsim.store.record import Record
from wdmsim.studies.costs import money


def figures(record: Record) -> Iterator[KeyFigure]:
    plan, scenario = record.summary["planned"], record.scenario
    meaning = "Purchases and leases, each discounted from its quarter to the start."
    proof = "proven least" if plan["optimal"] else f"bound {money(plan['bound'], scenario)}"
    yield KeyFigure("Net present cost", plan["npv"], cost_unit(scenario), meaning, proof, False)
    yield from purchases.figures(scenario, plan["bill"])
    if watts := plan["periods"][-1]["watts"]:
        meaning = "Of the transponders and regenerators in use in the last quarter."
        detail = f"{plan['periods'][0]['watts']:,.0f} today"
        yield KeyFigure("Power", watts, "W", meaning, detail, leads=False)


def findings(record: Record) -> Iterator[Finding]:
    if plan := record.summary.get("planned"):
        yield "Bound", f"At least {money(plan['bound'], record.scenario)}. {plan['bound_reason']}"
        yield "Assumed", " ".join(record.summary["assumptions"])


def tables(record: Record, order_columns: Sequence[Column]) -> Iterator[Table]:
    if not (plan := record.summary.get("planned")):
        return
    scenario, budget = record.scenario, record.scenario.build.budget
    columns = [*order_columns[:2], Column("kind", "Item"), *order_columns[2:]]
    note = "Each is ordered a lead time before it is lit."
    yield Table("Planned orders", plan["orders"], columns, note, "There is nothing to order.", 20)
    columns = [
        Column("year", "Year"),
        cost(scenario, "capex", "Capex"),
        cost(scenario, "opex", "Opex"),
    ]
    columns += [cost(scenario, "budget", "Budget")] * bool(budget)
    rows = [
        own | {"year": str(own["year"]), "budget": budget.get(own["year"])}
        for own in plan["spending"]
    ]
    note = "Purchases and leases, not discounted."
    yield Table("Planned spending", rows, columns, note, printed=31 * bool(plan["npv"]))
    yield purchases.table(scenario, plan["bill"], "Planned bill", printed=0)
    things = Column("kind", "Item"), Column("place", "Place"), Column("count", "Quantity", "count")
    columns = [*things, Column("date", "Bought", DATE), Column("needed", "Needed", DATE)]
    note = "These are bought early, since the year in which they are needed cannot pay for them."
    yield Table("Built early", plan["early"], columns, note, printed=10)
    columns = [*things, Column("wanted", "Wanted", DATE), Column("date", "Bought", DATE)]
    note = "The plan with no budget has these sooner. Those with no date are not bought at all."
    yield Table("Orders that slip", plan["slipped"], columns, note, printed=10)
