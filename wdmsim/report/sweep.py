"""What is shown of a sweep."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from wdmsim.charts.blocking_curves import blocking_curves, blocking_heat_map, in_gbps
from wdmsim.charts.palette import SERIES
from wdmsim.planning.goals import fiber_unit
from wdmsim.report.columns import BAND, BANDWIDTH_BLOCKING, BLOCKING, INTERVAL, blocking_figure
from wdmsim.report.parts import PERCENT, Chart, Column, KeyFigure, Table
from wdmsim.store.record import Record
from wdmsim.studies.differences import label_of, text_of
from wdmsim.text import counted, percent


def title(record: Record) -> str:
    return "Sweep"


def figures(record: Record) -> Iterator[KeyFigure]:
    mixed = "bandwidth_blocking" in record.tables["points"]
    judged = "bandwidth_blocking" if mixed else "blocking"
    points = sorted(record.summary["points"], key=lambda point: point[judged]["mean"])
    for label, point in ("Lowest blocking", points[0]), ("Highest blocking", points[-1]):
        where = ", ".join(f"{key} = {text_of(value)}" for key, value in point["set"].items())
        shown = blocking_figure(label, point[judged], f"At {where}.")
        detail = f"of Gb/s; {percent(point['blocking']['mean'])} of requests"
        yield replace(shown, detail=detail) if mixed else shown
    offered = sum(point["offered"] for point in points)
    meaning = "Each is a simulation, and all run on the same random numbers."
    yield KeyFigure(
        "Points", len(points), "points", meaning, f"{counted(offered, 'request')} in all"
    )


def charts(record: Record) -> Iterator[Chart]:
    points, keys = record.tables["points"], list(record.arguments["vary"])
    keys.sort(key=lambda key: (key != "traffic.erlangs", not _holds_numbers(points[key])))
    across, *others = keys
    lines = {"": points}
    if others:
        lines = {text_of(value): rows for value, rows in points.groupby(others[0], sort=False)}
    if len(lines) <= len(SERIES):
        legend = "".join(map(label_of, others))
        curves = blocking_curves(lines, across, label_of(across), legend=legend)
        mixed = "bandwidth_blocking" in points
        yield Chart("Blocking" + " of requests" * mixed, f"On a log scale. {BAND}", curves)
        if mixed:
            lines = {name: in_gbps(rows) for name, rows in lines.items()}
            curves = blocking_curves(lines, across, label_of(across), legend=legend)
            yield Chart("Blocking in Gb/s", "Each request counts by its rate.", curves)
    if others:
        heat = blocking_heat_map(in_gbps(points), keys, list(map(label_of, keys)))
        title = "Heat map" + ", in Gb/s" * ("bandwidth_blocking" in points)
        yield Chart(title, "Blocking at each pair of values, coloured on a log scale.", heat)


def tables(record: Record) -> Iterator[Table]:
    points = record.tables["points"]
    columns = [
        *(_setting(key, points[key]) for key in record.arguments["vary"]),
        *(BLOCKING, *INTERVAL, BANDWIDTH_BLOCKING, Column("offered", "Offered", "requests")),
        Column("utilization", "Utilization", PERCENT, 1),
        Column("fibers", "Lit", fiber_unit(record.scenario)),
        Column("moves", "Moves", "circuits", optional=True),
    ]
    note = "From and To are the ends of the 95% interval."
    yield Table("Points", points, columns, note, printed=60)


def _holds_numbers(values: pd.Series) -> bool:
    return bool(pd.api.types.is_numeric_dtype(values))


def _setting(key: str, values: pd.Series) -> Column:
    if not _holds_numbers(values):
        return Column(key, label_of(key))
    name, _, unit = label_of(key).removesuffix(")").partition(" (")
    return Column(key, name, unit or "number", 6)
