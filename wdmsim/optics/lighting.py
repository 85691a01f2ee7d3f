"""What lighting one more band does to the lightpaths that are already there."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from wdmsim.model.assignment import Assignment
from wdmsim.model.bands import bands_of
from wdmsim.model.network import Link
from wdmsim.model.optics import of_band
from wdmsim.model.scenario import Scenario
from wdmsim.optics.budgets import Budgets
from wdmsim.optics.line import LineSystem
from wdmsim.optics.span import decibels


@dataclass(frozen=True)
class LostMargin:
    lightpath: int  # its index in the assignment
    before_db: float
    after_db: float  # negative


def with_bands(scenario: Scenario, lit: np.ndarray) -> Scenario:
    """Return the scenario with the bands of a Boolean [link, band] table lit as well.

    A measured link's noise grows in the proportion that its spans would give, and stays as it is
    if its length is unknown.
    """
    links = list(scenario.network.links)
    for index, link in enumerate(links):
        if link.bands is not None:
            bands = tuple(sorted({*link.bands, *np.flatnonzero(lit[index]).tolist()}))
            if len(bands) > len(link.bands):
                links[index] = _remeasured(scenario, link, replace(link, bands=bands))
    return replace(scenario, network=replace(scenario.network, links=tuple(links)))


def _remeasured(scenario: Scenario, link: Link, lit: Link) -> Link:
    if not (link.optics and link.optics.gsnr_db is not None and link.km and link.bands):
        return lit
    today, then = (LineSystem(scenario.network, own, scenario.optics) for own in (link, lit))
    stated = {}
    for index, band in enumerate(bands_of(scenario.network)):
        if (db := of_band(link.optics.gsnr_db, band.name)) is not None:
            if index in link.bands:
                growth = then.computed_noise[index] / today.computed_noise[index]
                db = -float(decibels(np.expm1(today.noise[index] * growth)))
            stated[band.name] = db
    return replace(lit, optics=link.optics.model_copy(update={"gsnr_db": stated}))


def margins_lost(
    scenario: Scenario, assignment: Assignment, band: int, links: Iterable[int]
) -> list[LostMargin]:
    """Return the lightpaths that have their margin today, but not with a band lit on these links.

    The worst comes first.
    """
    budgets, network, lightpaths = Budgets(scenario), scenario.network, assignment.lightpaths
    lit = np.zeros(budgets.noise.shape, dtype=bool)
    lit[list(links), band] = True
    noise = Budgets(with_bands(scenario, lit)).noise
    routes, bands = lightpaths.routes, network.band_of()[lightpaths.wavelengths]

    def margins(noise: np.ndarray) -> np.ndarray:
        added = noise[routes.arcs >> 1, bands[routes.owners]]
        return budgets.margin_db(np.bincount(routes.owners, added, len(routes)), lightpaths.modes)

    before, after = margins(budgets.noise), margins(noise)
    lost = np.flatnonzero((before >= 0) & (after < 0))
    lost = lost[np.argsort(after[lost], kind="stable")].tolist()
    return [LostMargin(index, float(before[index]), float(after[index])) for index in lost]
