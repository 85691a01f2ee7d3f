"""Options as the arrays that the search for slots reads."""

from collections.abc import Sequence
from functools import cached_property
from math import gcd

import numpy as np

from wdmsim.model.lightpaths import ANY
from wdmsim.planning.buying.cells import BLOCKED, FREE, NONE, Menu
from wdmsim.planning.buying.options import Option, Outfitter, Way, way_of

_WASTE = 2.0  # the ejections that are as bad as wasting a usual circuit's capacity
_MOST_WASTE = 6.0


class MenuLayout:
    """A menu of options, and the spectrum that is left for them.

    A *cell* is as many slots as every width and edge is a multiple of. A site with few
    regenerators counts as one more resource, with a cell for each.
    """

    def __init__(
        self,
        outfitter: Outfitter,
        options: Sequence[Sequence[Option]],
        prices: np.ndarray,
        any_band: bool = True,
    ) -> None:
        """`options` go by kind. Unless they may take `any_band`, each keeps those that it has."""
        self.outfitter, market, workload = outfitter, outfitter.market, outfitter.workload
        known = market.scenario.transceivers
        most = (known.carriers(workload.circuits["gbps"], int(known.gbps.argmin())) * 2).sum()
        scarce = np.flatnonzero((market.regenerators > 0) & (market.regenerators < most)).tolist()
        self.stores = {site: len(market.link_of) + n for n, site in enumerate(scarce)}
        self.options, self._places = list[Option](), list[dict[tuple, int]]()
        priced, usual, counts, listed = list[float](), list[float](), [], prices.tolist()
        for own in options:
            slots = {o: sum(listed[row] * n for row, n in outfitter.rows(o)) for o in own}
            best: dict[tuple, tuple[float, Option]] = {}
            for price, option in sorted((outfitter.cost(o) + p, o) for o, p in slots.items()):
                best.setdefault(_outline(option) if any_band else option, (price, option))
            self._places.append({key: len(self.options) + n for n, key in enumerate(best)})
            self.options += [option for _, option in best.values()]
            priced += [price - next(iter(best.values()))[0] for price, _ in best.values()]
            usual.append(min(slots.values(), default=0.0))
            counts.append(len(best))
        typical = np.mean(usual or [0]) or 1
        waste = _WASTE * np.array(priced) / typical
        self.sizes = np.clip(np.array(usual) / typical, 0.05, 20)  # by kind, against a usual one
        self.unit = self._unit()
        self.menu = self._menu(counts, waste / (1 + waste / _MOST_WASTE), any_band)

    def place_of(self, kind: int, option: Option) -> int:
        """Return where one of a kind's options stands in the menu, in whichever bands."""
        return self._places[kind][_outline(option)]

    def place_on(self, kind: int, way: Way) -> int:
        """Return where a kind's best option on these routes stands in the menu, or NONE."""
        places = self._places[kind].values()
        return next((place for place in places if self._ways[place] == way), NONE)

    @cached_property
    def _ways(self) -> list[Way]:
        return list(map(way_of, self.options))

    def holders(self, fibers: int) -> np.ndarray:
        """Return so many fibers of each resource, with only the installed circuits on them."""
        market, workload, unit = self.outfitter.market, self.outfitter.workload, self.unit
        real, cells = len(market.link_of), market.edges[-1] // unit
        shape = real + len(self.stores), fibers, len(workload.epochs), cells
        holders = np.full(shape, FREE, dtype=np.int32)
        holders[:real] = np.where(market.usable[:, ::unit], FREE, BLOCKED)[:, None, None]
        installed, routes = workload.installed, workload.installed.routes
        resources, owners = self.outfitter.resources[routes.arcs], routes.owners
        for epoch, period in enumerate(workload.epochs.tolist()):
            alive = workload.ends[installed.circuits[owners]] > period
            for offset in range(0, installed.widths.max(initial=0), unit):
                hops = alive & (installed.widths[owners] > offset)
                taken = (installed.wavelengths[owners[hops]] + offset) // unit
                holders[resources[hops], installed.fibers[hops], epoch, taken] = BLOCKED
            for site, store in self.stores.items():
                room = market.regenerators[site] - workload.held[period, market.slots.size + site]
                taken = np.arange(fibers * cells).reshape(fibers, cells) >= room
                holders[store, taken.nonzero()[0], epoch, taken.nonzero()[1]] = BLOCKED
        return holders

    @property
    def store_fibers(self) -> np.ndarray:
        """How many fibers it takes to hold the cells of each site's regenerators."""
        market = self.outfitter.market
        cells = market.edges[-1] // self.unit
        return np.ceil(market.regenerators[list(self.stores)] / cells).astype(np.int64)

    def _unit(self) -> int:
        market, installed = self.outfitter.market, self.outfitter.workload.installed
        segments = (s for option in self.options for chain in option for s in chain)
        sizes = {n for s in segments for n in (s.width, max(s.wavelength, 0))}
        reserved = np.flatnonzero(np.diff(market.usable, axis=1).any(axis=0)) + 1
        edges = np.concatenate([market.edges, reserved, installed.wavelengths, installed.widths])
        return gcd(*sizes, *np.unique(edges).tolist())

    def _menu(self, counts: list[int], waste: np.ndarray, any_band: bool) -> Menu:
        outfitter, unit = self.outfitter, self.unit
        market, tails = outfitter.market, outfitter.network.tails
        runs, hops, widths, pins, bands, resources = [0], [0], [], [], [], list[int]()
        own, every = np.eye(market.band_count, dtype=bool), np.ones(market.band_count, dtype=bool)
        resource_of = outfitter.resources.tolist()
        for option in self.options:
            for segment in (segment for chain in option for segment in chain):
                resources += [resource_of[arc] for arc in segment.route]
                hops.append(len(resources))
                widths.append(segment.width // unit)
                pins.append(NONE if segment.wavelength == ANY else segment.wavelength // unit)
                free = any_band and market.band_count > 1
                bands.append(outfitter.bands_for(*segment[:2]) if free else own[segment.band])
            for segment in (segment for chain in option for segment in chain[1:]):
                if (store := self.stores.get(int(tails[segment.route[0]]))) is not None:
                    for _ in range(segment.carriers):
                        resources.append(store)
                        hops.append(len(resources))
                        widths.append(1)
                        pins.append(NONE)
                        bands.append(every)
            runs.append(len(widths))
        costs = np.array(list(map(outfitter.cost, self.options)), float) * outfitter.chooses
        return Menu(
            np.cumsum([0, *counts]),
            np.array(runs),
            costs,
            waste,
            np.array(hops),
            np.array(widths, np.int64),
            np.unique(widths, return_inverse=True)[1].astype(np.int64),
            np.array(pins, np.int64),
            np.array(bands, bool).reshape(-1, market.band_count),
            np.array(resources, np.int64),
            market.edges // unit,
        )


def _outline(option: Option) -> tuple:
    return tuple((segment.route, segment.mode) for chain in option for segment in chain)
