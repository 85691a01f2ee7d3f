"""Routes beyond the candidates: the shortest one on which some wavelength is free now."""

from typing import NamedTuple

import numpy as np

from wdmsim.compiled.hot import inline, lean
from wdmsim.compiled.jit import as_int64
from wdmsim.model.network import Network
from wdmsim.routing.graph import (
    UNREACHED,
    Graph,
    SearchMemory,
    begin,
    build_graph,
    explore,
    lengths_cm,
    measure_from,
    new_search,
    reach_cm,
    trace_back,
)
from wdmsim.sim.kernel.spectrum import NOBODY, Spectrum, is_free, spare


class Finder(NamedTuple):
    graph: Graph
    search: SearchMemory
    cm: np.ndarray
    reach: int
    ahead: np.ndarray  # each site's cost to the target, over the links that have room
    trial: np.ndarray
    route: np.ndarray  # holds what was found


def new_finder(network: Network, metric: str) -> Finder:
    """With a reach, routes go by km: then the shortest is within reach if any is."""
    graph = build_graph(network, metric if network.reach_km is None else "km")
    sites = len(network.sites)
    trial, route = np.zeros((2, sites), dtype=np.int32)
    ahead = np.zeros(sites, dtype=np.int64)
    return Finder(
        graph, new_search(graph), lengths_cm(network), reach_cm(network), ahead, trial, route
    )


@lean
def find_detour(finder: Finder, spectrum: Spectrum, a: int, z: int) -> tuple[int, bool]:
    """Leave the shortest free route in `finder.route`, and return its hops (0 if there is none).

    Also return whether some route has room on every link, whatever the wavelength.
    """
    graph, closed = finder.graph, finder.search.closed
    for arc in range(len(closed)):  # searching out from z travels each arc backwards
        closed[arc ^ 1] = spare(spectrum, arc >> spectrum.shift) == 0
    measure_from(graph, finder.search, z, finder.ahead)
    best_hops, best_cost = 0, as_int64(UNREACHED)
    has_room = finder.ahead[a] < UNREACHED
    if has_room:  # but perhaps not within reach
        has_room = _search_on(finder, spectrum, as_int64(NOBODY), a, z, best_cost - 1)[0] > 0
    for wavelength in range(len(spectrum.use) if has_room else 0):
        if best_cost == finder.ahead[a]:
            break
        if _leaves(graph, spectrum, a, wavelength, 0) and _leaves(
            graph, spectrum, z, wavelength, 1
        ):
            hops, cost = _search_on(finder, spectrum, wavelength, a, z, best_cost - 1)
            if hops:
                best_hops, best_cost = hops, cost
                for hop in range(hops):
                    finder.route[hop] = finder.trial[hop]
    return best_hops, has_room


@inline
def _leaves(graph: Graph, spectrum: Spectrum, site: int, wavelength: int, inwards: int) -> bool:
    """Whether the wavelength is free on some arc out of a site, or into it."""
    for place in range(graph.first[site], graph.first[site + 1]):
        if is_free(spectrum, (graph.arcs[place] ^ inwards) >> spectrum.shift, wavelength):
            return True
    return False


@inline
def _search_on(
    finder: Finder, spectrum: Spectrum, wavelength: int, a: int, z: int, limit: int
) -> tuple[int, int]:
    """The hops and cost of the shortest route within reach on one wavelength, or on NOBODY's."""
    search = finder.search
    for arc in range(len(search.closed)):
        resource = arc >> spectrum.shift
        if wavelength == NOBODY:
            search.closed[arc] = spare(spectrum, resource) == 0
        else:
            search.closed[arc] = not is_free(spectrum, resource, wavelength)
    begin(search)
    cost = explore(finder.graph, search, a, z, finder.ahead, as_int64(limit))
    hops = trace_back(finder.graph, search, a, z, finder.trial) if cost < UNREACHED else 0
    length = 0
    for hop in range(hops):
        length += finder.cm[finder.trial[hop] >> 1]
    return hops if length <= finder.reach else 0, cost
