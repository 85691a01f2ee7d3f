"""The rules that carried circuits must keep: as whole legs, as runs of slots, and at regenerators.

Each function raises BrokenSolutionError for the first fault that it finds.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wdmsim.engine.problem import Objective, Problem
from wdmsim.engine.solution import Solution
from wdmsim.engine.verify import BrokenSolutionError, verify, verify_routes
from wdmsim.model.lightpaths import ANY, PINNED, Lightpaths
from wdmsim.model.network import CM_PER_KM, LATENCY_MS_PER_KM
from wdmsim.model.traffic import Regeneration
from wdmsim.optics.signals import Signals
from wdmsim.provision.inventory import Inventory
from wdmsim.provision.posing import pose_legs

_MS_OF_A_CM = LATENCY_MS_PER_KM / CM_PER_KM


def check_legs(
    inventory: Inventory, circuits: np.ndarray, lightpaths: Lightpaths, fibers: np.ndarray
) -> None:
    """Each leg runs from end to end on the route and pin that it states, apart from its partner."""
    owners = circuits[lightpaths.circuits]
    _refuse(inventory, owners[lightpaths.legs > owners["protected"]], "has a leg too many")
    nowhere = (lightpaths.routes.hops == 0) | (lightpaths.wavelengths < 0)
    _refuse(inventory, owners[nowhere], "has a lightpath with no route or no channel")
    legs = lightpaths.leg_by_leg()
    posing = pose_legs(inventory, circuits, Objective.MAX_ACCEPTED, fibers, legs)
    verify_routes(posing.problem, posing.start(legs))


def check_limits(inventory: Inventory, circuits: np.ndarray, lightpaths: Lightpaths) -> None:
    """Each leg whose route is not stated keeps its service's via, avoid and latency limit."""
    network, legs = inventory.scenario.network, lightpaths.leg_by_leg()
    owners = circuits[legs.circuits]
    for index in np.flatnonzero(inventory.limits.bind(owners)).tolist():
        service, arcs = inventory.services[owners["service"][index]], legs.routes[index]
        if (service.route, service.protection_route)[legs.legs[index]]:
            continue
        sites = [service.a, *network.heads[arcs].tolist()]
        ms = network.cm[arcs >> 1].sum() / CM_PER_KM * LATENCY_MS_PER_KM
        if tuple(site for site in sites if site in service.via) != service.via:
            _refuse(inventory, owners[[index]], "does not pass its via sites in order")
        if any(site in service.avoid for site in sites):
            _refuse(inventory, owners[[index]], "passes a site that it is to avoid")
        if ms > (service.max_latency_ms or np.inf) + _MS_OF_A_CM:
            _refuse(inventory, owners[[index]], "is slower than its latency limit")


def check_runs(
    inventory: Inventory, circuits: np.ndarray, lightpaths: Lightpaths, fibers: np.ndarray
) -> Lightpaths:
    """Each lightpath works in its mode and has its own slots. Return them with every mode named."""
    scenario, owners, routes = inventory.scenario, circuits[lightpaths.circuits], lightpaths.routes
    network, signals = scenario.network, None
    if scenario.is_flexible:
        signals = Signals.of(scenario, owners, lightpaths.legs)
        signals = replace(
            signals, modes=_stated_modes(inventory, owners, lightpaths, signals.modes)
        )
        changed = (signals.modes != ANY) & (lightpaths.modes != ANY)
        changed &= signals.modes != lightpaths.modes
        _refuse(inventory, owners[changed], "is not in the mode that it states")
        modes, widths = signals.on(routes, lightpaths.wavelengths)
        open_mode = lightpaths.modes == ANY
        signals = replace(signals, modes=np.where(open_mode, modes, lightpaths.modes))
        widths = np.where(open_mode, widths, lightpaths.widths)
        lightpaths = replace(lightpaths, modes=signals.modes, widths=widths)
    problem = replace(
        Problem.on_routes(Objective.MAX_ACCEPTED, network, routes),
        fibers=fibers,
        names=lambda index: inventory.label(int(owners["service"][index])),
        signals=signals,
    )
    verify(problem, Solution(routes, lightpaths.wavelengths.astype(np.int32), len(routes)))
    due = scenario.transceivers.widths(signals.gbps, signals.modes) if signals else 1
    _refuse(inventory, owners[lightpaths.widths != due], "is not as wide as its mode makes it")
    resources = network.resources_of(routes.arcs).astype(np.int64)
    lit = (lightpaths.fibers >= 0) & (lightpaths.fibers < fibers[resources])
    firsts = (fibers.cumsum()[resources] - lightpaths.fibers) * network.wavelengths
    order = np.argsort(firsts := firsts + lightpaths.wavelengths[routes.owners])
    widths = lightpaths.widths[routes.owners]
    if not lit.all() or (np.diff(firsts[order]) < widths[order][:-1]).any():
        raise BrokenSolutionError(
            "Two lightpaths share a channel of one fiber, or one has no fiber."
        )
    return lightpaths


