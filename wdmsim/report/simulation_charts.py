"""A finished simulation on the map and over time."""

from collections.abc import Iterator

import numpy as np

from wdmsim.charts import palette
from wdmsim.charts.figure import Figure
from wdmsim.charts.network_map import Mark, by_fill, network_map
from wdmsim.charts.rates import rate_bars
from wdmsim.charts.timeline import Line, Panel, timeline
from wdmsim.model.bands import channel_word
from wdmsim.model.resources import per_link
from wdmsim.planning.goals import fiber_unit, fibers_title, in_grid_words
from wdmsim.report.parts import Chart
from wdmsim.store.record import Record

_MOST_BOTTLENECKS = 5


def charts(record: Record) -> Iterator[Chart]:
    caption = "Colour is the share of a link's channels in use over time. Width is its lit fibers."
    yield Chart("Map", in_grid_words(record.scenario.network, caption), _map(record))
    if len(record.tables["series"]) > 1:
        caption = "Each heading gives the figures at the end. Rejections add up from the start."
        yield Chart("Over time", caption, _timeline(record))
    if record.scenario.traffic.is_mixed:
        counts = np.array([(e["offered"], e["rejected"]) for e in record.summary["by_rate"]])
        caption = "The share of each rate's requests that was rejected."
        yield Chart("Blocking by rate", caption, rate_bars(record.scenario, {"": counts}), 220)


def asked_unit(record: Record) -> str:
    """Return what the run counts as offered and rejected."""
    only_orders = record.summary.get("service_orders") and not record.scenario.traffic.has_requests
    return "orders" if only_orders else "requests"


def _map(record: Record) -> Figure:
    network, links = record.scenario.network, record.tables["links"]
    moved = record.summary["days"] > 0
    fill = links["utilization"] if moved else links["used"] / links["channels"].clip(lower=1)
    fill, fibers = (per_link(network, column.to_numpy()) for column in (fill, links["fibers"]))
    rejected = links["rejections"].to_numpy().reshape(len(network.links), -1).sum(axis=1)
    worst = [link for link in np.argsort(-rejected)[:_MOST_BOTTLENECKS].tolist() if rejected[link]]
    ordered = np.flatnonzero(per_link(network, links["on_order"].to_numpy())).tolist()
    unit, word = fiber_unit(record.scenario).capitalize(), channel_word(network)
    is_cut = links.get("cut", links["fibers"] * 0)  # the first release did not record it
    return network_map(
        network,
        by_fill(fill),
        fibers=fibers,
        notes=[
            f"{share:.0%} of {word}s in use\n{unit}: {lit:,} lit\nRejections here: {count:,}"
            for share, lit, count in zip(fill, fibers, rejected, strict=True)
        ],
        halos=[Mark(ordered, "On order")] if ordered else [],
        rings=[Mark(worst, "Most rejections", palette.REJECTED)] if worst else [],
        cut=np.flatnonzero(per_link(network, is_cut.to_numpy())).tolist(),
    )


def _timeline(record: Record) -> Figure:
    scenario, series = record.scenario, record.tables["series"]

    def line(label: str, key: str, colour: str, dash: str = "solid") -> Line:
        return Line(label, series["day"].to_numpy(), series[key].to_numpy(), colour, dash)

    offered = line("Offered, Erlang", "erlangs", palette.NEUTRAL, "dash")
    carried = line("Circuits up", "up", palette.ACCENT)
    fibers = [line("Lit", "lit", palette.ACCENT), line("Needed", "needed", palette.NEEDED)]
    panels = [
        Panel("Load", [offered, carried] if scenario.traffic.erlangs else [carried]),
        Panel("Rejected", [line(asked_unit(record).capitalize(), "rejected", palette.REJECTED)]),
        Panel(fibers_title(scenario), fibers, from_zero=False),
    ]
    return timeline(scenario, panels, float(series["day"].iloc[-1]))
