"""The shortest route on which some wavelength is free, among all routes and all wavelengths.

This is A* in each wavelength's own graph, 64 wavelengths at a time: a label carries the set of
those that are free along its way, and a site is settled once for each wavelength.
"""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.bits import ZERO, bit_of, lowest_bit
from wdmsim.compiled.jit import as_int64, inline, kernel, lean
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
    """The working memory of a search. The first six arrays are by label."""

    toll: np.ndarray
    cost: np.ndarray  # so far, and the least that is ahead
    cm: np.ndarray
    along: np.ndarray  # the wavelengths of one word
    arc: np.ndarray
    before: np.ndarray
    queue: np.ndarray  # a binary heap of labels
    settled: np.ndarray  # by site: a word of wavelengths
    route: np.ndarray  # the best so far, from its far end


def new_trail(sites: int, arcs: int) -> Trail:
    """An arc is followed at most once for each wavelength of a word."""
    kinds = np.float64, np.int64, np.int64, np.uint64, np.int64, np.int64, np.int64
    tables = [np.empty(64 * arcs + 1, kind) for kind in kinds]
    return Trail._make([*tables, np.zeros(sites, np.uint64), np.zeros(sites, np.int32)])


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


@inline
def _precedes(trail: Trail, one: int, other: int) -> bool:
    if trail.toll[one] != trail.toll[other]:
        return trail.toll[one] < trail.toll[other]
    if trail.cost[one] != trail.cost[other]:
        return trail.cost[one] < trail.cost[other]
    return one < other


@inline
def _push(trail: Trail, size: int, label: int) -> None:
    place = size
    while place > 0 and _precedes(trail, label, trail.queue[(place - 1) >> 1]):
        trail.queue[place] = trail.queue[(place - 1) >> 1]
        place = (place - 1) >> 1
    trail.queue[place] = label


@inline
def _pop(trail: Trail, size: int) -> int:
    """`size` is what the queue holds afterwards."""
    queue, place, child = trail.queue, 0, 1
    top, last = queue[0], queue[size]
    while child < size:
        if child + 1 < size and _precedes(trail, queue[child + 1], queue[child]):
            child += 1
        if _precedes(trail, last, queue[child]):
            break
        queue[place] = queue[child]
        place, child = child, 2 * child + 1
    queue[place] = last
    return top


@inline
def _open_on(channels: Channels, arc: int, word: int, toll_rate: float) -> np.uint64:
    """The wavelengths that are free on an arc, or that a new pair would free."""
    link, resource = arc >> 1, arc >> channels.shift
    if channels.closed[link]:
        return ZERO
    may_light = toll_rate < np.inf and channels.pairs[link] < channels.limits[link]
    return channels.usable[resource, word] if may_light else channels.free[resource, word]


@inline
def _explore(
    channels: Channels, ruler: Ruler, trail: Trail, a: int, z: int, word: int, toll_rate: float
) -> int:
    """From label 1, find a label at `z` that beats label 0, which holds the best price so far."""
    graph, size, made = ruler.graph, as_int64(1), as_int64(2)
    trail.settled[:] = ZERO
    trail.queue[0] = 1
    while size > 0 and _precedes(trail, trail.queue[0], as_int64(0)):
        size -= 1
        label = _pop(trail, size)
        site = as_int64(graph.heads[trail.arc[label]]) if label > 1 else a
        along = trail.along[label] & ~trail.settled[site]
        if along == ZERO:
            continue
        if site == z:
            return label
        trail.settled[site] |= along
        behind = trail.cost[label] - ruler.ahead[z, site]
        for place in range(graph.first[site], graph.first[site + 1]):
            arc = as_int64(graph.arcs[place])
            link, head = arc >> 1, graph.heads[arc]
            fresh = along & ~trail.settled[head] & _open_on(channels, arc, word, toll_rate)
            cm = trail.cm[label] + ruler.cm[link]
            if fresh == ZERO or cm > ruler.reach_cm:
                continue
            free = fresh & channels.free[arc >> channels.shift, word]
            for part, rate in ((free, 0.0), (fresh ^ free, toll_rate)):
                if part != ZERO:
                    trail.toll[made] = trail.toll[label] + rate * channels.tolls[link]
                    trail.cost[made] = behind + graph.weights[link] + ruler.ahead[z, head]
                    trail.cm[made], trail.along[made] = cm, part
                    trail.arc[made], trail.before[made] = arc, label
                    _push(trail, size, made)
                    size, made = size + 1, made + 1
    return NOT_FOUND


@inline
def _search(
    channels: Channels, ruler: Ruler, trail: Trail, a: int, z: int, wanted: int, toll_rate: float
) -> tuple[int, int]:
    """Return the hops and wavelength of the route with the least toll, and then the shortest.

    A taken channel costs `toll_rate` times its link's toll. An infinite rate bars it.
    """
    graph, hops, wavelength = ruler.graph, as_int64(0), as_int64(NOT_FOUND)
    trail.toll[0], trail.cost[0] = np.inf, UNREACHED
    for word in range(channels.free.shape[1] if ruler.ahead[z, a] < UNREACHED else 0):
        along = ZERO
        for place in range(graph.first[z], graph.first[z + 1]):
            along |= _open_on(channels, as_int64(graph.arcs[place] ^ 1), word, toll_rate)
        if wanted != ANY:
            along &= bit_of(wanted) if wanted >> 6 == word else ZERO
        trail.toll[1], trail.cost[1], trail.cm[1], trail.along[1] = 0.0, ruler.ahead[z, a], 0, along
        label = _explore(channels, ruler, trail, a, z, word, toll_rate)
        if label != NOT_FOUND:
            trail.toll[0], trail.cost[0] = trail.toll[label], trail.cost[label]
            hops, wavelength = 0, 64 * word + lowest_bit(trail.along[label])
            while label > 1:
                trail.route[hops] = trail.arc[label]
                hops, label = hops + 1, trail.before[label]
    return hops, wavelength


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
