"""What is shown of options that were forecast side by side."""

from collections.abc import Iterator

from wdmsim.charts.forecast import spending
from wdmsim.planning.goals import cost_unit
from wdmsim.report.columns import OPTION, cost, differing, margins_lost, purchases, to_retune
from wdmsim.report.forecast import order_columns
from wdmsim.report.parts import DATE, Chart, Column, KeyFigure, Table
from wdmsim.store.record import Record
from wdmsim.studies.forecast.wording import month
from wdmsim.text import counted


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
    frames, scenario = record.tables, record.scenario
    columns = [
        *(
            OPTION,
            Column("runs_out", "First runs out", DATE),
            cost(scenario, "total_cost", "Total"),
        ),
        *(cost(scenario, "upfront_cost", "At the start"), Column("added", "To light", "pairs")),
        *(Column("unserved", "Unserved", "lightpaths"), Column("retuned", "To retune", "circuits")),
        cost(scenario, "reoptimised_cost", "If re-optimised"),
        Column("moves", "Then moved", "circuits"),
    ]
    note = "Existing circuits are kept in place."
    yield Table("Options", frames["summary"], columns, note, printed=60)
    yield from margins_lost(record.summary["differences"])
    yield differing(frames["inputs"], "input", "base", "changed_to")
    yield purchases("Bought at the start", scenario, frames["purchases"], "item")
    columns, none = [OPTION, *order_columns(scenario)], "There is no pair to order."
    yield Table("Build plans", frames["orders"], columns, "Each option's orders.", none)
    yield to_retune(scenario.network, frames["retuned"], "service")
