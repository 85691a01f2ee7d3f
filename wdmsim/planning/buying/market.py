"""What a plan can buy on each link, and what that costs in each period."""

import math
from dataclasses import replace
from functools import cached_property
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from wdmsim.model.bands import bands_of
from wdmsim.model.limits import MAX_FIBERS
from wdmsim.model.scenario import Scenario
from wdmsim.optics.lighting import with_bands
from wdmsim.optics.reach import reach_of
from wdmsim.provision.money import discounts, leases, price_levels


class Lines(NamedTuple):
    """The state of the links. A plan's has the period as its first axis."""

    pairs: np.ndarray  # int64 [link]
    bands: np.ndarray  # bool [link, band]: lit, on all the link's pairs

    def copy(self) -> "Lines":
        return Lines(self.pairs.copy(), self.bands.copy())


class Periods(NamedTuple):
    """The steps of a plan. A quarter has several if circuits both start and end within it."""

    days: np.ndarray  # from the start: when each period's first circuit starts
    quarters: np.ndarray  # in which its purchases are paid for
    years: np.ndarray  # of those quarters
    free: np.ndarray  # [period, link]: the pairs that are lit at no cost


class LineMarket:
    """A scenario's links and prices, over some periods or else for today alone.

    Capacity is counted in *rows*: the slots of each resource in each band, and then the
    regenerators of each site.
    """

    def __init__(
        self, scenario: Scenario, steps: Periods | None = None, headroom: float = 0.0
    ) -> None:
        """No new circuit takes the last slots of a band, if they are within its `headroom`."""
        self.headroom = headroom
        self.scenario, self.network, self.steps = scenario, scenario.network, steps
        quarters, links = steps.quarters if steps else np.zeros(1, np.int64), self.network.links
        self.periods, count = len(quarters), quarters[-1] + 1
        self.edges = np.cumsum([0, *(band.slots for band in bands_of(self.network))])
        self.band_count = len(self.edges) - 1
        today = np.array([link.fibers for link in links], dtype=np.int64)
        self.free = steps.free if steps else today[None]
        dark = [MAX_FIBERS if link.dark_pairs is None else link.dark_pairs for link in links]
        self.limits = np.maximum(np.minimum(today + dark, MAX_FIBERS), today)
        every = range(self.band_count)
        self.lit = np.array([[k.bands is None or b in k.bands for b in every] for k in links])
        self.build_costs = np.array([link.build_cost * link.candidate for link in links], float)
        self.levels = price_levels(scenario, count)[quarters]
        self.weights = discounts(scenario, count)[quarters] * self.levels  # of a purchase
        rents = discounts(scenario, count)[:, None] * leases(scenario, count)
        self.leases = rents[quarters] * (np.diff(quarters, append=count) > 0)[:, None]
        self.link_of = self.network.per_resource(np.arange(len(links)))  # of each resource

    @cached_property
    def holding(self) -> np.ndarray:
        """The weight of owning something in each period. From t on, they add up to `weights[t]`."""
        return self.weights - np.append(self.weights[1:], 0)

    @property
    def times_matter(self) -> bool:
        """Whether buying later costs less."""
        return bool(self.holding[:-1].any() or self.leases.any())

    @cached_property
    def ready(self) -> int:
        """The first period for which an order placed today arrives in time."""
        lead_days = math.ceil(round(self.scenario.build.lead_time, 6))
        return int((self.steps.days < lead_days).sum()) if self.steps else 0

    @property
    def years(self) -> np.ndarray:
        """The year in which each period's purchases are paid for."""
        return self.steps.years if self.steps else np.zeros(1, np.int64)

    @cached_property
    def budgets(self) -> dict[int, float]:
        """The most to spend in each year of the plan that has a limit."""
        years = self.years.tolist() if self.steps else []
        return {year: most for year, most in self.scenario.build.budget.items() if year in years}

    @cached_property
    def opened(self) -> Scenario:
        """The scenario with every candidate built and every band lit."""
        return self.scenario_with(Lines(self.limits, np.ones_like(self.lit)))

    @cached_property
    def usable(self) -> np.ndarray:
        """By [resource, wavelength], what is not reserved."""
        usable = self.opened.network.usable().copy()
        for first, end in pairwise(self.edges.tolist()):
            usable[:, end - int(self.headroom * (end - first)) : end] = False
        return usable

    @cached_property
    def slots(self) -> np.ndarray:
        """The usable slots of one fiber, by [resource, band]."""
        return np.add.reduceat(self.usable.astype(np.int64), self.edges[:-1], axis=1)

    @cached_property
    def regenerators(self) -> np.ndarray:
        """The most at each site; 0 everywhere if no signal could need one."""
        return self.network.regenerator_limits if self.network.regenerates else self._none

    @property
    def row_count(self) -> int:
        return self.slots.size + len(self.network.sites)

    @cached_property
    def slot_prices(self) -> np.ndarray:
        """By row, about what one more slot costs. None is 0, so that short routes win ties."""
        bands = np.maximum(self.lit.sum(axis=1), 1)
        pair = (self.pair_prices + self.build_costs / 2) / bands
        prices = np.where(self.lit, pair[:, None], (pair + self.scenario.band_costs)[:, None])
        prices = prices[self.link_of] / np.maximum(self.slots, 1)
        return np.append(prices.ravel(), self._none)

    @cached_property
    def pair_prices(self) -> np.ndarray:
        """A pair's price with about half of its lease, and never quite 0: to choose by."""
        prices = self.scenario.pair_costs + self.leases.sum(axis=0) / 2 / self.weights.mean()
        return np.maximum(prices, 1e-6 * (prices.max() or 1))

    def today(self) -> Lines:
        """Return the lines of every period, with nothing bought."""
        return Lines(self.free.copy(), np.tile(self.lit, (self.periods, 1, 1)))

    def lines_for(self, *hops: np.ndarray) -> Lines:
        """Return the latest lines that give each hop its (period, link, band, fiber)."""
        (starts, links, bands, fibers), (needed, lit) = hops, self.today()
        np.maximum.at(needed, (starts, links), fibers.astype(np.int64) + 1)
        lit[starts, links, bands] = True
        bought = np.maximum.accumulate(needed - self.free)
        return Lines(np.minimum(self.free + bought, self.limits), np.logical_or.accumulate(lit))

    def worth(self, lines: Lines, free: np.ndarray) -> np.ndarray:
        """Return by link what these lines cost at today's prices, beyond the `free` pairs."""
        scenario, more = self.scenario, lines.bands.sum(axis=-1) - self.lit.sum(axis=-1)
        pairs = scenario.pair_costs * (lines.pairs - free) + self.build_costs * (lines.pairs > 0)
        return pairs + scenario.band_costs * lines.pairs * more

    def final_cost(self, lines: Lines) -> float:
        """Return what the last period's lines cost at the prices to choose by."""
        rent = (self.pair_prices - self.scenario.pair_costs) @ (lines.pairs - self.free[-1])
        return float(self.worth(lines, self.free[-1]).sum() + rent)

    def present_cost(self, lines: Lines) -> float:
        """Return the net present cost of a plan's lines, with their leases."""
        rent = (self.leases * (lines.pairs - self.free)).sum()
        return float(self.holding @ self.worth(lines, self.free).sum(axis=1) + rent)

    def overdue(self, lines: Lines) -> int:
        """Return for how many periods, before the lead time is over, something has been bought."""
        bought = (lines.pairs > self.free).any(axis=1) | (lines.bands != self.lit).any(axis=(1, 2))
        return int(bought[: self.ready].sum())

    def scenario_with(self, lines: Lines) -> Scenario:
        """Return the scenario with these bands lit, and each candidate built that has a pair."""
        scenario = self.scenario
        if (lines.bands != self.lit).any():
            scenario = with_bands(scenario, lines.bands)
        if not any(lines.pairs[link] for link in self.network.unbuilt):
            return scenario
        links = tuple(
            replace(link, candidate=False) if link.candidate and pairs else link
            for link, pairs in zip(scenario.network.links, lines.pairs.tolist(), strict=True)
        )
        return replace(scenario, network=replace(scenario.network, links=links))

    @property
    def bands_interfere(self) -> bool:
        """Whether lighting a band may take a lightpath in another past its margin."""
        return self.network.limits_quality and not self.lit.all()

    def lengths(self, allowed: np.ndarray, worst: bool = True) -> np.ndarray:
        """Return by [link, band, limit] the most, or the least, that each link adds to a signal.

        That is over all the ways in which some of the `allowed` [link, band] may be lit.
        """
        if not self.bands_interfere:
            lengths = reach_of(self.scenario).lengths
            return np.ascontiguousarray(np.broadcast_to(lengths, (*self.lit.shape, 3)))
        found, seen = np.zeros((*self.lit.shape, 3), np.int64), np.zeros_like(self.lit)
        for lit, lengths in self.lightings:
            counts = lit & (allowed | self.lit | ~lit).all(axis=1, keepdims=True)
            both = (np.maximum if worst else np.minimum)(found, lengths)
            found[counts] = np.where(seen[..., None], both, lengths)[counts]
            seen |= counts
        return np.where(seen[..., None], found, self.lightings[-1][1])

    @cached_property
    def lightings(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each set of bands, what is lit once every link has those too, and its lengths."""
        choices = ([False] if everywhere else [False, True] for everywhere in map(all, self.lit.T))
        tables = [self.lit | np.array(more) for more in product(*choices)]
        return [(lit, reach_of(with_bands(self.scenario, lit)).lengths) for lit in tables]

    @property
    def _none(self) -> np.ndarray:
        return np.zeros(len(self.network.sites))
