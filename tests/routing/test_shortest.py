from itertools import combinations

import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from wdmsim.model.network import Link, Network, Site
from wdmsim.routing.shortest import shortest_routes
from wdmsim.routing.table import RouteTable


@st.composite
def networks(draw, has_reach=False):
    """Small multigraphs, not always connected, with many ties in length."""
    sites = draw(st.integers(2, 7))
    ends = st.sampled_from(list(combinations(range(sites), 2)))
    links = draw(st.lists(st.tuples(ends, st.integers(0, 4)), min_size=1, max_size=12))
    return Network(
        tuple(Site(str(site)) for site in range(sites)),
        tuple(Link(a, z, float(km)) for (a, z), km in links),
        reach_km=draw(st.integers(1, 6)) if has_reach else None,
    )


def every_route(network, a, z):
    """Each loopless route as its links, by NetworkX."""
    graph = nx.MultiGraph()
    graph.add_nodes_from(range(len(network.sites)))
    graph.add_edges_from((link.a, link.z, index) for index, link in enumerate(network.links))
    return [tuple(key for *_, key in path) for path in nx.all_simple_edge_paths(graph, a, z)]


def found_routes(network, a, z, k, metric):
    routes, _ = RouteTable(network, k, metric).routes(np.array([a]), np.array([z]), k)
    for arcs in routes:
        assert [*network.tails[arcs], z] == [a, *network.heads[arcs]]
    return [tuple(arcs >> 1) for arcs in routes]


def km_of(network, route):
    return sum(network.km[link] for link in route)


@given(networks(), st.integers(1, 8), st.sampled_from(["km", "hops"]))
def test_routes_are_the_k_shortest_with_the_other_metric_breaking_ties(network, k, metric):
    def rank(route):
        measures = (km_of(network, route), len(route))
        return measures if metric == "km" else measures[::-1]

    for a, z in combinations(range(len(network.sites)), 2):
        everything, found = every_route(network, a, z), found_routes(network, a, z, k, metric)
        assert len(set(found)) == len(found)
        assert set(found) <= set(everything)
        assert [rank(route) for route in found] == sorted(map(rank, everything))[:k]
        assert [route[::-1] for route in found_routes(network, z, a, k, metric)] == found


@given(networks(has_reach=True), st.integers(1, 4), st.sampled_from(["km", "hops"]))
def test_reach_keeps_as_many_short_enough_routes_as_there_are(network, k, metric):
    for a, z in combinations(range(len(network.sites)), 2):
        allowed = {r for r in every_route(network, a, z) if km_of(network, r) <= network.reach_km}
        found = found_routes(network, a, z, k, metric)
        assert set(found) <= allowed
        assert len(set(found)) == len(found) == min(k, len(allowed))


def test_a_pair_with_no_route_gets_an_empty_one():
    network = Network(tuple(Site(name) for name in "ABCD"), (Link(0, 1), Link(1, 2)))
    routes = shortest_routes(network, np.array([0, 0, 2]), np.array([2, 3, 1]), "km")
    assert [arcs.tolist() for arcs in routes] == [[0, 2], [], [3]]
