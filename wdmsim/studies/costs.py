"""What it costs to get from one scenario's network to another's."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from wdmsim.model.scenario import Scenario
from wdmsim.studies.matching import match_links
from wdmsim.text import figure

Kind = Literal["new link", "fiber pairs", "channel upgrade", "transponders"]


@dataclass(frozen=True)
class Item:
    """A line of a bill. Its count and cost are negative for what an option does without."""

    kind: Kind
    link: str | None
    count: int
    cost: float


def purchases(before: Scenario, after: Scenario) -> list[Item]:
    """What `after` has and `before` lacks, at the prices of `after`."""
    return [item for item in _purchases(before, after) if item.count > 0]


def bill(base: Scenario, other: Scenario) -> list[Item]:
    """Other minus base: what it buys, less what it does without. Swapped, every sign changes."""
    saved = (replace(item, count=-item.count, cost=-item.cost) for item in purchases(other, base))
    return [*purchases(base, other), *saved]


def unpriced(items: list[Item]) -> list[str]:
    """A note for each kind of purchase that has no price."""
    keys = {"new link": "its build_cost", "channel upgrade": "build.channel_upgrade"}
    free = {item.kind for item in items if item.cost == 0 and item.count > 0}
    return [
        f"A {kind} is counted as free: set {key}." for kind, key in keys.items() if kind in free
    ]


def total(items: list[Item]) -> float:
    return float(sum(item.cost for item in items))


def money(amount: float, scenario: Scenario) -> str:
    """For example "1,200 EUR", or "36" where the scenario names no currency."""
    return f"{figure(amount + 0.0)} {scenario.build.currency or ''}".strip()


def amount_with_unit(amount: float, scenario: Scenario) -> str:
    """As `money`, for a sentence that does not say that it is a cost."""
    text = money(amount, scenario)
    return text if scenario.build.currency else f"{text} cost unit{'s' * (text != '1')}"


def _purchases(before: Scenario, after: Scenario) -> Iterator[Item]:
    network, build = after.network, after.build
    matched, kept_pairs = match_links(before.network, network), 0
    for index, link in enumerate(network.links):
        label = network.link_labels[index]
        if index in matched:
            lit = before.network.links[matched[index]].fibers
        else:
            lit = 0
            yield Item("new link", label, 1, link.build_cost)
        kept_pairs += min(lit, link.fibers)
        added = link.fibers - lit
        yield Item("fiber pairs", label, added, added * float(after.pair_costs[index]))
    if network.wavelengths > before.network.wavelengths:
        yield Item("channel upgrade", None, kept_pairs, kept_pairs * build.channel_upgrade)
    if build.transponder:
        more = _transponders(after) - _transponders(before)
        yield Item("transponders", None, more, more * build.transponder)


def transponders_a_lightpath(scenario: Scenario) -> int:
    """One at each end; a simplex lightpath takes half of each."""
    return 1 if scenario.network.simplex else 2


def _transponders(scenario: Scenario) -> int:
    lightpaths = sum(s.count * (1 + s.protected) for s in scenario.traffic.services)
    return lightpaths * transponders_a_lightpath(scenario)
