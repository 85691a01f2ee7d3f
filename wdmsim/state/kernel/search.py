"""The shortest route on which some wavelength is free, among all routes and all wavelengths.

This is A* in each wavelength's own graph, 64 wavelengths at a time: a label carries the set of
those that are free along its way, and a site is settled once for each wavelength. Where pairs
may be lit, routes go by the price of those first. Where a reach applies and routes do not go by
km alone, a site is settled again by a label that has come less far. With signal quality, "less
far" means in length, in dispersion or in noise.
"""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.bits import ALL, ONE, ZERO, bit_of, lowest_bit
from wdmsim.compiled.hot import inline, lean
from wdmsim.compiled.jit import as_int64
from wdmsim.model.lightpaths import ANY, NOBODY
from wdmsim.model.network import Network
from wdmsim.model.transceivers import NO_LIMIT_CM
from wdmsim.routing.graph import (
    UNREACHED,
    Graph,
    SearchMemory,
    build_graph,
    measure_from,
    new_search,
    reach_cm,
)

_SPARE_LABELS = 200_000  # for settling sites again; past these, each is settled once

LABEL = np.dtype(
    [
        ("toll", np.float64),
        ("cost", np.int64),  # so far, and the least that is ahead
        ("cm", np.int64),
        ("along", np.uint64),  # the wavelengths of one word
        ("arc", np.int32),
        ("before", np.int32),
        ("rival", np.int32),  # the label that settled its site before it
    ],
    align=True,
)


class Openings(NamedTuple):
    """The channels that a search may use or, with widths, the slots at which its run may start."""

    free: np.ndarray  # [resource, word]
    usable: np.ndarray  # [resource, word]: what one more pair would free
    tolls: np.ndarray  # by link: the price of that pair; infinite if none can be lit
    lights: bool  # whether pairs may be lit at all
    shift: int  # from an arc to its resource


class Allowance(NamedTuple):
    """How far the lightpath that is sought may go."""

    cm: int
    dispersion: int  # these two count only if the finder has `sums`
    noise: int
    band: int  # whose noise counts
    regenerates: bool  # whether it starts afresh at each of the finder's `stations`


class Finder(NamedTuple):
    """A network's graph, and the working memory of a search."""

    graph: Graph
    by_km: bool
    cm: np.ndarray  # by link
    reach_cm: int
    lengths: np.ndarray  # as `Flex` has them; empty without signal quality
    sums: np.ndarray  # [label, 0] its dispersion and [label, 1] its noise; likewise
    stations: np.ndarray  # by site
    barred: np.ndarray  # by link
    ahead: np.ndarray  # [target, site]: the cost from there with every link open
    measured: np.ndarray  # which rows of `ahead` are filled
    memory: SearchMemory
    labels: np.ndarray  # the first holds the toll and cost of the best route so far
    queue: np.ndarray  # a binary heap of [cost, label] rows from row 1, all at one toll
    dearer: np.ndarray  # likewise of [toll, label] rows
    open: np.ndarray  # by site: the wavelengths that are not settled there
    latest: np.ndarray  # by site: the last label to settle it
    allowed: np.ndarray  # the wavelengths worth trying: all, but during a search that knows better
    islands: np.ndarray  # [wavelength, site]
    work: np.ndarray  # one element: a count of labels made
    route: np.ndarray  # holds what was found


