"""What the Rejections page says: what was turned away, why, and what would fix it."""

from collections import Counter
from collections.abc import Sequence
from html import escape

import numpy as np
import pandas as pd
import streamlit as st

from wdmsim.charts import palette
from wdmsim.charts.network_map import Colouring
from wdmsim.model.assignment import Rejection
from wdmsim.model.causes import CAUSES
from wdmsim.provision.listing import names_text
from wdmsim.report.columns import meanings
from wdmsim.sim import tables
from wdmsim.text import capitalised, counted, percent
from wdmsim.ui.live import cuts, orders, overview, rates, trends
from wdmsim.ui.live.fixes import fix_for_cause, fix_for_link
from wdmsim.ui.live.listings import titled
from wdmsim.ui.live.view import View, share
from wdmsim.ui.text import Tile

_KEY = (
    ("No rejections", palette.QUIET),
    ("Under 5% of them", palette.CAUTION),
    ("5–15%", palette.WARNING),
    ("Over 15%", palette.REJECTED),
)
_BECAUSE = {
    "no-route": "for want of a route",
    "cut": "because of cuts",
    "reach": "as out of reach",
    "no-diverse-pair": "for want of two diverse routes",
    "quality": "for signal quality",
    "no-regenerator": "for want of a regenerator",
    "declined": "by the policy",
}


def answer(view: View) -> str:
    """Circuits that are down come first, since they are not among the rejections."""
    seen, news = view.seen, cuts.outage(view)
    if seen.lost_requests and not view.circuits_down:
        news = ", with ".join(filter(None, [news, cuts.dropped(view)]))
    waiting = f"; {seen.waiting:,} waiting for the engine" if seen.waiting else ""
    return cuts.opening(news, _on_rejections(view)) + waiting


def _on_rejections(view: View) -> str:
    seen = view.seen
    if seen.book and not seen.rejected and (left_out := orders.missing_today(view)):
        return f"{capitalised(left_out)} of today's services"
    if not view.has_arrivals:
        if left := sum(left.count for left in seen.unplaced):
            return f"No room for {counted(left, 'lightpath')} of the standing services"
        if view.circuits_down:
            return "There are no requests to reject"
        return "Every service fits, and there are no requests to reject"
    if not seen.offered:
        return f"No {view.asked} has arrived yet"
    if not seen.rejected:
        return f"None of {counted(seen.offered, view.asked)} has been rejected"
    cause, count = _causes(view)[0]
    text = f"{seen.rejected:,} of {counted(seen.offered, view.asked)} rejected"
    part = "all" if count == seen.rejected else f"{share(count, seen.rejected)} of them"
    return f"{text}, {part} {_BECAUSE.get(cause, f'for {cause}')}"


def advice(view: View) -> str:
    if view.circuits_down:
        fix = "A repair brings them back" if view.seen.down else "They wait for free channels"
        return f"{view.worded(fix)}. Services down, below, lists them."
    if (worst := _worst(view)) is not None:
        label = view.network.resource_label(worst)
        fix = f" {fix_for_link(view, worst)}." if view.seen.rejected else ""
        return f"The worst bottleneck is {label}.{fix}"
    if view.seen.rejected:
        return fix_for_cause(view, _causes(view)[0][0])
    if view.seen.unplaced:
        return "Some standing services found no room. Unplaced services, below, lists them."
    if view.seen.lost_requests:
        return "A request that a cut drops does not return. Cuts, by class, below, counts them."
    if view.scenario.traffic.erlangs:
        return "Raise the load to see where rejections would begin."
    if (idle := view.snapshot.idle) and idle.rejected:
        return f"The twin that does nothing has rejected {idle.rejected:,} of them."
    return "Everything that was asked for is carried."


def figures(view: View) -> list[Tile]:
    seen, worst, blocking = view.seen, _worst(view), view.seen.blocking
    interval = f"{seen.rejected:,} of {counted(seen.offered, view.asked)}"
    if seen.offered and blocking.low is not None and blocking.high is not None:
        interval = f"95% interval {percent(blocking.low)} to {percent(blocking.high)}"
    tip = "The share of all requests that was rejected. Only a steady load gives an interval."
    tiles = [Tile("Blocking", percent(blocking.mean) if seen.offered else "–", interval, tip)]
    if view.asked == "order" and seen.book:
        tiles = [orders.tile(seen.book)]
    mixed = view.scenario.traffic.is_mixed
    tiles += [rates.tile(view)] if mixed else []
    for name, twin, _ in trends.runs(view)[1:]:
        rejected = f"{twin.rejected:,} of the same {view.asked}s"
        rejected = f"of requests; {rates.gbps_share(twin)} of Gb/s" if mixed else rejected
        tip = _TWIN_TIPS[twin is view.snapshot.idle]
        value = percent(twin.blocking.mean) if twin.offered else "–"
        if view.asked == "order":
            value, rejected = f"{twin.rejected:,}", f"rejected, of the same {twin.offered:,}"
        tiles.append(Tile(name, value, rejected, tip))
    tiles += overview.waits(view)
    tiles += cuts.figures(view) if not view.scenario.traffic.has_requests else []
    tiles += (
        [overview.unplaced(view)]
        if view.scenario.traffic.services and not (view.asked == "order" and seen.cuts)
        else []
    )
    tip = "The link that was most often to blame: full, or the fullest on a route that had room."
    if worst is None:
        return [*tiles, Tile("Worst bottleneck", "None", "", tip)]
    noun = "unplaced lightpath" if _left_out(view) else "rejection"
    count = counted(_blame(view)[worst], noun)
    return [*tiles, Tile("Worst bottleneck", view.network.resource_label(worst), count, tip)]


