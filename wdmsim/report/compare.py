"""What is shown of options that were simulated side by side."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from wdmsim.charts.blocking_curves import in_gbps
from wdmsim.charts.options import change_map, difference_bars
from wdmsim.provision.bill import EQUIPMENT
from wdmsim.report import columns as shared
from wdmsim.report.columns import BANDWIDTH_BLOCKING, BLOCKING, LINK, OPTION
from wdmsim.report.parts import PERCENT, Chart, Column, KeyFigure, Table
from wdmsim.store.record import Record
from wdmsim.studies.compare.result import BETTER, UNCLEAR, WORSE, points_text
from wdmsim.studies.costs import amount_with_unit

MAP_CAPTION = "Where rejections fell and rose against the base. Each counts at its bottleneck."

_MOST_TILES, _MOST_MAPS = 5, 2


def title(record: Record) -> str:
    return "Comparison"


def judged(record: Record) -> pd.DataFrame:
    """Return the options with the blocking and difference that decide: in Gb/s, if rates mix."""
    return in_gbps(record.tables["options"])


def _is_mixed(record: Record) -> bool:
    return "bandwidth_blocking" in record.tables["options"]


def figures(record: Record) -> Iterator[KeyFigure]:
    runs = zip(judged(record).itertuples(), record.summary["runs"], strict=True)
    for place, (row, run) in enumerate(runs):
        meaning = "The share of requests that the base rejects."
        shown = shared.blocking_figure(row.option, run["blocking"], meaning)
        if place:
            meaning = "Its blocking, and its difference from the base's on the same requests."
            change = points_text(row.difference, row.difference_low, row.difference_high)
            detail = change if row.verdict in (BETTER, WORSE) else row.verdict
            shown = replace(shown, definition=meaning, detail=detail, leads=place < _MOST_TILES)
        if _is_mixed(record):
            meaning = "The share of the Gb/s offered that it rejects, and below that of requests."
            weighted = shared.blocking_figure(row.option, run["bandwidth_blocking"], meaning)
            detail = f"of Gb/s; {shown.number} of requests"
            shown = replace(weighted, detail=detail, leads=shown.leads)
        yield shown


def charts(record: Record) -> Iterator[Chart]:
    yield against_base(record)
    for row in judged(record).iloc[1:].nsmallest(_MOST_MAPS, "blocking").index:
        yield map_of(record, row)


def against_base(record: Record) -> Chart:
    options, what = judged(record), "blocking in Gb/s" if _is_mixed(record) else "blocking"
    caption = f"Each option's {what} less the base's, with the 95% interval of that difference."
    bought = record.tables["bill"]
    unpriced = set(bought["option"][(bought["cost"] == 0) & ~bought["kind"].isin(EQUIPMENT)])
    prices = [
        f"{'costs' if cost > 0 else 'saves'} {amount_with_unit(abs(cost), record.scenario)}"
        if round(cost, 2)
        else ("no price yet" if name in unpriced else "no extra cost")
        for name, cost in options[["option", "cost"]].iloc[1:].itertuples(index=False)
    ]
    return Chart("Against the base", caption, difference_bars(options, prices, what))


def map_of(record: Record, row: int) -> Chart:
    """`row` counts the options from 1."""
    name, links = record.tables["options"]["option"][row], record.tables["links"]
    drawn = change_map(record.variants[row - 1].network, links[links["option"] == name])
    return Chart(name, MAP_CAPTION, drawn)


def tables(record: Record) -> Iterator[Table]:
    frames, scenario = record.tables, record.scenario
    changes = {"difference": "Change", "difference_low": "From", "difference_high": "To"}
    columns = [
        *(OPTION, BLOCKING, BANDWIDTH_BLOCKING),
        *(
            Column(
                "bandwidth_" * _is_mixed(record) + key, name, "points", 3, lambda share: 100 * share
            )
            for key, name in changes.items()
        ),
        *(Column("verdict", "Verdict"), shared.cost(scenario)),
        *(Column("pairs", "Fibers", "pairs", 1), Column("moves", "Moves", "circuits", 0)),
    ]
    note = "Change and cost are against the base. Fibers are those lit or on order at the end."
    note += " Change and verdict go by the Gb/s rejected." * _is_mixed(record)
    yield Table("Options", frames["options"], columns, note, printed=60)
    yield from shared.margins_lost(record.summary["differences"])
    yield shared.differing(frames["inputs"], "label", "first", "second")
    yield shared.purchases("Costs", scenario, frames["bill"], "kind")
    yield _links(record)
    yield shared.to_retune(scenario.network, frames["retuned"], "name")


def _links(record: Record) -> Table:
    links = record.tables["links"]
    changed = links[(links["change"] != UNCLEAR) | (links["pairs"] != links["base_pairs"])]
    size = (changed["blocking"] - changed["base_blocking"]).abs()
    columns = [
        *(OPTION, LINK, Column("change", "Change")),
        Column("base_blocking", "Rejected in the base", PERCENT, 3),
        Column("blocking", "Rejected in the option", PERCENT, 3),
        Column("base_pairs", "Base", "pairs", 1),
        Column("pairs", "Option", "pairs", 1),
    ]
    note = "The share of all requests with each link as their bottleneck, largest change first."
    ordered = changed.loc[size.sort_values(ascending=False, kind="stable").index]
    return Table("Links that changed", ordered, columns, note, "No link changed clearly.")
