"""The regenerators that services state, and the segments into which those cut their legs."""

from dataclasses import replace

import numpy as np

from wdmsim.model.legs import stated_segments
from wdmsim.model.lightpaths import Lightpaths
from wdmsim.model.traffic import Regeneration, Service
from wdmsim.optics.signals import Signals
from wdmsim.provision.inventory import Inventory


def stops_of(service: Service, leg: int) -> tuple[Regeneration, ...]:
    return service.protection_regenerators if leg else service.regenerators


def states_stops(inventory: Inventory, circuits: np.ndarray, stated: Lightpaths) -> np.ndarray:
    """Return which of these circuits' stated legs name their regenerators."""
    if not inventory.scenario.network.regenerates:
        return np.zeros(len(stated), dtype=bool)
    legs = zip(circuits["service"][stated.circuits].tolist(), stated.legs.tolist(), strict=True)
    return np.array([bool(stops_of(inventory.services[s], leg)) for s, leg in legs], dtype=bool)


def as_segments(inventory: Inventory, circuits: np.ndarray, stated: Lightpaths) -> Lightpaths:
    """Return legs that state a route as lightpaths, each with its mode and width.

    A leg is cut at the regenerators that it states, or else where it needs them. One that no mode
    carries has a width of 0.
    """
    scenario, owners = inventory.scenario, circuits[stated.circuits]
    if not scenario.is_flexible:
        return replace(stated, modes=np.zeros_like(stated.modes))
    signals = Signals.of(scenario, owners, stated.legs)
    if (named := states_stops(inventory, circuits, stated)).any():
        stated, signals = cut_as_stated(inventory, owners, stated, signals, named)
    legs, routes, signals = signals.in_segments(stated.routes)
    wavelengths, parts = stated.wavelengths[legs], stated.take(legs)
    modes, widths = signals.on(routes, wavelengths)
    return replace(parts, routes=routes, fibers=stated.fibers, modes=modes, widths=widths)


def cut_as_stated(
    inventory: Inventory,
    owners: np.ndarray,
    stated: Lightpaths,
    signals: Signals,
    named: np.ndarray,
) -> tuple[Lightpaths, Signals]:
    """Return the legs with each `named` one cut at its stated regenerators, and their signals."""
    network, rows, sources = inventory.scenario.network, [], []
    for index, (route, wavelength, *_) in enumerate(stated.positions()):
        circuit, leg, mode = stated.circuits[index], stated.legs[index], signals.modes[index]
        stops = stops_of(inventory.services[owners["service"][index]], leg) if named[index] else ()
        for segment in stated_segments(network, route, wavelength, mode, stops):
            rows.append((circuit, leg, *segment))
            sources.append(index)
    cut = Lightpaths.listed(rows)
    return cut, replace(signals.take(np.array(sources)), modes=cut.modes)
