"""The report of options that were simulated side by side."""

from collections.abc import Iterator

from wdmsim.charts.options import change_map, difference_bars
from wdmsim.report.blocking import BLOCKING, as_percent, interval_text
from wdmsim.report.columns import A_END, LINK, Z_END, cost_unit
from wdmsim.report.parts import PERCENT, Chart, Column, KeyFigure, Table, table
from wdmsim.store.record import Record
from wdmsim.studies.compare.result import BETTER, UNCLEAR, WORSE, points_text
from wdmsim.studies.costs import amount_with_unit

MAP_CAPTION = "Where rejections fell and rose against the base. Each counts at its bottleneck."

_OPTION = Column("option", "Option")
_MOST_TILES, _MOST_MAPS = 5, 2


def title(record: Record) -> str:
    return "Comparison"


def figures(record: Record) -> Iterator[KeyFigure]:
    base, *others = record.tables["options"].itertuples()
    detail = interval_text(record.summary["runs"][0]["blocking"])
    meaning = "The share of requests that the base rejects."
    yield KeyFigure(base.option, as_percent(base.blocking), PERCENT, meaning, detail)
    meaning = "The option's blocking, and its difference from the base's on the same requests."
    for place, row in enumerate(others, start=1):
        change = points_text(row.difference, row.difference_low, row.difference_high)
        detail = change if row.verdict in (BETTER, WORSE) else row.verdict
        leads = place < _MOST_TILES
        yield KeyFigure(row.option, as_percent(row.blocking), PERCENT, meaning, detail, leads)


def charts(record: Record) -> Iterator[Chart]:
    yield against_base(record)
    for row in record.tables["options"].iloc[1:].nsmallest(_MOST_MAPS, "blocking").index:
        yield map_of(record, row)


def against_base(record: Record) -> Chart:
    caption = "Each option's blocking less the base's, with the 95% interval of that difference."
    options = record.tables["options"]
    prices = [
        f"{'costs' if cost > 0 else 'saves'} {amount_with_unit(abs(cost), record.scenario)}"
        if round(cost, 2)
        else "no extra cost"
        for cost in options["cost"].iloc[1:]
    ]
    return Chart("Against the base", caption, difference_bars(options, prices))


def map_of(record: Record, row: int) -> Chart:
    """`row` counts the options from 1."""
    name, links = record.tables["options"]["option"][row], record.tables["links"]
    drawn = change_map(record.variants[row - 1].network, links[links["option"] == name])
    return Chart(name, MAP_CAPTION, drawn)


def tables(record: Record) -> Iterator[Table]:
    frames, unit = record.tables, cost_unit(record.scenario)
    points = {name: 100 * frames["options"][name] for name in frames["options"] if "diff" in name}
    columns = [
        *(_OPTION, BLOCKING, Column("difference", "Change", "points", 3)),
        Column("difference_low", "From", "points", 3),
        Column("difference_high", "To", "points", 3),
        *(Column("verdict", "Verdict"), Column("cost", "Cost", unit)),
        *(Column("pairs", "Fibers", "pairs", 1), Column("moves", "Moves", "circuits", 0)),
    ]
    note = "Change and cost are against the base. Fibers are those lit or on order at the end."
    yield table("Options", frames["options"].assign(**points), columns, note)
    columns = [_OPTION, Column("label", "Input"), Column("first", "Base")]
    columns.append(Column("second", "In the option"))
    note = "What each option changes in the base."
    yield table("What differs", frames["inputs"], columns, note, "The inputs are the same.")
    columns = [_OPTION, Column("kind", "Item"), LINK, Column("count", "Quantity", "count", 1)]
    columns.append(Column("cost", "Cost", unit))
    note = "Beyond the base. What an option does without is negative."
    yield table("Costs", frames["bill"], columns, note, "No option buys or saves anything.")
    yield _links(record)
    if len(frames["retuned"]):
        columns = [
            *(_OPTION, Column("name", "Service"), A_END, Z_END),
            *(Column("count", "To retune", "circuits"), Column("channel", "Old channel", "number")),
            Column("thz", "Old frequency", "THz", 5),
        ]
        yield table("To retune", frames["retuned"], columns, "The new grid lacks their frequency.")


def _links(record: Record) -> Table:
    links = record.tables["links"]
    changed = links[(links["change"] != UNCLEAR) | (links["pairs"] != links["base_pairs"])]
    size = (changed["blocking"] - changed["base_blocking"]).abs()
    columns = [
        *(_OPTION, LINK, Column("change", "Change")),
        Column("base_blocking", "Rejected in the base", PERCENT, 3),
        Column("blocking", "Rejected in the option", PERCENT, 3),
        Column("base_pairs", "Base", "pairs", 1),
        Column("pairs", "Option", "pairs", 1),
    ]
    note = "The share of all requests with each link as their bottleneck, largest change first."
    ordered = changed.loc[size.sort_values(ascending=False, kind="stable").index]
    return table("Links that changed", ordered, columns, note, "No link changed clearly.")
