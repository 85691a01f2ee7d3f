"""What has happened in the run: the user's own changes, the latest events, and all of them."""

from html import escape

import numpy as np
import pandas as pd
import streamlit as st

from wdmsim.charts import palette
from wdmsim.sim import tables
from wdmsim.sim.journal import Call, Entry
from wdmsim.text import counted, listed, rate_text
from wdmsim.ui.live import orders
from wdmsim.ui.live.listings import Listing
from wdmsim.ui.live.view import View

_FEED_ROWS = 12  # the page shows as many as fit
_SALES_ROWS = 2  # so that they leave room for rarer events
_MOST_CHANGES = 6
_SOURCES = {
    "user": "You",
    "scenario": "Scenario",
    "plan": "Plan",
    "engine": "Engine",
    "chance": "Chance",
    "sales": "Sales",
}
_COLOURS = {
    "ordered": palette.ORDERED,
    "lit": palette.ACCENT,
    "no-dark-pair": palette.WARNING,
    "not-made": palette.WARNING,
    "cut": palette.REJECTED,
    "repair": palette.NEEDED,
    "placed": palette.NEEDED,
}


def own_changes(view: View) -> None:
    """Show the user's latest changes on one line, newest first. Nothing else displaces them."""
    chips = "".join(
        f'<span title="{escape(entry.text)}"><time>{view.date(entry.time)}</time>'
        f"{escape(entry.text)}</span>"
        for entry in _own(view)[::-1][:_MOST_CHANGES]
    )
    if chips:
        st.html(f'<div class="wdm-yours"><b class="wdm-you">You</b>{chips}</div>')


def feed(view: View) -> None:
    """Show the latest events in words, and the engine's last call among them, newest first."""
    seen = view.seen
    sales = [e for e in seen.entries[-100:] if e.source == "sales"][-_SALES_ROWS:]
    others = [e for e in seen.entries if e.source != "sales"][-_FEED_ROWS:]
    events = [
        (e.time, _COLOURS.get(e.kind, palette.NEUTRAL), e.text, e.source == "user")
        for e in sorted([*others, *sales], reverse=True)
    ]
    # A flood of rejections must not wash out the rarer events.
    rejections = seen.rejections[-(3 if events else _FEED_ROWS) :][::-1]
    events += [(r["time"], palette.REJECTED, _rejection(view, r), False) for r in rejections]
    for call in seen.calls[-1:]:
        events.insert(0, (call.time, palette.NEEDED, f"Engine: {_call(view, call)}", False))
    events.sort(key=lambda event: -event[0])
    you = '<b class="wdm-you">You</b>'
    lines = "".join(
        f'<div><time>{view.date(day)}</time><i style="background:{colour}"></i>{you * own}'
        f'<span title="{escape(text)}">{escape(text)}</span></div>'
        for day, colour, text, own in events[:_FEED_ROWS]
    )
    lines = lines or '<p class="wdm-note">Nothing has been rejected, ordered or moved yet.</p>'
    st.html(f'<div class="wdm-feed">{lines}</div>')


def all_table(view: View) -> pd.DataFrame:
    entries = view.seen.entries
    table = _table(view, list(entries))
    if entries and (lost := entries[-1].number - len(entries)):
        table.loc[len(table), "Event"] = f"{counted(lost, 'older event')} no longer kept"
    return table


def own_table(view: View) -> pd.DataFrame:
    return _table(view, _own(view))


_BY = {
    "By": st.column_config.MultiselectColumn(
        options=list(_SOURCES.values()), color=["blue", "gray", "violet", "gray", "gray", "gray"]
    ),
    "Event": st.column_config.Column(width="large"),
}
ALL = Listing(
    "Events", all_table, "Nothing has been lit, ordered, cut or changed yet.", columns=_BY
)
OWN = Listing("Your changes", own_table, "You have changed nothing in this run.", columns=_BY)


def _own(view: View) -> list[Entry]:
    return [entry for entry in view.seen.entries if entry.source == "user"]


def _table(view: View, entries: list[Entry]) -> pd.DataFrame:
    entries = entries[::-1]
    return pd.DataFrame(
        {
            "Date": tables.dates(view.scenario, (entry.time for entry in entries)),
            "By": [_SOURCES[entry.source] for entry in entries],
            "Event": [entry.text for entry in entries],
        }
    )


def _rejection(view: View, record: np.void) -> str:
    if record["request"] < 0 and (book := view.seen.book):
        order = orders.described(view, book.logged(record["request"]))
        return f"{order}, rejected: {view.reason(record)}"
    names = view.network.site_names
    rate = f"{rate_text(record['gbps'])}, " * view.scenario.traffic.is_mixed
    return f"{rate}{names[record['a']]} to {names[record['z']]} rejected: {view.reason(record)}"


def _call(view: View, call: Call) -> str:
    done = [
        call.moves and f"moved {counted(call.moves, 'circuit')}",
        call.channels_freed and f"freed {counted(call.channels_freed, view.channel_word)}",
        call.admitted and f"admitted {call.admitted:,}",
        call.rejected and f"rejected {call.rejected:,}",
        call.ordered and f"ordered {counted(call.ordered, 'pair')}",
    ]
    idle = (
        "found nothing to do" if call.needed is None else f"counted the {view.fiber_word}s needed"
    )
    return listed([part for part in done if isinstance(part, str)] or [idle])
