"""Looks at one pair of sites in a running simulation."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from wdmsim.engine.shapes.palette import members
from wdmsim.routing.diverse import Route
from wdmsim.sim.kernel.circuits import KEEPS_ROUTE, PINNED
from wdmsim.sim.kernel.spectrum import NOBODY
from wdmsim.sim.simulation import Simulation
from wdmsim.studies.fits.fixes import Fixer
from wdmsim.studies.fits.result import Fit, RouteChannels
from wdmsim.studies.placing.diagnosis import diagnose
from wdmsim.studies.placing.layout import Layout, Lightpath, Position


def examine(
    simulation: Simulation,
    a: int,
    z: int,
    count: int,
    *,
    anywhere: bool,
    protected: bool = False,
    may_move: bool = True,
    tell: Callable[[float], None] = lambda share: None,
) -> Fit:
    """With `anywhere`, routes beyond the candidates count too."""
    layout, wanted = layout_of(simulation), Lightpath(a, z)
    if protected:
        wanted.protect()
    routes = dict.fromkeys(route for way in layout.ways_for(wanted) for route in way)
    candidates = tuple(_candidate(layout, route) for route in routes)
    fixer = Fixer(layout, wanted, count, anywhere, tell)
    placed = fixer.as_things_stand()
    fit = Fit(simulation.scenario, a, z, count, candidates, placed, protected, layout.down)
    if fit.fits:
        return fit
    fixes = tuple(fixer.fixes(may_move=may_move))
    for position in placed:
        layout.put(Lightpath(a, z), position)
    cause, bottleneck = diagnose(layout, wanted)
    return replace(fit, cause=cause, bottleneck=bottleneck, fixes=fixes)


def layout_of(simulation: Simulation) -> Layout:
    """A copy of what is lit and carried now. Pairs on order are neither lit nor dark."""
    plant, layout = simulation.plant, Layout(simulation.scenario, simulation.plant.down)
    layout.set_pairs(plant.fibers[:: plant.network.resources_per_link])
    layout.limits = layout.pairs + simulation.fiber_orders.dark
    rows = plant.live_lightpaths()
    owners = plant.owners_of(rows)[["a", "z", "mobility", "service", "request"]].tolist()
    wavelengths = plant.lightpaths["wavelength"][rows].tolist()
    paths = []
    for owner, arcs, wavelength in zip(owners, plant.routes_of(rows), wavelengths, strict=True):
        (a, z, mobility, service, request), route = owner, tuple(arcs.tolist())
        stays = mobility == PINNED or not layout.down.isdisjoint(arc >> 1 for arc in route)
        paths.append(
            path := Lightpath(a, z, route if mobility == KEEPS_ROUTE else (), pinned=stays)
        )
        path.service, path.request = (None, request) if service == NOBODY else (service, None)
        layout.put(path, Position(route, wavelength))
    by_row = dict(zip(rows.tolist(), paths, strict=True))
    for path, row in zip(paths, plant.lightpaths["sibling"][rows].tolist(), strict=True):
        if row != NOBODY:
            path.sibling, path.protects, by_row[row].sibling = by_row[row], True, path
    return layout


def _candidate(layout: Layout, route: Route) -> RouteChannels:
    arcs = np.array(route)
    resources = arcs >> layout.shift
    free = tuple(members(layout.free_on(route)))
    pairs = layout.pairs[arcs >> 1]
    return RouteChannels(route, free, layout.held[resources], layout.usable[resources], pairs)
