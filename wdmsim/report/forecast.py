"""The report of a forecast."""

from collections.abc import Iterator, Mapping

import pandas as pd

from wdmsim.charts import forecast as drawn
from wdmsim.model.scenario import Scenario
from wdmsim.report.columns import A_END, LINK, Z_END, cost_unit
from wdmsim.report.parts import DATE, Chart, Column, KeyFigure, Table, table
from wdmsim.store.record import Record
from wdmsim.studies.forecast.result import TABLES
from wdmsim.text import counted

_SOONEST = 20


def title(record: Record) -> str:
    return f"Forecast to {record.tables['periods']['date'].iloc[-1]:%B %Y}"


def figures(record: Record) -> Iterator[KeyFigure]:
    summary, money = record.summary, cost_unit(record.scenario)
    moved, periods = summary["reoptimised"], summary["periods"]
    links = f"of {len(record.scenario.network.links):,}"
    meaning = "The links that come to need more pairs than they have."
    yield KeyFigure("Links that run out", len(summary["runs_out"]), "links", meaning, links)
    meaning, today = (
        "With every circuit kept in place.",
        f"{periods[0]['fibers']:,} lit at the start",
    )
    yield KeyFigure("Pairs to light", summary["added"], "pairs", meaning, today)
    meaning = "Of those pairs, and of new transponders if they have a price."
    yield KeyFigure("Cost", summary["cost"], money, meaning, "circuits kept in place")
    moves = f"{counted(moved['added'], 'pair')}, {counted(moved['moves'], 'move')}"
    yield KeyFigure("Cost if re-optimised", moved["cost"], money, moved["answer"], moves)
    most = max(period["unserved"] for period in periods)
    meaning = "The most that cannot be carried in any quarter."
    yield KeyFigure("Unserved", most, "lightpaths", meaning, leads=bool(most))


def charts(record: Record) -> Iterator[Chart]:
    scenario, frames = record.scenario, record.tables
    caption = "Colour is how soon a link runs out. Width is its pairs today."
    yield Chart("When links run out", caption, drawn.runs_out_map(scenario, frames["links"]))
    if record.summary["cost"]:
        plans = frames["periods"], frames["reoptimised_periods"]
        costs = drawn.quarterly_cost(*plans, cost_unit(scenario))
        yield Chart("Cost per quarter", "A pair is paid for in the quarter that it is lit.", costs)
    if record.summary["runs_out"]:
        figure = drawn.schedule(frames["links"], frames["orders"], frames["periods"], _SOONEST)
        yield Chart("Order schedule", f"Up to {_SOONEST} links, the earliest first.", figure)


def tables(record: Record) -> Iterator[Table]:
    yield from plan_tables(record.scenario, record.tables)
    moved = {name: record.tables[f"reoptimised_{name}"] for name in TABLES}
    yield from plan_tables(record.scenario, moved, ", re-optimised")


def order_columns(scenario: Scenario) -> list[Column]:
    return [
        *(Column("order_by", "Order by", DATE), Column("needed_by", "Needed by", DATE)),
        *(LINK, A_END, Z_END, Column("fibers", "To light", "pairs")),
        *(Column("cost", "Cost", cost_unit(scenario)), Column("status", "Status")),
    ]


def with_status(orders: pd.DataFrame) -> pd.DataFrame:
    return orders.assign(status=["Overdue" if late else "In time" for late in orders["overdue"]])


def plan_tables(
    scenario: Scenario, frames: Mapping[str, pd.DataFrame], suffix: str = ""
) -> Iterator[Table]:
    """Those of one build plan, whose DataFrames `frames` holds by name."""
    cost, links = Column("cost", "Cost", cost_unit(scenario)), frames["links"]
    note = f"Each order is due {scenario.build.lead_time:,.0f} days before its pairs are needed."
    orders, columns = with_status(frames["orders"]), order_columns(scenario)
    yield table(f"Build plan{suffix}", orders, columns, note, "There is no pair to order.")
    columns = [
        *(LINK, Column("runs_out", "Runs out", DATE), Column("lit", "Lit today", "pairs")),
        *(Column("used", "In use today", "channels"), Column("added", "To light", "pairs"), cost),
        Column("used_at_end", "In use at the end", "channels"),
    ]
    soonest = links.iloc[links["runs_out"].astype("datetime64[s]").sort_values(kind="stable").index]
    yield table(f"Links{suffix}", soonest, columns, "Those that run out come first.")
    columns = [
        *(Column("date", "Quarter", DATE), Column("services", "Services", "lightpaths")),
        *(Column("unserved", "Unserved", "lightpaths"), Column("fibers", "Lit", "pairs")),
        *(
            Column("added", "Newly lit", "pairs"),
            Column("transponders", "New transponders", "count"),
        ),
        *(cost, Column("moves", "Moved", "circuits")),
    ]
    yield table(f"Quarters{suffix}", frames["periods"], columns, "The first is today.")
    if len(frames["needs_build"]):
        columns = [LINK, Column("date", "Needed by", DATE), Column("fibers", "To build", "pairs")]
        note = "These links run out of dark pairs too. New cable is not in the cost."
        yield table(f"New cable{suffix}", frames["needs_build"], columns, note)
    if len(frames["unserved"]):
        columns = [Column("service", "Service"), A_END, Z_END, Column("date", "From", DATE)]
        columns += [Column("count", "Most unserved", "lightpaths"), Column("cause", "Cause")]
        note = "The services that cannot be carried in full."
        yield table(f"Unserved{suffix}", frames["unserved"], columns, note)
