"""The report of a search for the cheapest pairs to light."""

from collections.abc import Iterator

from wdmsim.charts.blocking_curves import blocking_curves
from wdmsim.charts.options import added_map
from wdmsim.report.blocking import BAND, BLOCKING, INTERVAL, as_percent, interval_text
from wdmsim.report.columns import A_END, LINK, Z_END, cost_unit
from wdmsim.report.parts import PERCENT, Chart, Column, KeyFigure, Table, table
from wdmsim.store.record import Record
from wdmsim.text import counted, percent


def title(record: Record) -> str:
    return f"What to light for {percent(record.summary['target'])} blocking"


def figures(record: Record) -> Iterator[KeyFigure]:
    summary, links = record.summary, record.tables["links"]
    lit = int((links["fibers"] - links["added"]).sum())
    meaning = "Without any one of them, the interval's upper end would miss the target."
    yield KeyFigure("To light", summary["added"], "pairs", meaning, f"beside {lit:,} lit today")
    tried = f"the cheapest of {counted(summary['search']['designs'], 'design')} tried"
    detail = "no cheaper design passes" if summary["search"]["exhaustive"] else tried
    detail = detail if summary["added"] else "nothing to light"
    money = cost_unit(record.scenario)
    yield KeyFigure("Cost", summary["added_cost"], money, "Of the added pairs.", detail)
    for label, key, meaning in (
        ("Blocking before", "before", "With the pairs that are lit now."),
        ("Blocking after", "blocking", "With the added pairs, on seeds that the search never saw."),
    ):
        share, detail = as_percent(summary[key]["mean"]), interval_text(summary[key])
        yield KeyFigure(label, share, PERCENT, meaning, detail)


def charts(record: Record) -> Iterator[Chart]:
    drawn = added_map(record.scenario.network, record.tables["links"])
    yield Chart("Where to light", "A link is as wide as its pairs in the design.", drawn)
    if not record.summary["added"]:
        return
    lines, money = {"": record.tables["steps"]}, cost_unit(record.scenario)
    target = record.summary["target"]
    curve = blocking_curves(lines, "total_cost", f"Spent ({money})", target=target, notes="links")
    caption = f"Each point is a step, on the search's own seeds. {BAND}"
    yield Chart("Blocking against cost", caption, curve)


def tables(record: Record) -> Iterator[Table]:
    money, links = cost_unit(record.scenario), record.tables["links"]
    columns = [
        *(Column("step", "Step", "number"), Column("links", "Light a pair on")),
        *(Column("cost", "Cost", money), Column("total_cost", "So far", money)),
        *(BLOCKING, *INTERVAL),
    ]
    note = "In order of benefit for their cost, on the search's own seeds."
    yield table("Steps", record.tables["steps"].iloc[1:], columns, note, "No pair is needed.")
    columns = [
        *(LINK, A_END, Z_END, Column("added", "To light", "pairs")),
        *(Column("fibers", "Lit then", "pairs"), Column("cost", "Cost", money)),
    ]
    if links["dark_pairs"].notna().any():
        columns.append(Column("dark_pairs", "Still dark", "pairs"))
    ordered = links.sort_values("added", ascending=False, kind="stable")
    yield table("Fibers per link", ordered, columns, "Every link in the design.")
