"""What it costs to get from one scenario's network to another's."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wdmsim.model.scenario import Scenario
from wdmsim.provision.bill import BillItem, bill, transponders_for
from wdmsim.provision.inventory import Inventory
from wdmsim.studies.matching import match_links
from wdmsim.text import figure


def purchases(before: Scenario, after: Scenario) -> list[BillItem]:
    """Return what `after` has and `before` lacks, at the prices of `after`."""
    return [item for item in _purchases(before, after) if item.count > 0]


def extra_bill(base: Scenario, other: Scenario) -> list[BillItem]:
    """Return what the other buys beyond the base, and with negative counts what it saves."""
    saved = (replace(item, count=-item.count) for item in purchases(other, base))
    return [*purchases(base, other), *saved]


def unpriced(items: list[BillItem]) -> list[str]:
    """Return a note for each kind of purchase that has no price."""
    keys = {"new link": "its build_cost", "channel upgrade": "build.channel_upgrade"}
    free = {item.kind for item in items if item.cost == 0 and item.count > 0}
    return [
        f"A {kind} is counted as free: set {key}." for kind, key in keys.items() if kind in free
    ]


def money(amount: float, scenario: Scenario) -> str:
    """Return an amount such as "1,200 EUR", or "36" where the scenario names no currency."""
    return f"{figure(amount + 0.0)} {scenario.build.currency or ''}".strip()


def amount_with_unit(amount: float, scenario: Scenario) -> str:
    """As `money`, for a sentence that does not say that it is a cost."""
    text = money(amount, scenario)
    return text if scenario.build.currency else f"{text} cost unit{'s' * (text != '1')}"


def _purchases(before: Scenario, after: Scenario) -> Iterator[BillItem]:
    network, build = after.network, after.build
    matched, kept_pairs = match_links(before.network, network), 0
    added = np.zeros(len(network.links), dtype=np.int64)
    for index, link in enumerate(network.links):
        lit = before.network.links[matched[index]].fibers if index in matched else 0
        if index not in matched:
            yield BillItem("new link", network.link_labels[index], 1, link.build_cost)
        kept_pairs += min(lit, link.fibers)
        added[index] = link.fibers - lit
    yield from bill(after, added)
    if network.wavelengths > before.network.wavelengths:
        yield BillItem("channel upgrade", None, kept_pairs, build.channel_upgrade)
    if build.transponder:
        more = _transponders(after) - _transponders(before)
        yield BillItem("transponders", None, more, build.transponder)


def _transponders(scenario: Scenario) -> int:
    return int(transponders_for(scenario.network, Inventory(scenario).circuits(listed=True)).sum())
