from dataclasses import replace
from itertools import combinations

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.routing.test_shortest import every_route, km_of, networks
from wdmsim.model.network import Link, Network, Site
from wdmsim.routing.diverse import Diversity


def network_of(*links):
    sites = 1 + max(max(link[:2]) for link in links)
    return Network(
        tuple(Site(str(site)) for site in range(sites)),
        tuple(Link(a, z, float(km), ducts=tuple(ducts)) for a, z, km, *ducts in links),
    )


@st.composite
def ducted_networks(draw):
    network = draw(networks(has_reach=draw(st.booleans())))
    ducts = st.lists(st.sampled_from("pqrs"), max_size=draw(st.integers(0, 2)), unique=True)
    links = tuple(replace(link, ducts=tuple(draw(ducts))) for link in network.links)
    return replace(network, links=links, reach_km=network.reach_km and 2 * network.reach_km)


def exposure(network, links, ends, site_disjoint):
    """Everything whose failure takes a route down."""
    risks = {("link", link) for link in links}
    risks |= {("duct", duct) for link in links for duct in network.links[link].ducts}
    sites = {site for link in links for site in (network.links[link].a, network.links[link].z)}
    return risks | {("site", site) for site in sites - set(ends) if site_disjoint}


def links_of(route):
    return tuple(arc >> 1 for arc in route)


@settings(max_examples=150)
@given(ducted_networks(), st.booleans(), st.sampled_from(["km", "hops"]))
def test_pairs_match_brute_force(network, site_disjoint, metric):
    finder = Diversity(network, metric, site_disjoint, k=3)
    for ends in combinations(range(len(network.sites)), 2):
        routes = {
            route: exposure(network, route, ends, site_disjoint)
            for route in every_route(network, *ends)
            if km_of(network, route) <= (network.reach_km or 1e9)
        }
        diverse = {
            frozenset(pair)
            for pair in combinations(routes, 2)
            if not routes[pair[0]] & routes[pair[1]]
        }
        found = [frozenset(map(links_of, pair)) for pair in finder.pairs(*ends)]
        assert bool(found) == bool(diverse)
        assert set(found) <= diverse
        if found and (metric == "km" or network.reach_km is None):
            size = len if metric == "hops" else lambda route: km_of(network, route)
            assert sum(map(size, found[0])) == min(sum(map(size, pair)) for pair in diverse)


def test_a_trap_has_a_pair_though_its_shortest_route_has_no_partner():
    trap = network_of((0, 1, 1), (1, 2, 1), (2, 3, 1), (0, 2, 5), (1, 3, 5))
    finder = Diversity(trap, "km")
    assert finder.partner(finder.avoiding(0, 3, frozenset())) == ()
    assert {links_of(route) for route in finder.pair(0, 3)} == {(0, 4), (3, 2)}


def test_a_bow_tie_has_a_link_disjoint_pair_but_no_site_disjoint_one():
    bow_tie = network_of((0, 1, 1), (1, 2, 1), (0, 2, 1), (2, 3, 1), (3, 4, 1), (2, 4, 1))
    assert Diversity(bow_tie, "km").pair(0, 4) is not None
    by_site = Diversity(bow_tie, "km", site_disjoint=True)
    assert by_site.pair(0, 4) is None
    assert [risk.label for risk in by_site.single_risks(0, 4)] == ["site 2"]


def test_links_that_share_a_duct_are_no_pair():
    square = (0, 1, 1, "bridge"), (1, 2, 1), (0, 3, 1, "bridge"), (3, 2, 1)
    assert Diversity(network_of(*square), "km").pair(0, 2) is None
    detour = Diversity(network_of(*square, (0, 2, 9)), "km").pair(0, 2)
    assert links_of(detour[1]) == (4,)


def test_a_link_that_is_down_is_on_neither_route():
    theta = network_of((0, 1, 1), (0, 2, 1), (2, 1, 1), (0, 3, 2), (3, 1, 2))
    pair = Diversity(theta, "km", down=frozenset({0})).pair(0, 1)
    assert [links_of(route) for route in pair] == [(1, 2), (3, 4)]


def test_answers_are_shared_only_where_the_links_and_rules_are_the_same():
    links = [(0, 1, 1), (0, 2, 1), (2, 1, 1), (0, 3, 2), (3, 1, 2)]
    theta = network_of(*links)
    first = Diversity(theta, "km").pair(0, 1)
    assert Diversity(replace(theta, wavelengths=7), "km").pair(0, 1)[1] is first[1]
    longer = network_of(links[0], (0, 2, 9), *links[2:])
    ducted = network_of((0, 1, 1, "bridge"), (0, 2, 1, "bridge"), *links[2:])
    for other in (longer, ducted):
        assert links_of(Diversity(other, "km").pair(0, 1)[1]) == (3, 4)
    assert Diversity(replace(theta, reach_km=1.5), "km").pair(0, 1) is None
    assert [len(Diversity(theta, "km", k=k).pairs(0, 1)) for k in (1, 3)] == [1, 2]
