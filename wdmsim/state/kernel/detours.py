"""What adaptive routing and diagnosis ask of the search beyond the candidates."""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.bits import ONE, ZERO
from wdmsim.compiled.hot import inline, lean
from wdmsim.compiled.jit import as_int64
from wdmsim.model.lightpaths import ANY
from wdmsim.model.network import Network
from wdmsim.routing.graph import UNREACHED, begin, explore, measure_from, trace_back
from wdmsim.state.kernel.search import Finder, Openings, new_finder, search
from wdmsim.state.kernel.spectrum import Spectrum, is_free, spare


class Detours(NamedTuple):
    finder: Finder
    room: Openings  # one channel, which is free wherever a link has any
    ahead: np.ndarray  # each site's cost to the target, over the links that have room


def new_detours(network: Network, metric: str) -> Detours:
    """Return a new search. With a reach it goes by km, so that it finds a route if any fits."""
    finder = new_finder(network, metric if network.longest_km is None else "km")
    words = np.zeros((network.resource_count, 1), dtype=np.uint64)
    room = Openings(words, words, np.zeros(len(network.links)), False, int(not network.simplex))
    return Detours(finder, room, np.zeros(len(network.sites), dtype=np.int64))


@lean
def has_room(detours: Detours, spectrum: Spectrum, a: int, z: int) -> bool:
    """Return whether some route within reach has room on every link, whatever the wavelength."""
    for resource in range(len(spectrum.resources)):
        detours.room.free[resource, 0] = ONE if spare(spectrum, resource) else ZERO
    return search(detours.finder, detours.room, a, z, as_int64(ANY))[0] > 0


@lean
def find_detour(detours: Detours, spectrum: Spectrum, a: int, z: int) -> int:
    """Leave the shortest free route in the finder, and return its hops, or 0 if there is none."""
    lit = Openings(spectrum.free, spectrum.free, detours.room.tolls, False, spectrum.shift)
    hops, wavelength = search(detours.finder, lit, a, z, as_int64(ANY))
    return _break_ties(detours, spectrum, a, z, wavelength) if hops else hops


@inline
def _break_ties(detours: Detours, spectrum: Spectrum, a: int, z: int, wavelength: int) -> int:
    """Among equal routes on this wavelength, take the one that plain A* meets first.

    That choice is part of what a seed means, and so must not change when the search is tuned.
    """
    graph, memory = detours.finder.graph, detours.finder.memory
    for arc in range(len(memory.closed)):  # searching out from z travels each arc backwards
        memory.closed[arc ^ 1] = spare(spectrum, arc >> spectrum.shift) == 0
    measure_from(graph, memory, z, detours.ahead)
    for arc in range(len(memory.closed)):
        memory.closed[arc] = not is_free(spectrum, arc >> spectrum.shift, wavelength)
    begin(memory)
    explore(graph, memory, a, z, detours.ahead, as_int64(UNREACHED - 1))
    return trace_back(graph, memory, a, z, detours.finder.route)
