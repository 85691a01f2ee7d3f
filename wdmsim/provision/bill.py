"""The one way in which equipment is counted and priced."""

import datetime
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from wdmsim.model.lightpaths import NOBODY, Lightpaths
from wdmsim.model.network import Network
from wdmsim.model.routes import Routes, spans
from wdmsim.model.scenario import Scenario
from wdmsim.optics.signals import Signals
from wdmsim.text import counted

Kind = Literal["new link", "fiber pairs", "band", "channel upgrade", "transponders", "regenerators"]

EQUIPMENT: tuple[Kind, ...] = ("transponders", "regenerators")  # all else is bought for links

_NOUNS: dict[Kind, str] = {
    "new link": "new link",
    "fiber pairs": "fiber pair",
    "band": "band upgrade",
    "transponders": "transponder",
    "regenerators": "regenerator",
}


class StockPart(NamedTuple):
    """A kind of equipment at a site: a transponder, or a regenerator of one outgoing carrier."""

    site: int
    mode: int
    incoming: int = NOBODY  # the mode that a regenerator receives
    share: float = 1.0  # the carriers that it receives for each that it sends


@dataclass(frozen=True)
class BillItem:
    """A line of a bill."""

    kind: Kind
    place: str | None  # a link or a site; None for the whole network
    count: int
    unit_cost: float
    date: datetime.date | None = None  # when it is needed
    mode: str | None = None  # of equipment, where the scenario states modes
    link: int | None = None  # the index of a place that is a link

    @property
    def cost(self) -> float:
        return self.count * self.unit_cost

    def to_dict(self) -> dict[str, Any]:
        """Return it as the JSON of a comparison lists it."""
        return {"kind": self.kind, "link": self.place, "count": self.count, "cost": self.cost}

    def entry(self) -> dict[str, Any]:
        """Return it as the JSON of a plan lists it."""
        own = {"kind": self.kind, "place": self.place, "count": self.count, "mode": self.mode}
        dated = {"date": self.date.isoformat()} if self.date else {}
        return own | {"unit_cost": self.unit_cost, "cost": total([self])} | dated


def bill(
    scenario: Scenario,
    pairs: np.ndarray | None = None,
    equipment: Mapping[StockPart, int] | None = None,
    date: datetime.date | None = None,
) -> list[BillItem]:
    """Return the items for so many pairs on each link, and for this equipment."""
    network, items = scenario.network, []
    for link, count in _counted(pairs):
        price = float(scenario.pair_costs[link])
        items.append(
            BillItem("fiber pairs", network.link_labels[link], count, price, date, link=link)
        )
    parts = sorted(equipment.items(), key=lambda e: e[0].incoming != NOBODY) if equipment else []
    return items + [part_item(scenario, part, count, date) for part, count in parts]


def line_bill(
    before: Scenario, after: Scenario, lit: np.ndarray, added: np.ndarray
) -> list[BillItem]:
    """Return the items that take the same links from one scenario's state to the other's.

    A new band is paid for on each of the `lit` pairs, and the `added` ones come with all bands.
    """
    built = sorted(before.network.unbuilt - after.network.unbuilt)
    return link_bill(after, built, (after.bands_lit - before.bands_lit) * lit, added)


def link_bill(
    scenario: Scenario, built: Iterable[int], bands: np.ndarray, pairs: np.ndarray
) -> list[BillItem]:
    """Return the items for building these links, and for so many bands and pairs on each link."""
    network, items = scenario.network, []
    for link in built:
        price = network.links[link].build_cost
        items.append(BillItem("new link", network.link_labels[link], 1, price, link=link))
    for link, count in _counted(bands):
        price = float(scenario.band_costs[link])
        items.append(BillItem("band", network.link_labels[link], count, price, link=link))
    return items + bill(scenario, pairs)


def part_item(
    scenario: Scenario, part: StockPart, count: int, date: datetime.date | None = None
) -> BillItem:
    """Return the item for so many of a part. One at the site NOBODY is for the whole network."""
    network, modes = scenario.network, scenario.transceivers.modes
    names = dict.fromkeys(modes[mode].name for mode in (part.incoming, part.mode) if mode != NOBODY)
    return BillItem(
        EQUIPMENT[part.incoming != NOBODY],
        None if part.site == NOBODY else network.site_names[part.site],
        count,
        part_price(scenario, part),
        date,
        " to ".join(names) if network.modes else None,
    )


def part_price(scenario: Scenario, part: StockPart) -> float:
    """Return the price of one. A regenerator costs the ends on both of its sides."""
    received = 0.0 if part.incoming == NOBODY else part.share * end_price(scenario, part.incoming)
    return end_price(scenario, part.mode) + received


def end_price(scenario: Scenario, mode: int) -> float:
    """Return the price of one carrier at one end."""
    return scenario.end_cost(scenario.transceivers.modes[mode])


