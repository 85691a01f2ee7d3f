"""The shortest route on which some wavelength is free, among all routes and all wavelengths.

This is A* in each wavelength's own graph, 64 wavelengths at a time: a label carries the set of
those that are free along its way, and a site is settled once for each wavelength.
"""

import heapq
from typing import NamedTuple

import numpy as np

from wdmsim.compiled.bits import ALL, ZERO, bit_of, lowest_bit
from wdmsim.compiled.jit import inline, kernel, lean
from wdmsim.routing.graph import UNREACHED, Graph

ANY = NOT_FOUND = -1  # as a wavelength


class Channels(NamedTuple):
    held: np.ndarray  # [resource, wavelength]: on how many fibers
    free: np.ndarray  # [resource, word]
    usable: np.ndarray  # [resource, word]: not reserved
    pairs: np.ndarray  # by link: lit
    limits: np.ndarray  # by link: the most that may be lit
    tolls: np.ndarray  # by link: the price of lighting one more
    closed: np.ndarray  # by link
    shift: int  # from an arc to its resource


class Ruler(NamedTuple):
    """One way to measure routes."""

    graph: Graph
    ahead: np.ndarray  # [target, site]: the cost from there with no link closed
    cm: np.ndarray  # by link
    reach_cm: int


class Trail(NamedTuple):
    """The working memory of a search."""

    settled: np.ndarray  # by site: a word of wavelengths
    steps: np.ndarray  # by settled label: its last arc, and the label before
    route: np.ndarray  # the best so far, from its far end


@inline
def _hold(channels: Channels, arc: int, wavelength: int, change: int) -> None:
    resource = arc >> channels.shift
    channels.held[resource, wavelength] += change
    if channels.held[resource, wavelength] < channels.pairs[arc >> 1]:
        channels.free[resource, wavelength >> 6] |= bit_of(wavelength)
    else:
        channels.free[resource, wavelength >> 6] &= ~bit_of(wavelength)


@lean
def hold(
    channels: Channels, starts: np.ndarray, arcs: np.ndarray, wavelengths: np.ndarray, change: int
) -> None:
    """Take (1) or give back (-1) the channels of some lightpaths."""
    for path in range(len(wavelengths)):
        for place in range(starts[path], starts[path + 1]):
            _hold(channels, arcs[place], wavelengths[path], change)


@inline
def _light_if_taken(channels: Channels, arc: int, wavelength: int) -> None:
    link, shift = arc >> 1, channels.shift
    if channels.held[arc >> shift, wavelength] >= channels.pairs[link]:
        channels.pairs[link] += 1
        for word in range(channels.free.shape[1]):
            for resource in (arc >> shift, (arc ^ 1) >> shift):
                channels.free[resource, word] = channels.usable[resource, word]


@kernel
def _search(
    channels: Channels, ruler: Ruler, trail: Trail, a: int, z: int, wanted: int, toll_rate: float
) -> tuple[int, int]:
    """Return the hops and wavelength of the route with the least toll, and then the shortest.

    A taken channel costs `toll_rate` times its link's toll. An infinite rate bars it.
    """
    graph, ahead = ruler.graph, ruler.ahead[z]
    hops, wavelength, best = 0, NOT_FOUND, (np.inf, UNREACHED)
    for word in range(channels.free.shape[1] if ahead[a] < UNREACHED else 0):
        if wanted != ANY and wanted >> 6 != word:
            continue
        trail.settled[:] = ZERO
        labels, first = 0, ALL if wanted == ANY else bit_of(wanted)
        queue = [(0.0, ahead[a], a, -1, -1, 0, first)]
        while queue and (queue[0][0], queue[0][1]) < best:
            toll, key, site, via, before, cm, along = heapq.heappop(queue)
            along &= ~trail.settled[site]
            if along == ZERO:
                continue
            trail.settled[site] |= along
            trail.steps[labels, 0], trail.steps[labels, 1] = via, before
            if site == z:
                best, wavelength = (toll, key), 64 * word + lowest_bit(along)
                hops = _trace_back(trail, labels)
                break
            for place in range(graph.first[site], graph.first[site + 1]):
                arc = np.int64(graph.arcs[place])
                link, head = arc >> 1, np.int64(graph.heads[arc])
                length = cm + ruler.cm[link]
                if channels.closed[link] or length > ruler.reach_cm:
                    continue
                onward = key - ahead[site] + graph.weights[link] + ahead[head]
                fresh = along & ~trail.settled[head] & channels.usable[arc >> channels.shift, word]
                free = fresh & channels.free[arc >> channels.shift, word]
                if free != ZERO:
                    heapq.heappush(queue, (toll, onward, head, arc, labels, length, free))
                may_light = toll_rate < np.inf and channels.pairs[link] < channels.limits[link]
                if may_light and fresh != free:
                    dearer = toll + toll_rate * channels.tolls[link]
                    heapq.heappush(queue, (dearer, onward, head, arc, labels, length, fresh ^ free))
            labels += 1
    return hops, wavelength


@inline
def _trace_back(trail: Trail, label: int) -> int:
    hops = 0
    while trail.steps[label, 1] >= 0:
        trail.route[hops] = trail.steps[label, 0]
        hops, label = hops + 1, trail.steps[label, 1]
    return hops


@kernel
def lay(
    channels: Channels,
    rulers: tuple[Ruler, Ruler],
    trail: Trail,
    wanted: np.ndarray,
    may_light: bool,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Route and hold a lightpath for each [a, z, wavelength] row in turn.

    Return their hops, arcs and wavelengths. The second ruler measures in km, and so finds a route
    within reach where the first, which may count hops or tolls, does not.
    """
    lengths = np.zeros(len(wanted), dtype=np.int64)
    wavelengths = np.zeros(len(wanted), dtype=np.int64)
    arcs = [np.int32(0) for _ in range(0)]
    for path in range(len(wanted)):
        a, z, given = wanted[path, 0], wanted[path, 1], wanted[path, 2]
        hops, wavelength = 0, NOT_FOUND
        for attempt, toll_rate in enumerate((np.inf, np.inf, 1.0, 0.0)):
            by_km = attempt & 1
            worth_trying = (may_light or attempt < 2) and (
                not by_km or rulers[1].reach_cm < UNREACHED
            )
            if hops == 0 and worth_trying:
                hops, wavelength = _search(channels, rulers[by_km], trail, a, z, given, toll_rate)
        lengths[path], wavelengths[path] = hops, wavelength
        for hop in range(hops - 1, -1, -1):
            _light_if_taken(channels, trail.route[hop], wavelength)
            _hold(channels, trail.route[hop], wavelength, 1)
            arcs.append(trail.route[hop])
    return lengths, np.array(arcs), wavelengths
