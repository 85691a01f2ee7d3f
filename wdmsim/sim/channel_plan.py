"""Every lightpath that is up, with its route, its wavelength and its fiber on each hop."""

from dataclasses import dataclass

import numpy as np

from wdmsim.model.routes import Routes
from wdmsim.sim.kernel.spectrum import NOBODY
from wdmsim.sim.plant import Plant


@dataclass(frozen=True, eq=False)
class ChannelPlan:
    """The lightpaths that are up: standing services first, then requests as they arrived."""

    owners: np.ndarray  # connection records
    routes: Routes
    wavelengths: np.ndarray
    fibers: np.ndarray  # for each entry of `routes.arcs`, from 0
    protects: np.ndarray  # whether each is a protection lightpath


def channel_plan(plant: Plant) -> ChannelPlan:
    rows = plant.live_lightpaths()
    owners = plant.owners_of(rows)
    protects = plant.lightpaths["sibling"][rows] != NOBODY
    keys = protects, plant.lightpaths["connection"][rows], owners["service"], owners["arrival"]
    order = np.lexsort(keys)
    rows, routes = rows[order], plant.routes_of(rows[order])
    resources = plant.resources

    holder = plant.state.spectrum.holder
    fiber_rows, wavelengths = np.nonzero(holder != NOBODY)
    held_on = np.repeat(np.arange(len(resources)), resources["fibers"])[fiber_rows]
    held = holder[fiber_rows, wavelengths].astype(np.int64) * len(resources) + held_on
    wanted = rows[routes.owners] * len(resources) + plant.network.resources_of(routes.arcs)
    by_key = np.argsort(held)
    found = by_key[np.searchsorted(held, wanted, sorter=by_key)]
    fibers = fiber_rows[found] - resources["first_fiber"][held_on[found]]
    channels = plant.lightpaths["wavelength"][rows]
    return ChannelPlan(owners[order], routes, channels, fibers, protects[order])
