"""What it costs to get from one scenario's network to another's."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict

import numpy as np

from wdmsim.errors import InputError
from wdmsim.loading import load
from wdmsim.model.lightpaths import NOBODY
from wdmsim.model.network import Network
from wdmsim.model.resources import per_link
from wdmsim.model.scenario import Scenario
from wdmsim.provision.bill import BillItem, StockPart, equipment_for, link_bill, part_item
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.standing import standing
from wdmsim.studies.matching import match_links
from wdmsim.text import LARGE_SUM, figure


def extra_bill(base: Scenario, other: Scenario) -> list[BillItem]:
    """Return what the other has and the base lacks, at the other's prices.

    What the base has is installed, so an option that does without it gets nothing back.
    """
    return [item for item in _purchases(base, other) if item.count > 0]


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


def rounded_money(amount: float, scenario: Scenario) -> str:
    """Return an amount as `money` does, but a large one without its fraction."""
    return money(round(amount) if amount >= LARGE_SUM else amount, scenario)


def amount_with_unit(amount: float, scenario: Scenario) -> str:
    """As `money`, for a sentence that does not say that it is a cost."""
    text = money(amount, scenario)
    return text if scenario.build.currency else f"{text} cost unit{'s' * (text != '1')}"


def _purchases(before: Scenario, after: Scenario) -> Iterator[BillItem]:
    network, build = after.network, after.build
    lit, bands = np.zeros((2, len(network.links)), dtype=np.int64)
    unbuilt = set(range(len(network.links)))
    for link, same in match_links(before.network, network).items():
        lit[link], bands[link] = before.network.links[same].fibers, before.bands_lit[same]
        if same not in before.network.unbuilt:
            unbuilt.remove(link)
    pairs = per_link(network, network.fibers)
    kept = np.minimum(lit, pairs)
    built = sorted(unbuilt - network.unbuilt)
    yield from link_bill(after, built, (after.bands_lit - bands) * kept, pairs - lit)
    if _is_upgraded(before.network, network):
        yield BillItem("channel upgrade", None, int(kept.sum()), build.channel_upgrade)
    if build.transponder or any(mode.cost for mode in network.modes):
        before = _installed(before, after)
        owned = {_model(before, part): count for part, count in _equipment(before).items()}
        for part, count in _equipment(after).items():
            yield part_item(after, part, count - owned.get(_model(after, part), 0))


def _installed(before: Scenario, after: Scenario) -> Scenario:
    """Return the base as an option sees it. Modes that it merely stops buying stay installed."""
    if not {*after.network.modes} < {*before.network.modes} or not after.network.modes:
        return before
    try:
        return load(before, {"equipment.modes": list(map(asdict, after.network.modes))})
    except InputError:  # the base cannot do without them, so its circuits are rebuilt
        return before


def _is_upgraded(before: Network, after: Network) -> bool:
    """Return whether lit pairs need other filters: for more channels, or for finer slots."""
    if after.bands:
        return after.slot_ghz < before.spacing_ghz
    return after.wavelengths > before.wavelengths


def _equipment(scenario: Scenario) -> Counter[StockPart]:
    """Return the services' transponders and regenerators, over all sites together."""
    circuits, lightpaths, parts = Inventory(scenario).circuits(), None, Counter[StockPart]()
    if scenario.network.modes or scenario.network.regenerates:
        today = standing(scenario).assignment
        circuits, lightpaths = today.circuits, today.lightpaths
    for part, count in equipment_for(scenario, circuits, lightpaths).items():
        parts[part._replace(site=NOBODY)] += count
    return parts


def _model(scenario: Scenario, part: StockPart) -> tuple:
    """Return what makes two scenarios' parts the same: their modes' names and rates."""
    modes = (scenario.transceivers.modes[m] for m in (part.incoming, part.mode) if m != NOBODY)
    return part.share, *((mode.name, mode.gbps) for mode in modes)
