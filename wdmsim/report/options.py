"""The report of options that were forecast side by side."""

from collections.abc import Iterator

from wdmsim.charts.forecast import spending
from wdmsim.report.columns import A_END, LINK, Z_END, cost_unit
from wdmsim.report.forecast import order_columns, with_status
from wdmsim.report.parts import DATE, Chart, Column, KeyFigure, Table, table
from wdmsim.store.record import Record
from wdmsim.studies.forecast.wording import month
from wdmsim.text import counted

_OPTION = Column("option", "Option")


def title(record: Record) -> str:
    return f"Options over {counted(record.summary['years'], 'year')}"


def figures(record: Record) -> Iterator[KeyFigure]:
    meaning = (
        "What the option buys at the start, beyond the base, and the pairs that it then lights."
    )
    for row in record.tables["summary"].itertuples():
        detail = f"runs out in {month(row.runs_out)}" if row.runs_out else "does not run out"
        detail += f"; {row.unserved:,} unserved" if row.unserved else ""
        yield KeyFigure(row.option, row.total_cost, cost_unit(record.scenario), meaning, detail)


def charts(record: Record) -> Iterator[Chart]:
    figure = spending(
        record.tables["periods"], record.tables["summary"], cost_unit(record.scenario)
    )
    caption = "What each option has cost by each date. A diamond marks where it first runs out."
    yield Chart("Spending", caption, figure, height=360)


def tables(record: Record) -> Iterator[Table]:
    frames, money = record.tables, cost_unit(record.scenario)
    columns = [
        *(
            _OPTION,
            Column("runs_out", "First runs out", DATE),
            Column("total_cost", "Total", money),
        ),
        *(Column("upfront_cost", "At the start", money), Column("added", "To light", "pairs")),
        *(Column("unserved", "Unserved", "lightpaths"), Column("retuned", "To retune", "circuits")),
        Column("reoptimised_cost", "If re-optimised", money),
        Column("moves", "Then moved", "circuits"),
    ]
    yield table("Options", frames["summary"], columns, "Existing circuits are kept in place.")
    columns = [_OPTION, Column("input", "Input"), Column("base", "Base")]
    columns.append(Column("changed_to", "In the option"))
    note = "What each option changes in the first."
    yield table("What differs", frames["inputs"], columns, note, "The inputs are the same.")
    columns = [_OPTION, Column("item", "Item"), LINK, Column("count", "Quantity", "count")]
    columns.append(Column("cost", "Cost", money))
    note = "Beyond the base. What an option does without is negative."
    yield table("Bought at the start", frames["purchases"], columns, note, "Nothing is.")
    columns = [_OPTION, *order_columns(record.scenario)]
    note, none = "Each option's orders.", "There is no pair to order."
    yield table("Build plans", with_status(frames["orders"]), columns, note, none)
    if len(frames["retuned"]):
        columns = [
            *(_OPTION, Column("service", "Service"), A_END, Z_END),
            *(Column("count", "To retune", "circuits"), Column("channel", "Old channel", "number")),
            Column("thz", "Old frequency", "THz", 5),
        ]
        yield table("To retune", frames["retuned"], columns, "The new grid lacks their frequency.")
