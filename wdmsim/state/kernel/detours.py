"""What adaptive routing and diagnosis ask of the search beyond the candidates."""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.bits import ONE, ZERO
from wdmsim.compiled.hot import inline, lean
from wdmsim.compiled.jit import as_int64
from wdmsim.model.lightpaths import ANY, Signal
from wdmsim.model.network import Network
from wdmsim.routing.graph import UNREACHED, begin, explore, measure_from, trace_back
from wdmsim.state.kernel.flex import Flex, is_flexible, mode_and_width, next_option
from wdmsim.state.kernel.options import allowance_of, new_openings, plain_allowance, search_for
from wdmsim.state.kernel.search import Finder, Openings, new_finder, search
from wdmsim.state.kernel.spectrum import Spectrum, is_free, spare


class Detours(NamedTuple):
    finder: Finder
    lit: Openings
    room: Openings  # one channel, which is free wherever a link has room
    ahead: np.ndarray  # each site's cost to the target, over the links that have room


def new_detours(network: Network, spectrum: Spectrum, metric: str, lengths: np.ndarray) -> Detours:
    """Return a new search. With a reach it goes by km, so that it finds a route if any fits."""
    finder = new_finder(network, "km" if network.has_reach else metric, lengths)
    words, tolls = np.zeros((network.resource_count, 1), np.uint64), np.zeros(len(network.links))
    lit = new_openings(spectrum, spectrum.free, tolls, False)
    room = Openings(words, words, tolls, False, spectrum.shift)
    return Detours(finder, lit, room, np.zeros(len(network.sites), dtype=np.int64))


@lean
def has_room(detours: Detours, spectrum: Spectrum, signal: Signal, a: int, z: int) -> bool:
    """Return whether some route within reach has room on every link, whatever the wavelength."""
    return _has_room(spectrum.flex, detours, spectrum, signal, a, z)


@inline
def _has_room(
    flex: Flex | None, detours: Detours, spectrum: Spectrum, signal: Signal, a: int, z: int
) -> bool:
    finder, anything = detours.finder, as_int64(ANY)
    if flex is None:
        _note_room(detours, spectrum, as_int64(1))
        return search(finder, detours.room, a, z, anything, plain_allowance(finder))[0] > 0
    rank = next_option(flex, signal, as_int64(-1))
    while rank != UNREACHED:
        mode, width = mode_and_width(rank)
        _note_room(detours, spectrum, width)
        for band in range(len(flex.bands)):
            if search(finder, detours.room, a, z, anything, allowance_of(flex, mode, band, False))[
                0
            ]:
                return True
        rank = next_option(flex, signal, rank)
    return False


@inline
def _note_room(detours: Detours, spectrum: Spectrum, width: int) -> None:
    for resource in range(len(spectrum.resources)):
        detours.room.free[resource, 0] = ONE if spare(spectrum, resource) >= width else ZERO


@lean
def find_detour(detours: Detours, spectrum: Spectrum, signal: Signal, a: int, z: int) -> int:
    """Leave the shortest free route in the finder, and return its hops, or 0 if there is none."""
    hops, wavelength = search_for(
        spectrum.flex, spectrum, detours.finder, detours.lit, signal, (a, z), as_int64(ANY)
    )
    if hops and not is_flexible(spectrum.flex):
        return _break_ties(detours, spectrum, a, z, wavelength)
    return hops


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
