"""What it costs to get from one scenario's network to another's."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wdmsim.model.network import Network
from wdmsim.model.scenario import Scenario
from wdmsim.provision.bill import BillItem, bill, transponder_item, transponders_for
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.standing import standing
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
    keys = {
        "new link": "its build_cost",
        "channel upgrade": "build.channel_upgrade",
        "band": "build.band_fixed",
    }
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
        kept_pairs += (kept := min(lit, link.fibers))
        added[index] = link.fibers - lit
        if kept and (more := after.bands_lit[index] - before.bands_lit[matched[index]]) > 0:
            price = float(after.band_costs[index])
            yield BillItem("band", network.link_labels[index], int(more) * kept, price)
    yield from bill(after, added)
    if _is_upgraded(before.network, network):
        yield BillItem("channel upgrade", None, kept_pairs, build.channel_upgrade)
    if build.transponder or any(mode.cost for mode in network.modes):
        owned = _transponders(before)
        for mode, (key, count) in enumerate(_transponders(after).items()):
            yield transponder_item(after, mode, count - owned.get(key, 0))


def _is_upgraded(before: Network, after: Network) -> bool:
    """Return whether lit pairs need other filters: for more channels, or for finer slots."""
    if after.bands:
        return after.slot_ghz < before.spacing_ghz
    return after.wavelengths > before.wavelengths


def _transponders(scenario: Scenario) -> dict[str | None, int]:
    """Return the services' transponders by mode. The one at the line rate has no name."""
    circuits, lightpaths = Inventory(scenario).circuits(), None
    if modes := scenario.network.modes:
        lightpaths = standing(scenario).assignment.lightpaths
    counts = transponders_for(scenario, circuits, lightpaths).sum(axis=0).tolist()
    names: list[str | None] = [mode.name for mode in modes]
    return dict(zip(names or [None], counts, strict=True))