_TWIN_TIPS = {
    True: "The blocking of a twin that never moves a circuit or orders a fiber.",
    False: "The blocking of a twin that lights the same fibers but moves nothing.",
}


def by_blame(view: View) -> Colouring:
    counts = _blame(view).reshape(len(view.network.links), -1).sum(axis=1)
    return Colouring(np.searchsorted([0, 0.05, 0.15], counts / max(counts.sum(), 1)), _KEY)


def causes(view: View) -> None:
    """Each cause, with its share, its meaning and its fix. The two usual ones always show."""
    found, words = dict(_causes(view)), meanings(view.scenario)
    if view.circuits_down and not view.scenario.traffic.has_requests:
        found = {"cut": view.circuits_down} | found
        words = {**words, "cut": "Their route is cut, and they are not restored."}
    usual = "capacity", "fragmentation" if view.scenario.is_flexible else "continuity"
    absent = [(cause, 0) for cause in usual if cause not in found]
    total, bars = max(sum(found.values()), 1), []
    for cause, count in [*found.items(), *absent]:
        edge = f"{count / total:.1%}"
        fill = f"linear-gradient(90deg,{palette.REJECTED} {edge},{palette.FREE} {edge})"
        bars.append(
            f'<div class="wdm-cause" data-count="{count}"><div>'
            f"<span>{cause.replace('-', ' ').capitalize()}</span><span>{count:,}</span>"
            f'</div><div class="wdm-bar" style="background:{fill}"></div>'
            f"<p>{words[cause]} {escape(fix_for_cause(view, cause)) if count else ''}</p></div>"
        )
    st.html(f'<div class="wdm-causes">{"".join(bars)}</div>')


def bottlenecks_table(view: View) -> pd.DataFrame:
    counts = view.links.rejections
    totals = counts.sum(axis=1)
    worst = np.argsort(-totals, kind="stable")[: np.count_nonzero(totals)].tolist()
    columns = {
        "Link": [view.network.resource_label(resource) for resource in worst],
        "Rejections": totals[worst],
        **{CAUSES[c].capitalize(): counts[worst, c] for c in np.flatnonzero(counts.any(axis=0))},
        "What would fix it": [fix_for_link(view, resource) for resource in worst],
    }
    return pd.DataFrame(columns)


def pairs_table(view: View) -> pd.DataFrame:
    table = tables.pairs(view.scenario, view.seen)
    table["blocking"] = (100 * table["blocking"]).round(2)
    counts = {
        "offered": f"{view.asked.capitalize()}s",
        "rejected": "Rejected",
        "blocking": "Blocking, %",
    }
    return titled(table, a="A end", z="Z end", **counts)


def log_table(view: View) -> pd.DataFrame:
    table = tables.rejections(view.scenario, view.seen)[::-1]
    why = {"cause": "Cause", "bottleneck": "Bottleneck"}
    who = {"request": "Request"}
    if book := view.seen.book:
        numbers = view.seen.rejections["request"][::-1].tolist()
        table["request"] = [orders.label(book.logged(n)) if n < 0 else str(n + 1) for n in numbers]
        who = {"request": view.asked.capitalize(), "count": "Quantity"}
    return titled(table, **who, date="Date", a="A end", z="Z end", gbps="Gb/s", **why)


def unplaced_table(view: View) -> pd.DataFrame:
    network, services = view.network, view.scenario.traffic.services
    rows = [
        (
            services[left.service].label(left.service, network.site_names),
            left.count,
            left.cause,
            None if left.bottleneck is None else network.resource_label(left.bottleneck),
            fix_for_cause(view, left.cause),
            names_text(view.scenario, left.clients),
        )
        for left in view.seen.unplaced
    ]
    titles = ["Service", "Lightpaths", "Cause", "Bottleneck", "What would fix it", "Clients"]
    table = pd.DataFrame(rows, columns=titles)
    return table if table["Clients"].any() else table.drop(columns="Clients")


def _causes(view: View) -> list[tuple[str, int]]:
    counts = Counter(view.seen.causes)
    for left in _left_out(view):
        counts[left.cause] += left.count
    return (+counts).most_common()


def _blame(view: View) -> np.ndarray:
    """For each resource."""
    counts = view.links.rejections.sum(axis=1)
    for left in _left_out(view):
        if left.bottleneck is not None:
            counts[left.bottleneck] += left.count
    return counts


def _left_out(view: View) -> Sequence[Rejection]:
    """Where there are no requests, the page explains the services that found no room."""
    return () if view.scenario.traffic.has_requests or view.seen.rejected else view.seen.unplaced


def _worst(view: View) -> int | None:
    totals = _blame(view)
    return int(totals.argmax()) if totals.any() else None
