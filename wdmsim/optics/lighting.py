"""What lighting one more band does to the lightpaths that are already there."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from wdmsim.model.assignment import Assignment
from wdmsim.model.scenario import Scenario
from wdmsim.optics.budgets import Budgets
from wdmsim.optics.line import LineSystem


@dataclass(frozen=True)
class LostMargin:
    lightpath: int  # its index in the assignment
    before_db: float
    after_db: float  # negative


def margins_lost(
    scenario: Scenario, assignment: Assignment, band: int, links: Iterable[int]
) -> list[LostMargin]:
    """Return the lightpaths that have their margin today, but not with a band lit on these links.

    The worst comes first. A measured link's noise grows in the proportion that its spans would
    give, and stays as it is if its length is unknown.
    """
    budgets, network, lightpaths = Budgets(scenario), scenario.network, assignment.lightpaths
    noise = budgets.noise.copy()
    for index in set(links):
        link, today = network.links[index], budgets.lines[index]
        if link.bands is not None and band not in link.bands and link.km is not None:
            lit = replace(link, bands=tuple(sorted({*link.bands, band})))
            then, old = LineSystem(network, lit, scenario.optics), list(link.bands)
            noise[index, old] *= then.computed_noise[old] / today.computed_noise[old]
    routes, bands = lightpaths.routes, network.band_of()[lightpaths.wavelengths]

    def margins(noise: np.ndarray) -> np.ndarray:
        added = noise[routes.arcs >> 1, bands[routes.owners]]
        return budgets.margin_db(np.bincount(routes.owners, added, len(routes)), lightpaths.modes)

    before, after = margins(budgets.noise), margins(noise)
    lost = np.flatnonzero((before >= 0) & (after < 0))
    lost = lost[np.argsort(after[lost], kind="stable")].tolist()
    return [LostMargin(index, float(before[index]), float(after[index])) for index in lost]
