"""On which side of its site a name stands, so that links do not run through it."""

import numpy as np

from wdmsim.charts.positions import Positions
from wdmsim.model.network import Network

# In order of preference: the middle of the angle that a name covers, and half that angle's width.
_SIDES = {
    "top center": (90, 80),
    "bottom center": (270, 80),
    "top right": (45, 55),
    "top left": (135, 55),
    "middle right": (0, 50),
    "middle left": (180, 50),
    "bottom right": (315, 55),
    "bottom left": (225, 55),
}
_MOST_SITES = 20  # among more, a name is matched to its dot only if all stand on the same side
_EDGE = 0.04  # of the map's width; from within it, a name runs inwards


def label_sides(network: Network, places: Positions) -> np.ndarray:
    """Plotly's `textposition` for each site."""
    names, crossings = np.array(list(_SIDES)), np.zeros((len(places.sites), len(_SIDES)))
    if len(places.sites) <= _MOST_SITES:
        np.add.at(crossings, network.tails, _in_the_way(network, places))
    x = places.sites[:, :1]
    across = (x - x.min()) / (np.ptp(x) or 1)
    crossings[(across < _EDGE) & ~np.char.endswith(names, "right")] = np.inf
    crossings[(across > 1 - _EDGE) & ~np.char.endswith(names, "left")] = np.inf
    return names[crossings.argmin(axis=1)]


def _in_the_way(network: Network, places: Positions) -> np.ndarray:
    """[arc, side]: from 0 where the arc leaves its site clear of a name, to 1 right through it."""
    middles, halves = np.array(list(_SIDES.values())).T
    east, north = (np.repeat(places.links[:, 1], 2, axis=0) - places.sites[network.tails]).T
    bearings = np.degrees(np.arctan2(north * places.stretch, east))
    off_middle = np.abs((bearings[:, None] - middles + 180) % 360 - 180)
    return np.maximum(1 - off_middle / halves, 0)