def check_regenerators(inventory: Inventory, circuits: np.ndarray, lightpaths: Lightpaths) -> None:
    """No site has more regenerators than it may, and a leg that states its own has just those."""
    scenario, routes = inventory.scenario, lightpaths.routes
    network, owners = scenario.network, circuits[lightpaths.circuits]
    sites, later = network.tails[routes.arcs[routes.starts[:-1]]], lightpaths.segments > 0
    carriers = scenario.transceivers.carriers(owners["gbps"][later], lightpaths.modes[later])
    used, limits = (
        np.bincount(sites[later], carriers, len(network.sites)),
        network.regenerator_limits,
    )
    for site in np.flatnonzero(used > limits).tolist():
        raise BrokenSolutionError(
            f"The plan has more regenerators at {network.site_names[site]} than it may: "
            f"{used[site]:g}, where {limits[site]:g} are allowed."
        )
    for first, stated in _stated_regenerations(inventory, owners, lightpaths):
        onward = slice(first + 1, first + len(stated) + 2)  # one more, in case the leg goes on
        own = later[onward].cumprod() == 1
        if sites[onward][own].tolist() != [regeneration.site for regeneration in stated]:
            _refuse(inventory, owners[[first]], "is not regenerated where it states")
        taken = zip(stated, lightpaths.wavelengths[onward][own].tolist(), strict=True)
        moved = any(regeneration.wavelength not in (None, slot) for regeneration, slot in taken)
        service = inventory.services[owners["service"][first]]
        tuned = (service.wavelength, service.protection_wavelength)[
            lightpaths.legs[first]
        ] is not None
        if moved and tuned and owners["mobility"][first] == PINNED:
            _refuse(inventory, owners[[first]], "has a segment off its pinned channel")


def _stated_modes(
    inventory: Inventory, owners: np.ndarray, lightpaths: Lightpaths, of_legs: np.ndarray
) -> np.ndarray:
    """Return the mode that each lightpath's regenerator states, or else that of its leg."""
    modes = of_legs.copy()
    for first, stated in _stated_regenerations(inventory, owners, lightpaths):
        for index, regeneration in zip(range(first + 1, len(modes)), stated, strict=False):
            if regeneration.mode is not None and lightpaths.segments[index] == index - first:
                modes[index] = regeneration.mode
    return modes


def _stated_regenerations(
    inventory: Inventory, owners: np.ndarray, lightpaths: Lightpaths
) -> Iterator[tuple[int, tuple[Regeneration, ...]]]:
    """Yield the first lightpath of each leg that states regenerators, with those."""
    stated = [(s.regenerators, s.protection_regenerators) for s in inventory.services]
    states = np.array([tuple(map(bool, legs)) for legs in stated], dtype=bool).reshape(-1, 2)
    states &= inventory.scenario.network.regenerates
    services, legs = owners["service"], lightpaths.legs
    for first in np.flatnonzero(states[services, legs] & (lightpaths.segments == 0)).tolist():
        yield first, stated[services[first]][legs[first]]


def _refuse(inventory: Inventory, owners: np.ndarray, fault: str) -> None:
    if len(owners):
        raise BrokenSolutionError(
            f"In the plan, {inventory.label(int(owners['service'][0]))} {fault}."
        )
