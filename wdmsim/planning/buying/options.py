"""The options of a circuit: for each leg a route, cut into segments with a mode and a band each."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from wdmsim.model.lightpaths import ANY
from wdmsim.model.routes import Route
from wdmsim.optics.reach import NO_BUDGET, reach_of
from wdmsim.planning.buying.chains import Tariff, Terrain, cheapest_chain
from wdmsim.planning.buying.workload import CircuitKind, LegTerms, Workload
from wdmsim.provision.bill import StockPart, end_price

Way = tuple[Route, ...]  # a route for each leg


class SegmentPlan(NamedTuple):
    """What is to be one lightpath."""

    route: Route
    mode: int
    band: int
    width: int
    carriers: int
    wavelength: int = ANY  # to which it is pinned


Chain = tuple[SegmentPlan, ...]
Option = tuple[Chain, ...]  # by leg


def way_of(option: Option) -> Way:
    return tuple(sum((segment.route for segment in chain), ()) for chain in option)


class Outfitter:
    """Turns routes into options, on links that add these `lengths` and may have these bands."""

    def __init__(self, workload: Workload, allowed: np.ndarray, lengths: np.ndarray) -> None:
        self.workload, self.market, self.allowed = workload, (market := workload.market), allowed
        self.network, transceivers = market.network, market.scenario.transceivers
        self.budgets = reach_of(market.scenario).budgets
        self.lengths = lengths * (self.budgets < NO_BUDGET).any(axis=0)
        self.end_prices = np.array(
            [end_price(market.scenario, mode) for mode in range(len(transceivers.modes))], float
        )
        # With one mode and no regenerator, every option of a circuit takes the same equipment.
        self.chooses = bool(len(transceivers.modes) > 1 or market.regenerators.any())
        # The part of its equipment's price that a circuit surely costs. Simplex ones share ends.
        self.share = self.chooses * (0.5 if self.network.simplex else 1.0)
        open_bands = (allowed & (market.limits > 0)[:, None])[market.link_of] & (market.slots > 0)
        self._closed = np.where(np.append(open_bands, market.regenerators > 0), 0, np.inf)
        self.resources = self.network.resources_of(np.arange(2 * len(market.limits)))
        self._resources: list[int] = self.resources.tolist()
        self._tails: list[int] = self.network.tails.tolist()
        self._tariffs: dict[tuple, Tariff] = {}

    def terrain(self, prices: np.ndarray) -> Terrain:
        """Return the network with these prices, by row."""
        slots, prices = self.market.slots, prices + self._closed
        own = prices[: slots.size].reshape(slots.shape), prices[slots.size :]
        arcs = self.network.heads.astype(np.int64), self.resources
        return Terrain(*arcs, self.lengths, self.budgets, *own, self.market.regenerators)

    def tariff(self, gbps: float, mode: int, wavelength: int = ANY, share: float = 1.0) -> Tariff:
        """Return what a signal takes, with this `share` of the price of its equipment."""
        if (key := (gbps, mode, wavelength, share)) not in self._tariffs:
            known, edges = self.market.scenario.transceivers, self.market.edges
            every, room = np.arange(len(known.modes)), np.diff(edges)
            if wavelength != ANY:
                room = np.where(edges[:-1] <= wavelength, edges[1:] - wavelength, 0)
            widths, carriers = known.widths(gbps, every)[:, None], known.carriers(gbps, every)
            suits = (widths <= room) & ((every == mode) | (mode == ANY))[:, None]
            costs = 2 * share * carriers * self.end_prices
            self._tariffs[key] = Tariff(widths * suits, carriers, costs)
        return self._tariffs[key]

    def cheapest(
        self, kind: CircuitKind, way: Way, terrain: Terrain, share: float = 1.0
    ) -> tuple[float, Option]:
        """Return the cheapest option on these routes, with its price; or infinity and none."""
        price, option = 0.0, []
        for terms, route in zip(kind.legs, way, strict=True):
            chain: list[SegmentPlan] = []
            for part, mode, wavelength in self.stretches(terms, route):
                tariff = self.tariff(kind.gbps, mode, wavelength, share)
                into, arcs = np.zeros((len(part) + 1, 3), np.int64), np.array(part)
                price += cheapest_chain(terrain, tariff, arcs, not terms.regenerators, into)
                if price == np.inf:
                    return price, ()
                steps, end, place = into.tolist(), len(part), len(chain)
                while end:
                    start, mode, band = steps[end]
                    sizes = int(tariff.widths[mode, band]), int(tariff.carriers[mode])
                    chain.insert(
                        place, SegmentPlan(part[start:end], mode, band, *sizes, wavelength)
                    )
                    end = start
                if place:
                    price += chain[place].carriers * terrain.site_prices[self._tails[part[0]]]
            option.append(tuple(chain))
        return (price, tuple(option)) if price < np.inf else (price, ())

    def stretches(self, terms: LegTerms, route: Route) -> Iterator[tuple[Route, int, int]]:
        """Yield the parts between a leg's stated regenerators, with their modes and pins."""
        if not terms.regenerators:
            yield route, terms.mode, terms.wavelength
            return
        sites, cuts = [self._tails[arc] for arc in route], [0]
        for stop in terms.regenerators:
            cuts.append(sites.index(stop.site, cuts[-1] + 1))
        stated = [(None, None), *((stop.mode, stop.wavelength) for stop in terms.regenerators)]
        for (start, end), (mode, pin) in zip(pairwise([*cuts, len(route)]), stated, strict=True):
            mode, pin = (
                (terms.mode if mode is None else mode),
                (terms.wavelength if pin is None else pin),
            )
            yield route[start:end], mode, pin

    def installed(self) -> Iterator[tuple[int, Chain]]:
        """Yield each leg of the installed circuits, with its circuit."""
        lightpaths, known = self.workload.installed, self.market.scenario.transceivers
        gbps = self.workload.circuits["gbps"][lightpaths.circuits]
        carriers, bands = known.carriers(gbps, lightpaths.modes).tolist(), self.network.band_of()
        segments = (
            SegmentPlan(route, mode, int(bands[first]), width, count, first)
            for (route, first, width, mode), count in zip(
                lightpaths.positions(), carriers, strict=True
            )
        )
        legs = zip(lightpaths.circuits.tolist(), lightpaths.legs.tolist(), segments, strict=True)
        for (circuit, _), own in groupby(legs, key=lambda leg: leg[:2]):
            yield circuit, tuple(segment for *_, segment in own)

    def cost(self, option: Option) -> float:
        """Return the price of an option's transponders and regenerators."""
        ends = self.end_prices
        return float(sum(2 * s.carriers * ends[s.mode] for chain in option for s in chain))

    def rows(self, option: Option) -> Iterator[tuple[int, int]]:
        """Yield each row of capacity that an option takes from, and how much."""
        bands, slots = self.market.band_count, self.market.slots.size
        for chain in option:
            for index, segment in enumerate(chain):
                for arc in segment.route:
                    yield self._resources[arc] * bands + segment.band, segment.width
                if index:
                    yield slots + self._tails[segment.route[0]], segment.carriers

    def parts(self, chain: Chain) -> Iterator[tuple[StockPart, int, int]]:
        """Yield a leg's equipment, each part with the side that it is on and its number.

        One transponder can serve both sides at once, if lightpaths are simplex.
        """
        yield StockPart(self._tails[chain[0].route[0]], chain[0].mode), 0, chain[0].carriers
        end = self._tails[chain[-1].route[-1] ^ 1]
        yield StockPart(end, chain[-1].mode), int(self.network.simplex), chain[-1].carriers
        for before, after in pairwise(chain):
            share = before.carriers / after.carriers
            yield (
                StockPart(self._tails[after.route[0]], after.mode, before.mode, share),
                0,
                after.carriers,
            )

    def bands_for(self, route: Route, mode: int) -> np.ndarray:
        """Return in which bands a lightpath is within its budgets."""
        links = np.array(route) >> 1
        within = (self.lengths[links].sum(axis=0) <= self.budgets[mode]).all(axis=1)
        return np.asarray(within & self.allowed[links].all(axis=0))
