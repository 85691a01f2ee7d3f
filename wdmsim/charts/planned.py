"""The figures of planned forecasts. They are drawn from the JSON, so a saved run has them too."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import numpy as np

from wdmsim.charts import palette
from wdmsim.charts.figure import Figure, Trace, figure, literal, row_axis
from wdmsim.charts.forecast import by_date, cost_layout
from wdmsim.charts.network_map import Colouring, Mark, network_map
from wdmsim.model.scenario import Scenario
from wdmsim.studies.forecast.wording import month, ordered
from wdmsim.text import capitalised

if TYPE_CHECKING:
    import pandas as pd

Entries = list[dict[str, Any]]

_KIND_COLOURS = {
    "new link": palette.WARNING,
    "fiber pairs": palette.ORDERED,
    "band": palette.NEEDED,
    "transponders": palette.ACCENT,
    "regenerators": palette.RATES[100],
    "opex": palette.CAUTION,
}
_AMOUNT = "%{y:,.8~r}"


def build_map(scenario: Scenario, links: pd.DataFrame, orders: Entries) -> Figure:
    """Colour is how soon a link gets its first order, and width its pairs at the end."""
    own = _by_link(scenario, orders)
    firsts = [date.fromisoformat(its[0]["needed_by"]) if its else None for its in own]
    notes = [
        "\n".join([f"Pairs lit today: {lit:,}", *map(_order_note, its)])
        for lit, its in zip(links["lit"], own, strict=True)
    ]
    marks = [
        Mark([i for i, its in enumerate(own) if kind in (o["kind"] for o in its)], label, colour)
        for kind, label, colour in (
            ("new link", "New link", palette.ORDERED),
            ("band", "New band", palette.NEEDED),
        )
    ]
    short = np.flatnonzero(links["to_build"]).tolist()
    halos = [m for m in (*marks, Mark(short, "Needs new cable", palette.REJECTED)) if m.links]
    colouring, fibers = by_date(scenario, firsts, "Nothing to add"), links["lit_at_end"].to_numpy()
    return network_map(scenario.network, colouring, fibers=fibers, notes=notes, halos=halos)


def cases_map(scenario: Scenario, orders: Mapping[str, Entries], common: Entries) -> Figure:
    """Colour is whether a link gets an order in all of the cases, in some, or in none."""
    cases = zip(*(_by_link(scenario, own) for own in orders.values()), strict=True)
    notes, classes = [], []
    for own, sure in zip(cases, _by_link(scenario, common), strict=True):
        said = (ordered(its) if its else "nothing" for its in own)
        notes.append("\n".join(f"At {r}: {text}" for r, text in zip(orders, said, strict=True)))
        classes.append(2 if sure else int(any(own)))
    key = (
        ("In no case", palette.QUIET),
        ("In some cases", palette.CAUTION),
        ("In every case", palette.ORDERED),
    )
    return network_map(scenario.network, Colouring(np.array(classes), key), notes=notes)


def yearly_spending(rows: Entries, kinds: Mapping[str, str], unit: str) -> Figure:
    """A bar for each year, stacked by kind, with marks for the kept plan and for the budget."""
    years = [row["year"] for row in rows]

    def trace(key: str, name: str, **style: Any) -> Trace:
        amounts = [row[key] for row in rows]
        return {"name": name, "x": years, "y": amounts, "hovertemplate": _AMOUNT, **style}

    traces = [
        trace(kind, name, type="bar", marker={"color": _KIND_COLOURS[kind]})
        for kind, name in kinds.items()
        if any(row[kind] for row in rows)
    ]
    diamond = {"symbol": "diamond", "size": 10, "color": palette.NEUTRAL}
    diamond["line"] = {"color": "#fff", "width": 1}
    traces.append(trace("unplanned", "Without planning", mode="markers", marker=diamond))
    if any(row["budget"] is not None for row in rows):
        dash = {"symbol": "line-ew", "size": 26, "line": {"color": palette.REJECTED, "width": 2}}
        traces.append(trace("budget", "Budget", mode="markers", marker=dash))
    layout = cost_layout(unit, max(row["capex"] + row["opex"] + row["unplanned"] for row in rows))
    layout["xaxis"] = {"type": "category", "showgrid": False, "fixedrange": True}
    return figure(traces, **layout, barmode="stack", bargap=0.35, legend={"traceorder": "normal"})


def spent_so_far(periods: Mapping[str, Entries], unit: str) -> Figure:
    """A line for each of these plans, of what it has bought by each quarter."""
    traces = [
        {
            "name": name,
            "x": [period["date"] for period in own],
            "y": list(accumulate(period["cost"] for period in own)),
            "mode": "lines",
            "line": {"color": palette.SERIES[index % len(palette.SERIES)], "shape": "hv"},
            "hovertemplate": _AMOUNT,
        }
        for index, (name, own) in enumerate(periods.items())
    ]
    most = max(period["cost"] for own in periods.values() for period in own)
    return figure(traces, **cost_layout(unit, most))


def cost_ranges(options: Entries, unit: str) -> Figure:
    """A bar for each option, up to its plan's cost. The part beyond its bound is lighter."""

    def bars(name: str, amounts: Sequence[float], colour: str) -> Trace:
        notes = [
            f"<b>{literal(own['option'])}</b><br>Plan: {own['npv']:,.0f}<br>"
            f"Bound: {own['bound']:,.0f}<br>Unserved: {own['unserved']:,}"
            for own in options
        ]
        place = {"x": amounts, "y": list(range(len(options))), "orientation": "h"}
        style = {"marker": {"color": colour}, "width": min(0.14 * len(options), 0.5)}
        return (
            {"type": "bar", "name": name, "hovertext": notes, "hoverinfo": "text"} | place | style
        )

    rests = [own["npv"] - own["bound"] for own in options]
    traces = [
        bars("Proven to be needed", [own["bound"] for own in options], palette.ACCENT),
        bars("A better plan might save", rests, palette.translucent(palette.ACCENT, 0.3)),
    ]
    return figure(
        traces,
        xaxis={"title": {"text": literal(unit)}, "rangemode": "nonnegative", "fixedrange": True},
        yaxis=row_axis([own["option"] for own in options]),
        barmode="stack",
        showlegend=True,
        legend={"traceorder": "normal"},
        margin={"l": 8, "r": 8, "t": 26, "b": 8},
    )


def _by_link(scenario: Scenario, orders: Entries) -> list[Entries]:
    found = defaultdict(list)
    for order in orders:
        found[order["link"]].append(order)
    return [found[label] for label in scenario.network.link_labels]


def _order_note(order: dict[str, Any]) -> str:
    return f"{capitalised(ordered([order]))} by {month(date.fromisoformat(order['needed_by']))}"
