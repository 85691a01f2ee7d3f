"""What is shown of options that were forecast side by side."""

from collections.abc import Iterator

from wdmsim.charts.forecast import spending
from wdmsim.charts.planned import cost_ranges
from wdmsim.planning.goals import cost_unit
from wdmsim.report.columns import OPTION, cost, differing, margins_lost, purchases, to_retune
from wdmsim.report.forecast import order_columns
from wdmsim.report.parts import DATE, Chart, Column, KeyFigure, Table
from wdmsim.report.planned import whole
from wdmsim.store.record import Record
from wdmsim.studies.costs import rounded_money
from wdmsim.studies.forecast.wording import month
from wdmsim.text import counted


def title(record: Record) -> str:
    return f"Options over {counted(record.summary['years'], 'year')}"


def figures(record: Record) -> Iterator[KeyFigure]:
    return _planned_figures(record) if "planned" in record.summary else _kept_figures(record)


def _planned_figures(record: Record) -> Iterator[KeyFigure]:
    meaning = (
        "The net present cost of what the option buys at the start, beyond the base, and of its "
        "planned forecast. No plan for it can cost less than the bound."
    )
    for own in record.summary["planned"]["options"]:
        bound = f"bound {rounded_money(own['bound'], record.scenario)}"
        detail = bound if own["bound"] < own["npv"] else "proven least"
        short = (f"{own[key]:,} {key}; " for key in ("unserved", "unrestored") if own[key])
        cost, unit = whole(own["npv"]), cost_unit(record.scenario)
        yield KeyFigure(own["option"], cost, unit, meaning, "".join(short) + detail)


def _kept_figures(record: Record) -> Iterator[KeyFigure]:
    meaning = (
        "What the option buys at the start, beyond the base, and the pairs that it then lights."
    )
    for row in record.tables["summary"].itertuples():
        detail = f"runs out in {month(row.runs_out)}" if row.runs_out else "does not run out"
        detail += f"; {row.unserved:,} unserved" if row.unserved else ""
        yield KeyFigure(row.option, row.total_cost, cost_unit(record.scenario), meaning, detail)


def charts(record: Record) -> Iterator[Chart]:
    frames, unit = record.tables, cost_unit(record.scenario)
    if plans := record.summary.get("planned"):
        caption = "Where the light parts of two bars overlap, neither option is proven cheaper."
        yield Chart("Net present cost", caption, cost_ranges(plans["options"], unit), height=360)
        figure = spending(frames["planned_periods"], frames["summary"].assign(runs_out=None), unit)
        caption = "What each option's planned forecast has bought by each date, not discounted."
        yield Chart("Spending", caption, figure, height=360)
        return
    figure = spending(frames["periods"], frames["summary"], unit)
    caption = "What each option has cost by each date. A diamond marks where it first runs out."
    yield Chart("Spending", caption, figure, height=360)


def tables(record: Record) -> Iterator[Table]:
    frames, scenario = record.tables, record.scenario
    if plans := record.summary.get("planned"):
        columns = [
            *(OPTION, cost(scenario, "npv", "Net present cost"), cost(scenario, "bound", "Bound")),
            Column("unserved", "Unserved", "circuits"),
            Column("unrestored", "Unrestored", "circuits", optional=True),
        ]
        rows = [o | {key: whole(o[key]) for key in ("npv", "bound")} for o in plans["options"]]
        note = "Each option's least cost lies between its bound and the cost of its plan."
        yield Table("Planned", rows, columns, note, printed=60)
    columns = [
        *(
            OPTION,
            Column("runs_out", "First runs out", DATE),
            cost(scenario, "total_cost", "Total"),
        ),
        *(cost(scenario, "upfront_cost", "At the start"), Column("added", "To light", "pairs")),
        *(Column("unserved", "Unserved", "lightpaths"), Column("retuned", "To retune", "circuits")),
    ]
    if frames["summary"]["moves"].notna().any():
        columns += [cost(scenario, "reoptimised_cost", "If re-optimised")]
        columns += [Column("moves", "Then moved", "circuits")]
    note = "Existing circuits are kept in place, and each quarter buys what it then lacks."
    title = "Without planning" if plans else "Options"
    yield Table(title, frames["summary"], columns, note, printed=60)
    yield from margins_lost(record.summary["differences"])
    yield differing(frames["inputs"], "input", "base", "changed_to")
    yield purchases("Bought at the start", scenario, frames["purchases"], "item")
    columns, none = [OPTION, *order_columns(scenario)], "There is no pair to order."
    columns.insert(6, Column("kind", "Item"))
    orders = frames["planned_orders" if plans else "orders"]
    yield Table("Build plans", orders, columns, "Each option's orders.", none)
    yield to_retune(scenario.network, frames["retuned"], "service")
