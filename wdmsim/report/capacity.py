"""What is shown of a search for the most load under a blocking target."""

from collections.abc import Iterator

from wdmsim.charts import palette
from wdmsim.charts.blocking_curves import blocking_curves, in_gbps
from wdmsim.report.columns import BAND, BANDWIDTH_BLOCKING, BLOCKING, INTERVAL, bandwidth_figure
from wdmsim.report.parts import PERCENT, Chart, Column, KeyFigure, Table
from wdmsim.store.record import Record
from wdmsim.studies.capacity import erlangs_text
from wdmsim.text import figure, percent


def title(record: Record) -> str:
    return f"Capacity at {percent(record.summary['target'])} blocking"


def figures(record: Record) -> Iterator[KeyFigure]:
    summary, erlangs = record.summary, record.summary["erlangs"]
    shown = _rounded(erlangs["mean"])  # the interval must still hold it
    ends = min(erlangs["low"], shown), max(erlangs["high"], shown)
    low, high = (figure(float(f"{end:.4g}")) for end in ends)
    detail = f"95% interval {low} to {high}"
    meaning = "The most load, in today's mix of pairs, that stays under the blocking target."
    yield KeyFigure("Capacity", shown, "Erlang", meaning, detail)
    if record.scenario.traffic.is_mixed:
        detail = f"at {percent(summary['target'])} of requests"
        yield bandwidth_figure({"mean": summary["bandwidth_blocking"]}, detail)
    if summary["headroom"] is not None:
        meaning = "The mean number of circuits that would be up if none were rejected."
        yield KeyFigure("Today", _rounded(summary["today"]), "Erlang", meaning, "offered")
        more = _rounded(erlangs["mean"] - summary["today"])
        detail = f"{erlangs_text(abs(more))} Erlang {'to spare' if more >= 0 else 'too much'}"
        meaning = "How much today's load can grow. It is negative where the load is too high."
        headroom = round(100 * summary["headroom"], int(summary["headroom"] < 1))
        yield KeyFigure("Headroom", headroom, PERCENT, meaning, detail)
    if summary["years"] is not None:
        detail = f"at {percent(record.scenario.traffic.growth)} growth a year"
        meaning = "Until the load reaches the capacity, if nothing is built."
        yield KeyFigure("Lasts", round(12 * summary["years"], 1), "months", meaning, detail)


def charts(record: Record) -> Iterator[Chart]:
    summary = record.summary
    marks = {"Capacity": (summary["erlangs"]["mean"], palette.NEEDED)}
    if summary["today"]:
        marks["Today"] = summary["today"], palette.NEUTRAL
    points, mixed = record.tables["points"], record.scenario.traffic.is_mixed
    lines = {"Of requests": points, "Of Gb/s": in_gbps(points)} if mixed else {"": points}
    curve = blocking_curves(
        lines, "erlangs", "Load (Erlang)", target=summary["target"], marks=marks
    )
    yield Chart("Blocking against load", f"Each point is a load that was tried. {BAND}", curve)


def tables(record: Record) -> Iterator[Table]:
    columns = [Column("erlangs", "Load", "Erlang"), BLOCKING, *INTERVAL, BANDWIDTH_BLOCKING]
    columns.append(Column("requests", "Offered", "requests"))
    note = "Short runs found the range, and long ones the crossing."
    yield Table("Loads tried", record.tables["points"], columns, note)


def _rounded(erlangs: float) -> float:
    return round(erlangs) if abs(erlangs) >= 100 else float(f"{erlangs:.3g}")
