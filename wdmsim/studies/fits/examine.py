"""Looks at one pair of sites in a running simulation."""

from collections import Counter

import numpy as np

from wdmsim.engine.obstacles import reachable
from wdmsim.sim.kernel.circuits import KEEPS_ROUTE, PINNED
from wdmsim.sim.kernel.spectrum import NOBODY
from wdmsim.sim.simulation import Simulation
from wdmsim.studies.fits.fixes import Fixer
from wdmsim.studies.fits.result import Candidate, Fit
from wdmsim.studies.placing.layout import Layout, Lightpath, Position, Route, members


def examine(simulation: Simulation, a: int, z: int, count: int, *, anywhere: bool) -> Fit:
    """With `anywhere`, routes beyond the candidates count too."""
    layout, wanted = layout_of(simulation), Lightpath(a, z)
    candidates = tuple(_candidate(layout, route) for route in layout.routes_for(wanted))
    fixer = Fixer(layout, wanted, count, anywhere)
    placed = fixer.as_things_stand()
    if len(placed) == count:
        return Fit(simulation.scenario, a, z, count, candidates, placed)
    fixes = tuple(fixer.fixes())
    for position in placed:
        layout.put(Lightpath(a, z), position)
    cause, bottleneck = _diagnose(layout, wanted)
    return Fit(simulation.scenario, a, z, count, candidates, placed, cause, bottleneck, fixes)


def layout_of(simulation: Simulation) -> Layout:
    """A copy of what is lit and carried now. Pairs on order are neither lit nor dark."""
    plant, layout = simulation.plant, Layout(simulation.scenario)
    layout.set_pairs(plant.fibers[:: plant.network.resources_per_link])
    layout.limits = layout.pairs + simulation.works.dark
    rows = plant.live_lightpaths()
    owners = plant.owners_of(rows)[["a", "z", "mobility", "service", "request"]].tolist()
    wavelengths = plant.lightpaths["wavelength"][rows].tolist()
    for owner, arcs, wavelength in zip(owners, plant.routes_of(rows), wavelengths, strict=True):
        (a, z, mobility, service, request), route = owner, tuple(arcs.tolist())
        path = Lightpath(a, z, route if mobility == KEEPS_ROUTE else (), pinned=mobility == PINNED)
        path.service, path.request = (None, request) if service == NOBODY else (service, None)
        layout.put(path, Position(route, wavelength))
    return layout


def _candidate(layout: Layout, route: Route) -> Candidate:
    arcs = np.array(route)
    resources = arcs >> layout.shift
    free = tuple(members(layout.free_on(route)))
    pairs = layout.pairs[arcs >> 1]
    return Candidate(route, free, layout.held[resources], layout.usable[resources], pairs)


def _diagnose(layout: Layout, wanted: Lightpath) -> tuple[str, int | None]:
    """The cause and the bottleneck, by the simulator's own definitions."""
    network, spare = layout.network, layout.room().sum(axis=1)
    routes = [[arc >> layout.shift for arc in route] for route in layout.routes_for(wanted)]
    if not routes:
        joined = reachable(network, wanted.a, np.ones(len(spare), dtype=bool))[wanted.z]
        return "reach" if joined else "no-route", None
    for route in routes:
        if spare[route].all():
            return "continuity", route[spare[route].argmin()]
    full = Counter(resource for route in routes for resource in route if not spare[resource])
    return "capacity", full.most_common(1)[0][0]
