"""What the Overview page says: its headline, its tiles and the latest events."""

from html import escape

import numpy as np
import streamlit as st

from wdmsim.charts import palette
from wdmsim.sim.journal import Call
from wdmsim.sim.observation import Observation
from wdmsim.text import counted, listed
from wdmsim.ui.live import cuts
from wdmsim.ui.live.view import View, duration, share
from wdmsim.ui.text import Tile

_RECENT_SECONDS = 6  # at the usual speed
_FEED_ROWS = 12  # the page shows as many as fit
_COLOURS = {
    "ordered": palette.ORDERED,
    "lit": palette.ACCENT,
    "no-dark-pair": palette.WARNING,
    "cut": palette.REJECTED,
    "repair": palette.NEEDED,
}


def answer(view: View) -> str:
    seen, idle = view.seen, view.snapshot.idle
    if not seen.offered:
        latest = seen.latest
        up, fill = counted(latest["up"], "circuit"), share(latest["used"], latest["capacity"])
        return f"{view.period()}: {up} up, on {fill} of the lit channels"
    text = f"{view.period()}: {f'{seen.rejected:,}' if seen.rejected else 'none'} rejected"
    if idle:
        text += f", against {idle.rejected:,} doing nothing"
    else:
        text += f" of {counted(seen.offered, 'request')}"
    added = int(seen.links.lit.sum() - view.network.fibers.sum())
    costs = [f"{view.fibers(added)} added"] if added else []
    costs += [counted(seen.moves, "move")] if seen.moves else []
    return "; ".join(filter(None, [text, cuts.dropped(view), ", ".join(costs)]))


def credit(view: View) -> str:
    """What the engine has bought, or why there is nothing to compare."""
    seen, idle, same = view.seen, view.snapshot.idle, view.snapshot.same_fibers
    if not view.scenario.traffic.has_requests:
        return "This scenario has no load and no trace, so the page shows its standing services."
    if not idle:
        return (
            "The engine changes nothing in this scenario. Turn on its repack or expand action "
            "to see what it would buy."
        )
    if not (idle.rejected or seen.rejected):
        return "A twin network gets the very same requests, and does nothing about them."
    if same and seen.links.lit.sum() > view.network.fibers.sum():
        return (
            f"Of the same {counted(seen.offered, 'request')}, the added fibers alone would have "
            f"rejected {same.rejected:,}; with the engine's moves too, it is {seen.rejected:,}."
        )
    text = f"The twin gets the same {counted(seen.offered, 'request')}."
    if (spared := idle.rejected - seen.rejected) > 0 and seen.moves:
        text += f" Each rejection spared has cost {seen.moves / spared:,.1f} moves."
    return text


def figures(view: View) -> list[Tile]:
    seen, latest, links = view.seen, view.seen.latest, view.links
    used = f"{share(latest['used'], latest['capacity'])} of lit channels in use"
    fibers = [f"{latest['on_order']:,} on order"] * ("expand" in view.scenario.engine.actions)
    fibers += [f"{latest['needed']:,.0f} needed"] * (seen.engine.needed is not None)
    return [
        Tile("Circuits up", f"{latest['up']:,}", used, "Requests and services carried now."),
        _recent(view) if view.scenario.traffic.has_requests else unplaced(view),
        *waits(view),
        *cuts.figures(view),
        Tile(
            f"{view.fiber_word.capitalize()}s lit",
            f"{latest['lit']:,}",
            ", ".join(fibers),
            "Over all links. Needed is the fewest that would carry every request now, had none "
            "been rejected.",
        ),
        Tile(
            "Fullest link",
            view.network.resource_label(view.fullest),
            f"{links.used[view.fullest]:,} of {links.capacity[view.fullest]:,} channels in use",
            "The link with the largest share of its lit channels in use now.",
        ),
    ]


def waits(view: View) -> list[Tile]:
    """A tile if requests wait for the engine."""
    engine = view.seen.engine
    if "admit" not in view.scenario.engine.actions:
        return []
    mean = duration(engine.wait_days / engine.waited) if engine.waited else "–"
    longest = f"{duration(engine.longest_wait_days)} at most" if engine.waited else ""
    return [Tile("Mean wait", mean, longest, "From a request's arrival to the engine's answer.")]


def unplaced(view: View) -> Tile:
    count = sum(left.count for left in view.seen.unplaced)
    services = f"of {counted(len(view.seen.unplaced), 'service')}" if count else "all services fit"
    value = counted(count, "lightpath") if count else "None"
    return Tile("Unplaced", value, services, "Standing lightpaths that found no room.")


def feed(view: View) -> None:
    """The engine's last call, then the latest events in words, newest first."""
    seen = view.seen
    events = [
        (e.time, _COLOURS.get(e.kind, palette.NEUTRAL), e.text) for e in seen.entries[-_FEED_ROWS:]
    ]
    # A flood of rejections must not wash out the rarer events.
    rejections = seen.rejections[-(3 if events else _FEED_ROWS) :]
    events += [(r["time"], palette.REJECTED, _rejection(view, r)) for r in rejections]
    events.sort(key=lambda event: -event[0])
    for call in seen.calls[-1:]:
        events.insert(0, (call.time, palette.NEEDED, f"Engine: {_call(view, call)}"))
    lines = "".join(
        f'<div><time>{view.date(day)}</time><i style="background:{colour}"></i>'
        f'<span title="{escape(text)}">{escape(text)}</span></div>'
        for day, colour, text in events[:_FEED_ROWS]
    )
    lines = lines or '<p class="wdm-note">Nothing has been rejected, ordered or moved yet.</p>'
    st.html(f'<div class="wdm-feed">{lines}</div>')


def _recent(view: View) -> Tile:
    days, idle = view.usual_speed * _RECENT_SECONDS, view.snapshot.idle
    rejected, offered = _lately(view.seen, days)
    detail = f"{rejected:,} of {counted(offered, 'request')}"
    return Tile(
        f"Rejected, last {duration(days)}",
        share(rejected, offered),
        f"against {share(*_lately(idle, days))} doing nothing" if idle else detail,
        "The share of recent requests that found no free route and wavelength.",
    )


def _lately(seen: Observation, days: float) -> tuple[int, int]:
    series = seen.series
    then = series[max(int(np.searchsorted(series["time"], seen.time - days, side="right")) - 1, 0)]
    return seen.rejected - int(then["rejected"]), seen.offered - int(then["offered"])


def _rejection(view: View, record: np.void) -> str:
    names = view.network.site_names
    return f"{names[record['a']]} to {names[record['z']]} rejected: {view.reason(record)}"


def _call(view: View, call: Call) -> str:
    done = [
        call.moves and f"moved {counted(call.moves, 'circuit')}",
        call.channels_freed and f"freed {counted(call.channels_freed, 'channel')}",
        call.admitted and f"admitted {call.admitted:,}",
        call.rejected and f"rejected {call.rejected:,}",
        call.ordered and f"ordered {counted(call.ordered, 'pair')}",
        call.needed and f"found {view.fibers(call.needed)} needed",
    ]
    return listed([part for part in done if isinstance(part, str)] or ["found nothing to do"])
