"""What the Live pages say where requests have several rates."""

import numpy as np
import pandas as pd

from wdmsim.charts.rates import RateGroups, rate_bars
from wdmsim.sim.observation import Observation
from wdmsim.sim.result import bandwidth_blocking_over
from wdmsim.text import percent
from wdmsim.ui.chart import chart
from wdmsim.ui.live import trends
from wdmsim.ui.live.view import View, share
from wdmsim.ui.text import Tile, card

_TIP = (
    "The share of each rate's requests that has been rejected. The wider a request, the harder it "
    "is to find its slots side by side. Hatched bars are the twins, which get the same requests."
)


def point(view: View) -> str:
    """Return how the rate that fares worst does, for a headline. Without one, return nothing."""
    seen, idle = view.seen, view.snapshot.idle
    runs = [seen, idle] if idle else [seen]
    if not (view.scenario.traffic.is_mixed and any(run.rejected for run in runs)):
        return ""
    groups = RateGroups.of(view.scenario)
    counts = np.array([groups.totals(run.rates, run.by_rate) for run in runs])
    worst = int((counts[..., 1] / counts[..., 0].clip(1)).max(axis=0).argmax())
    own, *twin = (percent(lost / max(whole, 1)) for whole, lost in counts[:, worst].tolist())
    text = f"{own} of {groups.labels[worst]} requests rejected"
    free = f"{1 - runs[-1].utilization:.0%} of the spectrum free"
    return (
        f"{text}, against {twin[0]} doing nothing with {free}" if twin else f"{text}, with {free}"
    )


def in_gbps(view: View) -> str:
    """Return a sentence or two on all rates together."""
    seen, idle = view.seen, view.snapshot.idle
    text = f"Of all Gb/s, {gbps_share(seen)}"
    text += f" against {gbps_share(idle)}." if idle else "."
    worse, whose = (idle, "The twin's") if idle else (seen, "The")
    text += f" {whose} busiest link is {1 - worse.links.utilization.max():.0%} free on average"
    if scattered := worse.causes["fragmentation"]:
        part = share(scattered, worse.rejected)
        text += f"; fragmentation causes {part} of {'its' if idle else 'the'} rejections"
    return f"{text}."


def gbps_share(seen: Observation) -> str:
    offered, rejected = seen.gbps
    return percent(rejected / offered if offered else 0)


def tile(view: View) -> Tile:
    blocking = bandwidth_blocking_over([view.seen], view.scenario) if view.seen.offered else None
    detail = "of the Gb/s offered"
    if blocking and blocking.low is not None and blocking.high is not None:
        detail = f"95% interval {percent(blocking.low)} to {percent(blocking.high)}"
    tip = "The share of the Gb/s offered that was rejected: each request counts by its rate."
    return Tile("Blocking in Gb/s", percent(blocking.mean) if blocking else "–", detail, tip)


def rates_card(view: View, height: str) -> None:
    runs = {name: seen.by_rate for name, seen, _ in trends.runs(view)}
    with card("Rejected, by rate", _TIP, key="rates"):
        chart(rate_bars(view.scenario, runs), key="rates", height=height)


def table(view: View) -> pd.DataFrame:
    offered, rejected = view.seen.by_rate.T
    columns = {"Gb/s": view.seen.rates, "Requests": offered, "Rejected": rejected}
    for name, seen, _ in trends.runs(view):
        blocking = 100 * seen.by_rate[:, 1] / seen.by_rate[:, 0].clip(1)
        columns[f"{'Blocking' if seen is view.seen else name}, %"] = blocking.round(2)
    return pd.DataFrame(columns)
