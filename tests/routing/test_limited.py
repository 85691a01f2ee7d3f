from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.routing.test_diverse import exposure, links_of, network_of
from tests.routing.test_shortest import every_route, km_of
from wdmsim.routing.limited import LimitedRoutes, RouteLimits, latency_ms


@st.composite
def questions(draw):
    """A dense network, two ends, limits and some links down."""
    rng = draw(st.randoms(use_true_random=True))
    sites = rng.randint(5, 7)
    ends = [(site, (site + 1) % sites) for site in range(sites)]
    ends += [rng.sample(range(sites), 2) for _ in range(rng.randint(3, 9))]
    network = network_of(
        *((a, z, rng.randint(1, 20) * 10, *rng.sample("pqr", rng.random() < 0.2)) for a, z in ends)
    )
    a, z, *others = rng.sample(range(sites), sites)
    via, avoid = others[: rng.choice([0, 1, 1, 2])], others[2 : 2 + rng.randint(0, 1)]
    limits = RouteLimits(tuple(via), tuple(avoid), rng.choice([None, rng.randint(20, 60) * 0.049]))
    network = replace(network, reach_km=rng.choice([None, None, 450]))
    return network, a, z, limits, frozenset(rng.sample(range(len(ends)), rng.randint(0, 2)))


def sites_of(network, a, links):
    sites = [a]
    for link in (network.links[link] for link in links):
        sites.append(link.a + link.z - sites[-1])
    return sites


def keeps(network, a, links, limits):
    sites = sites_of(network, a, links)
    return (
        tuple(site for site in sites if site in limits.via) == limits.via
        and not set(sites) & set(limits.avoid)
        and km_of(network, links) * 0.0049 <= (limits.max_latency_ms or 1e9) + 1e-9
    )


def allowed(network, a, z, limits, down):
    return [
        links
        for links in every_route(network, a, z)
        if keeps(network, a, links, limits)
        and down.isdisjoint(links)
        and km_of(network, links) <= (network.reach_km or 1e9)
    ]


@settings(max_examples=200)
@given(questions(), st.sampled_from(["km", "hops"]))
def test_routes_are_the_shortest_that_keep_the_limits(question, metric):
    network, a, z, limits, down = question
    every = allowed(*question)
    routes = LimitedRoutes(network, metric, k=4, down=down).within(limits).routes(a, z)
    found = list(map(links_of, routes))
    assert len(set(found)) == len(found) == min(4, len(every))
    assert set(found) <= set(every)
    if metric == "km" or not (network.reach_km or limits.max_latency_ms):
        size = len if metric == "hops" else lambda links: km_of(network, links)
        assert list(map(size, found)) == sorted(map(size, every))[:4]
    for route in LimitedRoutes(network, metric, k=6).routes(a, z):
        assert limits.kept_by(network, route) == keeps(network, a, links_of(route), limits)


@settings(max_examples=200)
@given(questions(), st.booleans())
def test_pairs_and_partners_match_brute_force(question, site_disjoint):
    network, a, z, limits, down = question
    shared = (a, z, *limits.via)
    risks = {r: exposure(network, r, shared, site_disjoint) for r in allowed(*question)}
    diverse = {frozenset(p) for p in combinations(risks, 2) if not risks[p[0]] & risks[p[1]]}
    search = LimitedRoutes(network, "km", site_disjoint, 3, down).within(limits)
    pairs = search.pairs(a, z)
    found = [frozenset(map(links_of, pair)) for pair in pairs]
    assert set(found) <= diverse
    assert all(network.tails[route[0]] == a for pair in pairs for route in pair)
    totals = [km_of(network, [link for r in pair for link in r]) for pair in (*found[:1], *diverse)]
    assert totals == [] or (found and totals[0] == min(totals))
    for route in search.routes(a, z):
        apart = [km_of(network, r) for r in risks if not risks[r] & risks[links_of(route)]]
        assert km_of(network, links_of(search.partner(route))) == min(apart, default=0)


def test_a_route_exactly_at_its_latency_limit_keeps_it():
    network = network_of((0, 1, 300), (1, 2, 700))
    assert latency_ms(network, (0, 2)) == pytest.approx(4.9)
    assert RouteLimits(max_latency_ms=4.9).kept_by(network, (0, 2))
    assert RouteLimits(max_latency_ms=4.8999).broken_by(network, (0, 2)) == "latency"
    assert RouteLimits(via=(2, 1)).broken_by(network, (0, 2)) == "via"
    assert RouteLimits(avoid=(1,)).broken_by(network, (0, 2)) == "avoid"


def test_no_simple_route_passes_a_site_at_the_end_of_a_spur():
    network = network_of((0, 1, 10), (1, 2, 10), (2, 0, 10), (1, 3, 10), (3, 4, 10), (4, 1, 10))
    assert LimitedRoutes(network, "km").within(RouteLimits(via=(3,))).routes(0, 2) == []
