"""How far each mode goes, in the whole numbers that searches add up.

Length, dispersion and noise each add along a lightpath, and its mode has a budget for each. Whole
numbers add exactly, so compiled code, NumPy and every machine agree on what is within budget.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wdmsim.model.routes import Routes
from wdmsim.model.scenario import Scenario
from wdmsim.model.transceivers import Transceivers
from wdmsim.optics.budgets import Budgets
from wdmsim.recent import RecentResults

CM, DISPERSION, NOISE = range(3)
NO_BUDGET = 2**60  # for a limit that a mode does not state
PER_PS_PER_NM, _PER_NOISE = 1e4, 2.0**40  # the units in one ps/nm, and in a noise of 1
_UNLIT = 2**48  # as a link's noise: above every stated budget, and still safe to add up


@dataclass(frozen=True, eq=False)
class Reach:
    """What each link adds and what each mode can bear. Without `quality` all bands count as one."""

    transceivers: Transceivers
    lengths: np.ndarray  # int64 [link, band, limit]
    budgets: np.ndarray  # int64 [mode, limit]
    quality: Budgets | None = None  # None: no mode is limited by noise or dispersion

    @staticmethod
    def by_km(transceivers: Transceivers) -> "Reach":
        """Return the reach of modes that only distance limits."""
        lengths = np.zeros((len(transceivers.network.links), 1, 3), dtype=np.int64)
        budgets = np.full((len(transceivers.modes), 3), NO_BUDGET)
        lengths[:, 0, CM], budgets[:, CM] = transceivers.network.cm, transceivers.reach_cm
        return Reach(transceivers, lengths, budgets)

    @cached_property
    def band_of(self) -> np.ndarray:
        """For each wavelength, its band in `lengths`."""
        return self.transceivers.network.band_of() * bool(self.quality)

    def sums(self, routes: Routes) -> np.ndarray:
        """Return the [route, band, limit] sums from end to end."""
        totals = np.zeros((len(routes.arcs) + 1, *self.lengths.shape[1:]), dtype=np.int64)
        self.lengths[routes.arcs >> 1].cumsum(axis=0, out=totals[1:])
        return np.diff(totals[routes.starts], axis=0)  # exact, even if the running total wraps

    def works(self, routes: Routes) -> np.ndarray:
        """Return by [route, band, mode] whether a lightpath needs no regenerator."""
        return np.asarray((self.sums(routes)[:, :, None] <= self.budgets).all(axis=-1))

    def regenerations(
        self, routes: Routes, allowed: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the fewest regenerators by [route, mode], and by [entry of arcs, mode] where.

        The count is infinite where the mode does not work. A signal is regenerated at the last
        site that is `allowed` (by default, by the network) and within budget in some band.
        """
        network, modes = self.transceivers.network, len(self.budgets)
        allowed = network.regenerator_limits > 0 if allowed is None else allowed
        counts, starts = np.zeros((len(routes), modes)), np.zeros((len(routes.arcs), modes), bool)
        since_start = np.zeros((len(routes), modes, *self.lengths.shape[1:]), dtype=np.int64)
        since_site, last_site = since_start[:, 0].copy(), routes.starts[:-1].copy()
        for hop in range(routes.hops.max(initial=0)):
            entries = routes.starts[going := np.flatnonzero(routes.hops > hop)] + hop
            here, added = allowed[network.tails[routes.arcs[entries]]], routes.arcs[entries] >> 1
            last_site[going[here]], since_site[going[here]] = entries[here], 0
            since_site[going] += self.lengths[added]
            since_start[going] += self.lengths[added, None]
            over = (since_start[going] > self.budgets[:, None]).any(axis=-1).all(axis=-1)
            route, mode = np.nonzero(over)
            route = going[route]
            since_start[route, mode], starts[last_site[route], mode] = since_site[route], True
            fails = (since_site[route] > self.budgets[mode, None]).any(axis=-1).all(axis=-1)
            counts[route, mode] += np.where(fails, np.inf, 1)
        return counts, starts & np.isfinite(counts)[routes.owners]

    def margins_db(self, routes: Routes, wavelengths: np.ndarray, modes: np.ndarray) -> np.ndarray:
        """Return the OSNR that each lightpath has to spare; NaN if its mode states none."""
        if not self.quality:
            return np.full(len(routes), np.nan)
        bands = self.band_of[np.minimum(wavelengths, len(self.band_of) - 1)]
        noise = self.quality.noise_on(routes)[np.arange(len(routes)), bands]
        return self.quality.margin_db(noise, modes)


_latest = RecentResults[Reach](4)


def reach_of(scenario: Scenario) -> Reach:
    """Return the reach of a scenario's modes. Raises InputError if a link's noise is unknown."""
    if not scenario.network.limits_quality:
        return Reach.by_km(scenario.transceivers)
    key = scenario.network, scenario.optics, scenario.traffic.line_rate_gbps
    if known := _latest.get(key):
        return known
    quality, by_km = Budgets(scenario), Reach.by_km(scenario.transceivers)
    lengths, budgets = by_km.lengths.repeat(len(quality.bands), axis=1), by_km.budgets
    lengths[..., DISPERSION] = np.round(quality.dispersion * PER_PS_PER_NM)[:, None]
    lengths[..., NOISE] = np.minimum(np.ceil(quality.noise * _PER_NOISE), _UNLIT)
    budgets[:, DISPERSION] = np.round(np.minimum(quality.max_dispersion, 1e14) * PER_PS_PER_NM)
    budgets[:, NOISE] = np.floor(np.minimum(quality.max_noise, 2**20) * _PER_NOISE)
    _latest.put(key, reach := Reach(scenario.transceivers, lengths, budgets, quality))
    return reach