def new_finder(network: Network, metric: str, lengths: np.ndarray) -> Finder:
    graph, sites = build_graph(network, metric), len(network.sites)
    # Unless sites are settled again, an arc is followed at most once for each wavelength.
    most = 64 * len(network.tails) + 2 + _SPARE_LABELS * network.has_reach
    return Finder(
        graph,
        metric == "km",
        network.cm,
        reach_cm(network),
        lengths if network.limits_quality else lengths[:0],
        sums=np.zeros((most * network.limits_quality, 2), dtype=np.int64),
        stations=np.zeros(sites, dtype=np.bool_),
        barred=np.zeros(len(network.links), dtype=np.bool_),
        ahead=np.zeros((sites, sites), dtype=np.int64),
        measured=np.zeros(sites, dtype=np.bool_),
        memory=new_search(graph),
        labels=np.empty(most, dtype=LABEL),
        queue=np.empty((most + 1, 2), dtype=np.int64),
        dearer=np.empty((most + 1, 2), dtype=np.int64),
        open=np.zeros(sites, dtype=np.uint64),
        latest=np.zeros(sites, dtype=np.int64),
        allowed=np.full(-(-network.wavelengths // 64), ALL),
        islands=np.zeros((network.wavelengths, sites), dtype=np.int16),
        work=np.zeros(1, dtype=np.int64),
        route=np.zeros(sites, dtype=np.int32),
    )


@lean
def search(
    finder: Finder, openings: Openings, a: int, z: int, wanted: int, most: Allowance
) -> tuple[int, int]:
    """Leave the best route in `finder.route`, and return its hops and its lowest wavelength.

    With no route, the hops are 0. `wanted` is the only wavelength allowed, or ANY.
    """
    if not finder.measured[z]:
        finder.memory.closed[:] = False
        measure_from(finder.graph, finder.memory, z, finder.ahead[z])
        finder.measured[z] = True
    graph = finder.graph
    hops, wavelength, best = as_int64(0), as_int64(NOBODY), finder.labels[0]
    best["toll"], best["cost"] = np.inf, UNREACHED
    # High wavelengths are the emptiest, so they soon give a short route that bounds the others.
    for word in range(openings.free.shape[1] - 1 if finder.ahead[z, a] < UNREACHED else -1, -1, -1):
        allowed = ZERO
        for place in range(graph.first[z], graph.first[z + 1]):
            allowed |= _open_on(finder, openings, as_int64(graph.arcs[place] ^ 1), word)
        allowed &= finder.allowed[word]
        if wanted != ANY:
            allowed &= bit_of(wanted) if wanted >> 6 == word else ZERO
        if not allowed:
            continue
        label = _explore(finder, openings, a, z, word, allowed, most)
        if label != NOBODY:
            wavelength = 64 * word + lowest_bit(finder.labels[label]["along"])
            hops = _trace_back(finder, label)
    return hops, wavelength


@inline
def _open_on(finder: Finder, openings: Openings, arc: int, word: int) -> np.uint64:
    """Return the wavelengths that are free on an arc, or that a new pair would free."""
    if finder.barred[arc >> 1]:
        return ZERO
    if openings.lights and openings.tolls[arc >> 1] < np.inf:
        return openings.usable[arc >> openings.shift, word]
    return openings.free[arc >> openings.shift, word]


@inline
def _explore(
    finder: Finder,
    openings: Openings,
    a: int,
    z: int,
    word: int,
    wanted: np.uint64,
    most: Allowance,
) -> int:
    """Return a label at `z` as good as the best so far, on the lowest wavelength, or NOBODY."""
    graph, labels, queue, ahead = finder.graph, finder.labels, finder.queue, finder.ahead[z]
    has_quality = len(finder.sums) > 0
    resettles = most.cm < NO_LIMIT_CM and (openings.lights or not finder.by_km or most.regenerates)
    resettles |= has_quality
    found, made, best = as_int64(NOBODY), as_int64(2), labels[0]
    finder.open[:] = ALL
    if resettles:
        finder.latest[:] = 0
    _fill(labels[1], 0.0, ahead[a], as_int64(0), wanted, as_int64(0), as_int64(0))
    size, dearer = _push(queue, as_int64(0), ahead[a], as_int64(1)), as_int64(0)
    while size + dearer > 0 and wanted:
        if size == 0:
            size, dearer = _next_toll(finder, dearer)
        label = queue[1, 1]
        record = labels[label]
        toll, cost = record["toll"], record["cost"]
        if toll > best["toll"] or (toll == best["toll"] and cost > best["cost"]):
            break
        size = _pop(queue, size)
        site = as_int64(graph.heads[record["arc"]]) if label > 1 else a
        along = record["along"] & wanted & finder.open[site]
        if most.regenerates and finder.stations[site]:
            record["cm"] = 0
            _set_sums(finder, label, as_int64(0), as_int64(0))
        if resettles:
            along &= ~_settled_within(finder, site, label)
        if along == ZERO:
            continue
        record["along"] = along
        if site == z:  # go on among labels that are as good, for a lower wavelength
            best["toll"], best["cost"] = toll, cost
            found, wanted = label, wanted & (bit_of(lowest_bit(along)) - ONE)
            continue
        record["rival"], finder.latest[site] = finder.latest[site], label
        if not resettles or made >= _SPARE_LABELS - len(graph.heads):
            finder.open[site] &= ~along
        for place in range(graph.first[site], graph.first[site + 1]):
            arc = as_int64(graph.arcs[place])
            link, head = arc >> 1, graph.heads[arc]
            fresh = along & finder.open[head] & _open_on(finder, openings, arc, word)
            cm = record["cm"] + finder.cm[link]
            onward = cost - ahead[site] + graph.weights[link] + ahead[head]
            beaten = (toll == best["toll"]) & (onward > best["cost"])
            if (fresh == ZERO) | (cm > most.cm) | beaten:
                continue
            if most.regenerates and (head == a or _has_passed(finder, label, as_int64(head))):
                continue
            if has_quality:
                dispersion = finder.sums[label, 0] + finder.lengths[link, most.band, 1]
                noise = finder.sums[label, 1] + finder.lengths[link, most.band, 2]
                if dispersion > most.dispersion or noise > most.noise:
                    continue
                for place_made in range(made, min(made + 2, len(finder.sums))):
                    _set_sums(finder, place_made, dispersion, noise)
            free = fresh & openings.free[arc >> openings.shift, word]
            if free:
                _fill(labels[made], toll, onward, cm, free, arc, label)
                size, made = _push(queue, size, onward, made), made + 1
            if fresh != free:
                price = np.float64(toll + openings.tolls[link])
                _fill(labels[made], price, onward, cm, fresh ^ free, arc, label)
                # The bits of a positive float rise as it does.
                dearer, made = (
                    _push(finder.dearer, dearer, as_int64(price.view(np.int64)), made),
                    made + 1,
                )
    finder.work[0] += made
    return found


@inline
def _fill(
    label: np.void, toll: float, cost: int, cm: int, along: np.uint64, arc: int, before: int
) -> None:
    label["toll"], label["cost"], label["cm"] = toll, cost, cm
    label["along"], label["arc"], label["before"] = along, arc, before


@inline
def _next_toll(finder: Finder, dearer: int) -> tuple[int, int]:
    """Move the cheapest of the dearer labels to the empty queue. Return both queues' sizes."""
    size, least = as_int64(0), finder.dearer[1, 0]
    while dearer > 0 and finder.dearer[1, 0] == least:
        label = finder.dearer[1, 1]
        size = _push(finder.queue, size, finder.labels[label]["cost"], label)
        dearer = _pop(finder.dearer, dearer)
    return size, dearer


@inline
def _set_sums(finder: Finder, label: int, dispersion: int, noise: int) -> None:
    if len(finder.sums):
        finder.sums[label, 0], finder.sums[label, 1] = dispersion, noise


@inline
def _settled_within(finder: Finder, site: int, own: int) -> np.uint64:
    """Return the wavelengths on which a better label has reached the site and come no farther."""
    settled, label, sums = ZERO, finder.latest[site], finder.sums
    while label:
        is_clearer = not len(sums) or (
            sums[label, 0] <= sums[own, 0] and sums[label, 1] <= sums[own, 1]
        )
        if is_clearer and finder.labels[label]["cm"] <= finder.labels[own]["cm"]:
            settled |= finder.labels[label]["along"]
        label = finder.labels[label]["rival"]
    return settled


@inline
def _has_passed(finder: Finder, label: int, site: int) -> bool:
    while label > 1 and finder.graph.heads[finder.labels[label]["arc"]] != site:
        label = as_int64(finder.labels[label]["before"])
    return label > 1


@inline
def _trace_back(finder: Finder, last: int) -> int:
    hops, label = 0, last
    while label > 1:
        hops, label = hops + 1, finder.labels[label]["before"]
    label = last
    for hop in range(hops - 1, -1, -1):
        finder.route[hop], label = finder.labels[label]["arc"], finder.labels[label]["before"]
    return hops


@inline
def _push(queue: np.ndarray, size: int, key: int, label: int) -> int:
    place = size + 1
    while place > 1 and key < queue[place >> 1, 0]:
        queue[place, 0], queue[place, 1] = queue[place >> 1, 0], queue[place >> 1, 1]
        place >>= 1
    queue[place, 0], queue[place, 1] = key, label
    return size + 1


@inline
def _pop(queue: np.ndarray, size: int) -> int:
    place, child = 1, 2
    while child < size:
        child += queue[child + 1, 0] < queue[child, 0]
        queue[place, 0], queue[place, 1] = queue[child, 0], queue[child, 1]
        place, child = child, 2 * child
    _push(queue, place - 1, queue[size, 0], queue[size, 1])
    return size - 1
