"""A forecast's figures. They are drawn from its tables, so a saved run has them too."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

import numpy as np

from wdmsim.charts import palette
from wdmsim.charts.figure import Figure, Trace, figure, literal, row_axis, short_label
from wdmsim.charts.network_map import Colouring, Mark, network_map
from wdmsim.model.bands import channel_word
from wdmsim.model.scenario import Scenario
from wdmsim.studies.forecast.wording import day, month
from wdmsim.text import capitalised, counted

if TYPE_CHECKING:
    import pandas as pd

MODES = {"Kept in place": palette.ACCENT, "Re-optimised": palette.NEEDED}

_KEY = (
    ("After 3 years", palette.ACCENT),
    ("Within 3 years", palette.CAUTION),
    ("Within 2 years", palette.WARNING),
    ("Within a year", palette.REJECTED),
)
_DATE_AXIS = {"type": "date", "hoverformat": "%b %Y", "tickangle": 0, "nticks": 8}


def runs_out_map(scenario: Scenario, links: pd.DataFrame) -> Figure:
    """Colour is how soon a link runs out, and width its pairs today."""
    dates = [d if isinstance(d, date) else None for d in links["runs_out"]]
    word = channel_word(scenario.network)
    notes = [
        f"Today: {counted(row.used, word)} in use; pairs lit: {row.lit:,}\n"
        + (
            f"Runs out in {month(when)}; pairs to light: {row.added:,}"
            if when
            else "Does not run out"
        )
        + (f"\nPairs in new cable: {row.to_build:,}" if row.to_build else "")
        for row, when in zip(links.itertuples(), dates, strict=True)
    ]
    to_build = np.flatnonzero(links["to_build"]).tolist()
    halos = [Mark(to_build, "Needs new cable", palette.REJECTED)] if to_build else []
    colouring = by_date(scenario, dates, "Does not run out")
    return network_map(scenario.network, colouring, notes=notes, halos=halos)


def by_date(scenario: Scenario, dates: Sequence[date | None], never: str) -> Colouring:
    """Colour each link by how soon its date comes. `never` labels those that have none."""
    start = scenario.start
    months = [
        np.inf if d is None else 12 * (d.year - start.year) + d.month - start.month for d in dates
    ]
    classes = len(_KEY) - np.searchsorted([12, 24, 36, 10**6], months)
    return Colouring(classes, [(never, palette.QUIET), *_KEY])


def quarterly_cost(kept: pd.DataFrame, reoptimised: pd.DataFrame | None, unit: str) -> Figure:
    """The cost of each quarter, both ways."""
    plans = [kept] if reoptimised is None else [kept, reoptimised]
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": _texts(periods["date"]),
            "y": periods["cost"].tolist(),
            "customdata": periods[["added", "moves"]].to_numpy().tolist(),
            "marker": {"color": colour},
            "hovertemplate": "%{y:,.6~r}; pairs: %{customdata[0]:,}; moves: %{customdata[1]:,}",
        }
        for (name, colour), periods in zip(MODES.items(), plans, strict=False)
    ]
    most = max(periods["cost"].max() for periods in plans)
    return figure(traces, **cost_layout(unit, most), bargap=0.25)


def spending(periods: pd.DataFrame, summary: pd.DataFrame, unit: str) -> Figure:
    """What each option has spent by each date. A diamond marks where it first runs out."""
    traces: list[Trace] = []
    for index, (name, first) in enumerate(zip(summary["option"], summary["runs_out"], strict=True)):
        rows = periods[periods["option"] == name]
        traces.append(
            {
                "name": short_label(name),
                "x": _texts(rows["date"]),
                "y": rows["spent"].tolist(),
                "mode": "lines+markers",
                "line": {"color": palette.SERIES[index % len(palette.SERIES)], "shape": "hv"},
                "marker": {
                    "symbol": "diamond",
                    "opacity": 1,
                    "size": [12 * (when == first) for when in rows["date"]],
                    "line": {"width": 0},
                },
                "cliponaxis": False,
                "hovertemplate": "%{y:,.6~r}",
            }
        )
    return figure(traces, **cost_layout(unit, periods["spent"].abs().max()))


def schedule(
    links: pd.DataFrame,
    orders: pd.DataFrame,
    periods: pd.DataFrame,
    rows: int,
    planned: bool = False,
) -> Figure:
    """A row for each link that runs out, earliest first. Each order is a bar over its lead time.

    A `planned` forecast may put a pair to use before its link is full.
    """
    before, then = (
        ("Nothing to do", "First needed") if planned else ("Today's pairs last", "Runs out")
    )
    first, last = periods["date"].iloc[0], periods["date"].iloc[-1]
    soonest = links.dropna(subset="runs_out").sort_values("runs_out", kind="stable").head(rows)
    row_of = {link: row for row, link in enumerate(soonest["link"])}
    orders = orders[orders["link"].isin(row_of)]
    lasting, late = soonest.assign(start=first), orders["overdue"].astype(bool)
    traces = [
        _bars(lasting, "start", "runs_out", row_of, before, palette.QUIET, 3),
        _bars(orders[~late], "order_by", "needed_by", row_of, "On order", palette.ORDERED),
        _bars(orders[late], "order_by", "needed_by", row_of, "Overdue", palette.WARNING),
        _order_notes(orders, row_of),
        {
            "name": then,
            "x": _texts(soonest["runs_out"]),
            "y": list(range(len(soonest))),
            "mode": "markers",
            "marker": {"symbol": "diamond", "size": 11, "color": palette.REJECTED},
            "hoverinfo": "skip",
            "cliponaxis": False,
        },
    ]
    y_axis = row_axis(list(row_of))
    x_axis = _DATE_AXIS | {"range": _texts([min([first, *orders["order_by"]]), last]), "nticks": 0}
    margin = {"l": 8, "r": 30, "t": 26, "b": 8}
    return figure(traces, xaxis=x_axis, yaxis=y_axis, showlegend=True, margin=margin)


def _bars(
    table: pd.DataFrame,
    start: str,
    end: str,
    row_of: Mapping[str, int],
    name: str,
    colour: str,
    width: int = 10,
) -> Trace:
    spans = zip(_texts(table[start]), _texts(table[end]), strict=True)
    return {
        "name": name,
        "x": [x for span in spans for x in (*span, None)],
        "y": [y for link in table["link"] for y in (row_of[link], row_of[link], None)],
        "mode": "lines",
        "line": {"color": colour, "width": width},
        "hoverinfo": "skip",
    }


def _what(order: Any) -> str:
    return f"Pairs: {order.fibers:,}" if order.fibers else capitalised(order.kind)


def _order_notes(orders: pd.DataFrame, row_of: Mapping[str, int]) -> Trace:
    return {
        "name": "Lit",
        "x": _texts(orders["needed_by"]),
        "y": [row_of[link] for link in orders["link"]],
        "mode": "markers",
        "marker": {"size": 9, "color": palette.ACCENT},
        "hovertext": [
            f"<b>{literal(order.link)}</b><br>{_what(order)}<br>"
            f"Order by {day(order.order_by)}, for {day(order.needed_by)}"
            for order in orders.itertuples()
        ],
        "hoverinfo": "text",
        "cliponaxis": False,
    }


def cost_layout(unit: str, most: float) -> dict[str, object]:
    """Return the layout of money over time, where `most` is 0 if nothing is spent."""
    y_axis = {"title": {"text": literal(unit)}, "rangemode": "tozero", "fixedrange": True}
    middle = {"xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5, "showarrow": False}
    return {
        "xaxis": _DATE_AXIS | {"showgrid": False},
        "yaxis": y_axis if most else {"range": [0, 1], "visible": False},
        "annotations": [] if most else [{"text": "Nothing is spent in this time", **middle}],
        "showlegend": bool(most),
        "hovermode": "x unified",
        "margin": {"l": 8, "r": 8, "t": 26, "b": 8},
    }


def _texts(dates: pd.Series | list[date]) -> list[str]:
    return [when.isoformat() for when in dates]