def watts(scenario: Scenario, equipment: Mapping[StockPart, int]) -> float:
    """Return the power that this equipment draws. A mode that states none counts as 0."""
    own = [mode.watts or 0.0 for mode in scenario.transceivers.modes]
    return sum(
        count * (own[part.mode] + (part.incoming != NOBODY) * part.share * own[part.incoming])
        for part, count in equipment.items()
    )


def total(items: Iterable[BillItem]) -> float:
    """Return the sum of the costs, without rounding dust."""
    return float(f"{sum(item.cost for item in items):.12g}")


def quantity(items: Iterable[BillItem], kind: Kind) -> int:
    return sum(item.count for item in items if item.kind == kind)


def itemised(items: Sequence[BillItem]) -> str:
    """Return how many there are of each kind, as "2 fiber pairs and 40 transponders"."""
    counts = ((quantity(items, kind), noun) for kind, noun in _NOUNS.items())
    *first, last = (counted(count, noun) for count, noun in counts if count)
    return " and ".join(filter(None, [", ".join(first), last]))


def transponders_at(
    network: Network, a: np.ndarray, z: np.ndarray, counts: np.ndarray | None = None
) -> np.ndarray:
    """Return the transponders that each site needs for `counts` lightpaths between these ends.

    A transponder sends one lightpath and receives one, so with simplex lightpaths a site needs
    the larger of the two numbers.
    """
    sent, received = (np.bincount(end, counts, len(network.sites)) for end in (a, z))
    return (np.maximum(sent, received) if network.simplex else sent + received).astype(np.int64)


def equipment_for(
    scenario: Scenario, circuits: np.ndarray, lightpaths: Lightpaths | None = None
) -> Counter[StockPart]:
    """Return the transponders and the regenerators of these circuit records."""
    parts = transponder_parts(transponders_for(scenario, circuits, lightpaths))
    if lightpaths is not None and len(later := np.flatnonzero(lightpaths.segments)):
        routes, gbps = lightpaths.routes, circuits["gbps"][lightpaths.circuits[later]]
        sites = scenario.network.tails[routes.arcs[routes.starts[later]]]
        modes = lightpaths.modes[later - 1], lightpaths.modes[later]
        parts.update(regenerator_parts(scenario, sites, gbps, *modes))
    return parts


def transponder_parts(counts: np.ndarray) -> Counter[StockPart]:
    """Return the parts of a [site, mode] table of transponders."""
    cells = _counted(counts.ravel())
    return Counter({StockPart(*divmod(cell, counts.shape[1])): count for cell, count in cells})


def regenerator_parts(
    scenario: Scenario, sites: np.ndarray, gbps: np.ndarray, incoming: np.ndarray, modes: np.ndarray
) -> Counter[StockPart]:
    """Return a regenerator for each carrier of the segments that start at these sites."""
    received, sent = (scenario.transceivers.carriers(gbps, own) for own in (incoming, modes))
    columns = (column.tolist() for column in (sites, modes, incoming, received / sent, sent))
    parts = Counter[StockPart]()
    for site, mode, before, share, count in sorted(zip(*columns, strict=True)):
        parts[StockPart(site, mode, before, share)] += count
    return parts


def transponders_for(
    scenario: Scenario, circuits: np.ndarray, lightpaths: Lightpaths | None = None
) -> np.ndarray:
    """Return by [site, mode] a transponder for each carrier at each end of these circuits' legs.

    A leg that has none of these `lightpaths` counts in its narrowest mode.
    """
    network, sizes = scenario.network, 1 + circuits["protected"]
    if not scenario.is_flexible:
        return transponders_at(network, circuits["a"], circuits["z"], sizes)[:, None]
    owners, legs = circuits.repeat(sizes), spans(0 * sizes, sizes.astype(np.int64))
    modes = np.tile(Signals.of(scenario, owners, legs).on(Routes.none(len(owners)))[0], (2, 1))
    if lightpaths is not None:
        places = (sizes.cumsum() - sizes)[lightpaths.circuits] + lightpaths.legs
        first = lightpaths.segments == 0
        for end, chosen in enumerate((first, np.roll(first, -1))):
            modes[end, places[chosen]] = lightpaths.modes[chosen]
    return transponders_by_mode(scenario, owners["a"], owners["z"], owners["gbps"], *modes)


def transponders_by_mode(
    scenario: Scenario,
    a: np.ndarray,
    z: np.ndarray,
    gbps: np.ndarray,
    modes_at_a: np.ndarray,
    modes_at_z: np.ndarray,
) -> np.ndarray:
    """Return by [site, mode] a transponder for each carrier at each end of these legs."""
    network, known = scenario.network, scenario.transceivers
    sent, received = np.zeros((2, len(network.sites), len(known.modes)), dtype=np.int64)
    for counts, sites, modes in (sent, a, modes_at_a), (received, z, modes_at_z):
        np.add.at(counts, (sites, modes), known.carriers(gbps, modes) * (modes != NOBODY))
    return np.maximum(sent, received) if network.simplex else sent + received


def _counted(counts: np.ndarray | None) -> list[tuple[int, int]]:
    return [] if counts is None else [(i, int(counts[i])) for i in np.flatnonzero(counts).tolist()]
