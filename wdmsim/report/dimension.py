"""What is shown of a search for the cheapest pairs to light."""

from collections.abc import Iterator

from wdmsim.charts.blocking_curves import blocking_curves
from wdmsim.charts.options import added_map
from wdmsim.planning.goals import cost_unit
from wdmsim.report.columns import (
    BAND,
    BLOCKING,
    INTERVAL,
    LINK_WITH_ENDS,
    bandwidth_figure,
    blocking_figure,
    cost,
)
from wdmsim.report.parts import Chart, Column, KeyFigure, Table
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
    if not summary["added"]:  # two estimates of one network would differ by chance alone
        yield blocking_figure("Blocking", summary["blocking"], "With the pairs that are lit now.")
    else:
        meaning = "With the pairs that are lit now."
        yield blocking_figure("Blocking before", summary["before"], meaning)
        meaning = "With the added pairs, on seeds that the search never saw."
        yield blocking_figure("Blocking after", summary["blocking"], meaning)
    if record.scenario.traffic.is_mixed:
        before = f"after; {percent(summary['bandwidth_before']['mean'])} before"
        yield bandwidth_figure(summary["bandwidth_blocking"], before if summary["added"] else "")


def charts(record: Record) -> Iterator[Chart]:
    added = {link["link"]: link["added"] for link in record.summary["links"]}
    drawn = added_map(record.scenario.network, added)
    yield Chart("Where to light", "A link is as wide as its pairs in the design.", drawn)
    if not record.summary["added"]:
        return
    lines, money = {"": record.tables["steps"]}, cost_unit(record.scenario)
    target = record.summary["target"]
    curve = blocking_curves(lines, "total_cost", f"Spent ({money})", target=target, notes="links")
    caption = f"Each point is a step, on the search's own seeds. {BAND}"
    yield Chart("Blocking against cost", caption, curve)


def tables(record: Record) -> Iterator[Table]:
    scenario, steps = record.scenario, record.tables["steps"].iloc[1:]
    columns = [
        *(Column("step", "Step", "number"), Column("links", "Light a pair on")),
        *(cost(scenario), cost(scenario, "total_cost", "So far"), BLOCKING, *INTERVAL),
    ]
    note = "In order of benefit for their cost, on the search's own seeds."
    yield Table("Steps", steps, columns, note, "No pair is needed.", printed=60)
    columns = [
        *(*LINK_WITH_ENDS, Column("added", "To light", "pairs")),
        *(Column("fibers", "Lit then", "pairs"), cost(scenario)),
        Column("dark_pairs", "Still dark", "pairs", optional=True),
    ]
    links, note = record.summary["links"], "Every link in the design."
    yield Table("Fibers per link", links, columns, note, ranked_by=["added"])
