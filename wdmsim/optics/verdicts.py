"""Which modes work on which routes, with what margin, and where they are regenerated."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wdmsim.model.routes import Routes
from wdmsim.optics.budgets import Budgets
from wdmsim.optics.reach import Reach


@dataclass(frozen=True, eq=False)
class Verdicts:
    """How each mode fares on some routes. The arrays go by [route, band, mode]."""

    works: np.ndarray  # bool
    margin_db: np.ndarray  # on its worst segment; NaN if it does not work, or states no OSNR
    regenerated: np.ndarray  # bool [route, band, mode, hop]: at the site where that hop starts

    @cached_property
    def regenerators(self) -> np.ndarray:
        return self.regenerated.sum(axis=-1)


def judge(reach: Reach, budgets: Budgets, routes: Routes) -> Verdicts:
    """Try every mode in every band on each route. A signal keeps its mode and band throughout."""
    lit = np.isfinite(budgets.noise_on(routes)) & (routes.hops > 0)[:, None]
    works = lit[..., None] & budgets.fits_band
    regenerated = np.zeros((*works.shape, routes.hops.max(initial=0)), dtype=bool)
    worst = np.zeros(works.shape)
    hops = np.arange(len(routes.arcs)) - routes.starts[routes.owners]
    for band in range(len(budgets.bands)):
        alone = replace(reach, lengths=reach.lengths[:, [band]]) if reach.quality else reach
        counts, starts = alone.regenerations(routes)
        works[:, band] &= np.isfinite(counts)
        regenerated[routes.owners, band, :, hops] = starts
        noise = budgets.noise[routes.arcs >> 1, band]
        for mode in range(len(budgets.modes)):
            firsts = np.flatnonzero(starts[:, mode] | (hops == 0))
            on_segments = np.add.reduceat(noise, firsts)
            np.maximum.at(worst[:, band, mode], routes.owners[firsts], on_segments)
    margin_db = np.where(works, np.maximum(budgets.margin_db(worst), 0), np.nan)
    return Verdicts(works, margin_db, regenerated & works[..., None])
