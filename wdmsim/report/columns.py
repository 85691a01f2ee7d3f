"""The columns, tables and words that several kinds of run share."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from wdmsim.model.bands import channel_word
from wdmsim.model.network import Network
from wdmsim.model.scenario import Scenario
from wdmsim.planning.goals import circuit_word, cost_unit, fiber_unit, in_grid_words
from wdmsim.report.parts import PERCENT, Column, KeyFigure, Table
from wdmsim.text import counted, percent

_MEANINGS = {
    "no-route": "No chain of links joins the two sites.",
    "cut": "Every route crosses a link that is cut.",
    "reach": "Every route is longer than the optical reach.",
    "no-diverse-pair": "The two sites have no two routes that share nothing.",
    "capacity": "Every route had a full link.",
    "continuity": "A route had room on every link, but not on one wavelength.",
    "declined": "A policy written in Python turned the request down.",
    "fragmentation": "A route had enough slots free from end to end, but not side by side.",
    "quality": "Every route has more noise or dispersion than any mode can bear at that rate.",
    "no-regenerator": "A route would work with a regenerator, but those on its way were in use.",
    "latency": "Every route that could be taken is slower than the service's limit.",
}
_WITH_WIDTHS = {
    "reach": "Every route is longer than any mode reaches at that rate.",
    "capacity": "Every route had a link with too few slots free.",
    "continuity": "A route had room on every link, but not in the same slots.",
}
BAND = "The band is the 95% interval. A triangle marks the upper limit where none was rejected."

ENDS = Column("a", "A end"), Column("z", "Z end")
LINK = Column("link", "Link")
LINK_WITH_ENDS = LINK, Column("a", "A end", short=""), Column("z", "Z end", short="")
LENGTH = Column("km", "Length", "km", 1, optional=True)
SERVICE, ROLE = Column("service", "Service"), Column("role", "Role")
CLIENTS = Column("clients", "Clients", optional=True)
OPTION = Column("option", "Option")
CAUSE, BOTTLENECK = Column("cause", "Cause"), Column("bottleneck", "Bottleneck", optional=True)
BLOCKING = Column("blocking", "Blocking", PERCENT, 3)
BANDWIDTH_BLOCKING = Column("bandwidth_blocking", "Blocking in Gb/s", PERCENT, 3, short="In Gb/s")
INTERVAL = Column("blocking_low", "From", PERCENT, 3), Column("blocking_high", "To", PERCENT, 3)
MARGIN = Column("margin_db", "Margin", "dB", 2, optional=True)
REGENERATORS = (
    *(Column("site", "Site"), Column("limit", "Limit", "count", optional=True)),
    *(Column("in_use", "In use", "count"), Column("peak", "Peak", "count")),
)
RATE = Column("gbps", "Rate", "Gb/s")
_MOST_NINES = 0.999_999


def short_of_all(availability: float | None) -> float | None:
    """Return an availability for a table, in which no outage may round to 100%."""
    return availability if not availability or availability >= 1 else min(availability, _MOST_NINES)


def meanings(scenario: Scenario) -> dict[str, str]:
    """Return each cause of a rejection in plain words."""
    return _MEANINGS | _WITH_WIDTHS if scenario.is_flexible else _MEANINGS


def lightpath(scenario: Scenario) -> list[Column]:
    """Return the columns that say where a lightpath runs. Its frequency is that of its centre."""
    network = scenario.network
    return [
        *[Column("segment", "Segment", "number")] * network.regenerates,
        *(*ENDS, Column("route", "Route"), Column("hops", "Hops", "links"), LENGTH),
        RATE,
        *[Column("mode", "Mode")] * scenario.is_flexible,  # it also marks the rows as lightpaths
        Column("channel", "First slot" if network.bands else "Channel", "number"),
        Column("slots", "Slots", "count"),
        Column("thz", "Frequency", "THz", 5),
        *[MARGIN] * network.limits_quality,
    ]


def shortfall(scenario: Scenario) -> list[Column]:
    """Return the columns that explain a rejection for signal quality or regenerators."""
    if not (scenario.network.limits_quality or scenario.network.regenerates):
        return []
    short = Column("short_db", "Short by", "dB", 2, optional=True)
    return [
        short,
        Column("why", "Why", short="", optional=True),
        Column("fix", "Fix", optional=True),
    ]


def size_of(network: Network) -> str:
    sizes = {"site": len(network.sites), "link": len(network.links) - len(network.unbuilt)}
    sizes[channel_word(network)] = network.wavelengths
    return ", ".join(counted(size, noun) for noun, size in sizes.items())


def cost(scenario: Scenario, key: str = "cost", title: str = "Cost") -> Column:
    return Column(key, title, cost_unit(scenario))


def route(key: str, title: str, short: str | None = None) -> Column:
    """Return the column of a route that JSON gives as a list of sites."""
    return Column(key, title, show=" – ".join, short=short)


def blocking_figure(label: str, blocking: Mapping[str, Any], meaning: str) -> KeyFigure:
    """Return an estimate from the JSON, to the three digits that an answer gives."""
    low, high, detail = blocking.get("low"), blocking.get("high"), "of all requests"
    if low is not None and high is not None:
        detail = f"95% interval {percent(low)} to {percent(high)}"
    return KeyFigure(label, float(percent(blocking["mean"])[:-1]), PERCENT, meaning, detail)


def bandwidth_figure(blocking: Mapping[str, Any], detail: str = "") -> KeyFigure:
    meaning = "The share of the Gb/s offered that is rejected: each request counts by its rate."
    shown = blocking_figure("Blocking in Gb/s", blocking, meaning)
    return replace(shown, detail=detail or shown.detail.replace("requests", "Gb/s offered"))


def channel_plan(
    scenario: Scenario, rows: Any, names: Sequence[Column], note: str, empty: str
) -> Table:
    """Return the table of lightpaths, which reads back as services. `names` say whose each is."""
    fibers = Column("fibers", f"{fiber_unit(scenario)[:-1].capitalize()} number, by hop")
    columns = [*names, *[ROLE] * scenario.traffic.has_protection, *lightpath(scenario), fibers]
    return Table("Channel plan", rows, columns, note, empty)


def not_carried(title: str, scenario: Scenario, rows: Any, note: str, empty: str = "") -> Table:
    """Return the table of the services that are not carried in full, from `rejection_rows`."""
    count = Column("count", "Rejected", f"{circuit_word(scenario)}s")
    meaning = Column("cause", "Meaning", show=meanings(scenario).get, short="")
    columns = SERVICE, *ENDS, count, CAUSE, BOTTLENECK, CLIENTS, meaning, *shortfall(scenario)
    return Table(title, rows, columns, note, empty, printed=8)


def differing(rows: Any, label: str, first: str, second: str) -> Table:
    """Return the table of what each option changes, given the keys of its columns."""
    columns = OPTION, Column(label, "Input"), Column(first, "Base"), Column(second, "In the option")
    note = "What each option changes in the base."
    return Table("What differs", rows, columns, note, "The inputs are the same.", printed=60)


def purchases(title: str, scenario: Scenario, rows: Any, item: str) -> Table:
    """Return the table of what each option buys. `item` is the key of each purchase's kind."""
    count = Column("count", "Quantity", "count", 1)
    note = "Beyond the base. Nothing that the base has installed is refunded."
    columns = OPTION, Column(item, "Item"), LINK, count, cost(scenario)
    return Table(title, rows, columns, note, "No option buys anything.")


def margins_lost(differences: Sequence[Mapping[str, Any]]) -> Iterator[Table]:
    """Yield the table of today's lightpaths that another band leaves short, if there are any."""
    rows = [
        {"option": option["scenario"]} | lost
        for option in differences
        for lost in option.get("margins_lost", ())
    ]
    margins = Column("before_db", "Margin today", "dB", 2), Column("after_db", "Then", "dB", 2)
    columns = OPTION, SERVICE, Column("route", "Route", short=""), Column("mode", "Mode"), *margins
    note = "Lighting a band adds noise in the others. These need another mode or a regenerator."
    if rows:
        yield Table("Margins lost", rows, columns, note, printed=10)


def to_retune(network: Network, rows: Any, name: str) -> Table:
    """Return the table of circuits that an option's grid moves. `name` is the services' key."""
    columns = [
        *(OPTION, Column(name, "Service"), *ENDS, Column("count", "To retune", "circuits")),
        Column("channel", in_grid_words(network, "Old channel"), "number"),
        Column("thz", "Old frequency", "THz", 5),
    ]
    return Table("To retune", rows, columns, "The new grid lacks their frequency.")
