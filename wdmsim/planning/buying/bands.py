"""Which bands may be lit without taking an installed lightpath past its margin."""

import numpy as np

from wdmsim.optics.reach import NOISE, reach_of
from wdmsim.planning.buying.workload import Workload


def harmless_bands(workload: Workload, wanted: np.ndarray) -> np.ndarray:
    """Return today's [link, band] and, link by link, those of the wanted that can be added."""
    market, allowed = workload.market, workload.market.lit.copy()
    if not (market.bands_interfere and len(lightpaths := workload.installed)):
        return allowed | wanted
    routes, bands = lightpaths.routes, market.network.band_of()[lightpaths.wavelengths]
    links, today = routes.arcs >> 1, market.lengths(allowed)[..., NOISE]
    added = market.lengths(wanted)[..., NOISE] - today
    room = reach_of(market.scenario).budgets[lightpaths.modes, NOISE].copy()
    np.subtract.at(room, routes.owners, today[links, bands[routes.owners]])
    for link in np.flatnonzero((wanted > allowed).any(axis=1)).tolist():
        crossing = routes.owners[links == link]
        if (added[link, bands[crossing]] <= room[crossing]).all():
            room[crossing] -= added[link, bands[crossing]]
            allowed[link] |= wanted[link]
    return allowed
