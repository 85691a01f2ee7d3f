"""The columns and words that every kind of run shares."""

from wdmsim.model.scenario import Scenario
from wdmsim.report.parts import Column

A_END, Z_END = Column("a", "A end"), Column("z", "Z end")
LINK = Column("link", "Link")
LENGTH = Column("km", "Length", "km", 1)
CAUSE, BOTTLENECK = Column("cause", "Cause"), Column("bottleneck", "Bottleneck")
LIGHTPATH = (
    A_END,
    Z_END,
    Column("route", "Route"),
    Column("hops", "Hops", "links"),
    LENGTH,
    Column("channel", "Channel", "number"),
    Column("thz", "Frequency", "THz", 5),
)

MEANINGS = {
    "no-route": "No chain of links joins the two sites.",
    "cut": "Every route crosses a link that is cut.",
    "reach": "Every route is longer than the optical reach.",
    "no-diverse-pair": "The two sites have no two routes that share nothing.",
    "capacity": "Every route had a full link.",
    "continuity": "A route had room on every link, but not on one wavelength.",
    "declined": "A policy written in Python turned the request down.",
}


def fiber_unit(scenario: Scenario) -> str:
    """With simplex lightpaths, each direction's fibers are counted apart."""
    return "fibers" if scenario.network.simplex else "pairs"


def fibers_title(scenario: Scenario) -> str:
    return "One-way fibers" if scenario.network.simplex else "Fiber pairs"


def cost_unit(scenario: Scenario) -> str:
    return scenario.build.currency or "cost units"


def fibers_by_hop(scenario: Scenario) -> Column:
    return Column("fibers", f"{fiber_unit(scenario)[:-1].capitalize()} number, by hop")
