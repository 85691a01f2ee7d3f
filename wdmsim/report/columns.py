"""The columns, tables and words that several kinds of run share."""

from collections.abc import Mapping, Sequence
from typing import Any

from wdmsim.model.network import Network
from wdmsim.model.scenario import Scenario
from wdmsim.planning.goals import circuit_word, cost_unit, fiber_unit
from wdmsim.report.parts import PERCENT, Column, KeyFigure, Table
from wdmsim.text import counted, percent

MEANINGS = {
    "no-route": "No chain of links joins the two sites.",
    "cut": "Every route crosses a link that is cut.",
    "reach": "Every route is longer than the optical reach.",
    "no-diverse-pair": "The two sites have no two routes that share nothing.",
    "capacity": "Every route had a full link.",
    "continuity": "A route had room on every link, but not on one wavelength.",
    "declined": "A policy written in Python turned the request down.",
}
BAND = "The band is the 95% interval. A triangle marks the upper limit where none was rejected."

ENDS = Column("a", "A end"), Column("z", "Z end")
LINK = Column("link", "Link")
LINK_WITH_ENDS = LINK, Column("a", "A end", short=""), Column("z", "Z end", short="")
LENGTH = Column("km", "Length", "km", 1, optional=True)
SERVICE, ROLE = Column("service", "Service"), Column("role", "Role")
OPTION = Column("option", "Option")
CAUSE, BOTTLENECK = Column("cause", "Cause"), Column("bottleneck", "Bottleneck", optional=True)
BLOCKING = Column("blocking", "Blocking", PERCENT, 3)
INTERVAL = Column("blocking_low", "From", PERCENT, 3), Column("blocking_high", "To", PERCENT, 3)
LIGHTPATH = (
    *ENDS,
    Column("route", "Route"),
    Column("hops", "Hops", "links"),
    LENGTH,
    Column("channel", "Channel", "number"),
    Column("thz", "Frequency", "THz", 5),
)


def size_of(network: Network) -> str:
    sizes = {"site": len(network.sites), "link": len(network.links), "channel": network.wavelengths}
    return ", ".join(counted(size, noun) for noun, size in sizes.items())


def cost(scenario: Scenario, key: str = "cost", title: str = "Cost") -> Column:
    return Column(key, title, cost_unit(scenario))


def route(key: str, title: str, short: str | None = None) -> Column:
    """Return the column of a route that JSON gives as a list of sites."""
    return Column(key, title, show=" – ".join, short=short)


def blocking_figure(label: str, blocking: Mapping[str, Any], meaning: str) -> KeyFigure:
    """Return an estimate from the JSON, to the three digits that an answer gives."""
    low, high, detail = blocking["low"], blocking["high"], "of all requests"
    if low is not None and high is not None:
        detail = f"95% interval {percent(low)} to {percent(high)}"
    return KeyFigure(label, float(percent(blocking["mean"])[:-1]), PERCENT, meaning, detail)


def lightpath(scenario: Scenario) -> tuple[Column, ...]:
    """Return the columns of a lightpath, with its rate, mode and width where those can differ."""
    signal = (
        Column("gbps", "Rate", "Gb/s", 1),
        Column("mode", "Mode"),
        Column("slots", "Slots", "count"),
    )
    return (*LIGHTPATH, *signal) if scenario.is_flexible else LIGHTPATH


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
    meaning = Column("cause", "Meaning", show=MEANINGS.get, short="")
    columns = SERVICE, *ENDS, count, CAUSE, BOTTLENECK, meaning
    return Table(title, rows, columns, note, empty, printed=8)


def differing(rows: Any, label: str, first: str, second: str) -> Table:
    """Return the table of what each option changes, given the keys of its columns."""
    columns = OPTION, Column(label, "Input"), Column(first, "Base"), Column(second, "In the option")
    note = "What each option changes in the base."
    return Table("What differs", rows, columns, note, "The inputs are the same.", printed=60)


def purchases(title: str, scenario: Scenario, rows: Any, item: str) -> Table:
    """Return the table of what each option buys. `item` is the key of each purchase's kind."""
    count = Column("count", "Quantity", "count", 1)
    note = "Beyond the base. What an option does without is negative."
    columns = OPTION, Column(item, "Item"), LINK, count, cost(scenario)
    return Table(title, rows, columns, note, "No option buys or saves anything.")


def to_retune(rows: Any, name: str) -> Table:
    """Return the table of circuits that an option's grid moves. `name` is the services' key."""
    columns = [
        *(OPTION, Column(name, "Service"), *ENDS, Column("count", "To retune", "circuits")),
        *(Column("channel", "Old channel", "number"), Column("thz", "Old frequency", "THz", 5)),
    ]
    return Table("To retune", rows, columns, "The new grid lacks their frequency.")
