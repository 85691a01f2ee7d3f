"""What is shown of a forecast at several growth rates."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from wdmsim.charts import planned as drawn
from wdmsim.planning.goals import cost_unit
from wdmsim.report.columns import LINK
from wdmsim.report.parts import DATE, Chart, Column, KeyFigure, Table
from wdmsim.report.planned import Plan, money_column, most_unserved, whole
from wdmsim.store.record import Record
from wdmsim.studies.forecast.wording import month, ordered
from wdmsim.text import counted, percent


def figures(record: Record) -> Iterator[KeyFigure]:
    common, unit = record.summary["orders"], cost_unit(record.scenario)
    meaning = "The cost of the fiber orders that every case has, at their earliest dates."
    cost, things = sum(order["cost"] for order in common), ordered(common) if common else "nothing"
    yield KeyFigure("In every case", whole(cost), unit, meaning, things)
    for rate, plan in _plans(record).items():
        detail = f"{counted(plan['added'], 'pair')} to light"
        detail = f"{most:,} unserved; {detail}" if (most := most_unserved(plan)) else detail
        meaning = "The net present cost of the plan that is made for this growth."
        yield KeyFigure(f"At {rate} a year", whole(plan["npv"]), unit, meaning, detail)


def charts(record: Record) -> Iterator[Chart]:
    plans, common = _plans(record), record.summary["orders"]
    orders = {rate: plan["orders"] for rate, plan in plans.items()}
    caption = (
        "The links that get an order whatever the growth, and those that get one in some cases."
    )
    yield Chart(
        "Where every case builds", caption, drawn.cases_map(record.scenario, orders, common)
    )
    periods = {rate: plan["periods"] for rate, plan in plans.items()}
    caption = "What each case has bought by each date, not discounted."
    yield Chart("Capex by growth", caption, drawn.spent_so_far(periods, cost_unit(record.scenario)))


def tables(record: Record) -> Iterator[Table]:
    columns = [
        *(LINK, Column("kind", "Item"), Column("fibers", "To light", "pairs")),
        Column("order_by", "To be safe, order by", DATE, short="Order by"),
        Column("earliest", "Needed at the earliest", DATE, short="Earliest"),
        Column("latest", "At the latest", DATE, short="Latest"),
        money_column(record, "cost", "Cost"),
    ]
    note = "Each case is planned on its own, so two may choose different links at a like cost."
    none = "No fiber order is common to all cases."
    yield Table("Orders in every case", record.summary["orders"], columns, note, none, printed=20)
    columns = [
        *(Column("growth", "Growth a year"), money_column(record, "npv", "Net present cost")),
        *[money_column(record, "bound", "Bound")] * ("planned" in record.summary),
        *(money_column(record, "cost", "Capex"), Column("added", "To light", "pairs")),
        *(Column("first", "First fiber needed"), Column("most", "Unserved", "circuits")),
    ]
    rows = [
        {**plan, "growth": rate, "first": _first_need(plan), "most": most_unserved(plan)}
        for rate, plan in _plans(record).items()
    ]
    yield Table("Growth cases", rows, columns, "One plan for each rate.", printed=10)


def _plans(record: Record) -> dict[str, Any]:
    """Return each case's leading plan, under its rate."""
    return {percent(case["growth"]): case.get("planned", case) for case in record.summary["cases"]}


def _first_need(plan: Plan) -> str | None:
    return next((month(date.fromisoformat(order["needed_by"])) for order in plan["orders"]), None)
