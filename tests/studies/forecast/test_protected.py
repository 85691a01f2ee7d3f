"""Forecasts of 1+1 protected services."""

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wdmsim
from tests.studies.forecast.cases import (
    growing_network,
    grown_counts,
    legs_of,
    meshes,
    on,
    scenario,
    service,
)

RING = ["AB", "BC", "CD", "DA"]
ONE_PLUS_ONE = {"protection": "1+1"}


def test_a_protected_service_fills_both_sides_of_a_ring_and_needs_twice_the_transponders():
    document = scenario(
        RING, [service("AB", 8, **ONE_PLUS_ONE)], growth=1, build={"transponder": 1}
    )
    result = wdmsim.forecast(document, 1, plans="reoptimised")
    assert result.periods["services"].tolist() == [8, 10, 11, 13, 16]
    assert result.runs_out["date"].astype(str).tolist() == ["2027-07-01"] * 4
    assert result.links["used_at_end"].tolist() == [16] * 4
    assert result.cost == result.reoptimised.cost == 4 + 8 * 2 * 2


def test_without_room_for_its_protection_a_circuit_holds_nothing():
    links = ["AB", "BC", ("CD", {"dark_pairs": 0}), "DA"]
    result = wdmsim.forecast(scenario(links, [service("AB", 8, **ONE_PLUS_ONE)], growth=1), 1)
    assert result.periods["unserved"].tolist() == [0, 0, 1, 3, 6]
    assert result.links["used_at_end"].tolist() == [10] * 4
    assert result.needs_build["link"].tolist() == ["C–D"]
    assert result.unserved["cause"].tolist() == ["capacity"]


@pytest.mark.parametrize("given_service", [service("AB"), on("AB", 3), on("AB", 3, pinned=False)])
def test_a_service_with_no_diverse_pair_is_unserved_and_says_so(given_service):
    result = wdmsim.forecast(scenario(["AB", "BC"], [given_service | ONE_PLUS_ONE]), 1)
    assert [entry["cause"] for entry in result.to_dict()["unserved"]] == ["no-diverse-pair"]
    assert result.links["used"].sum() == 0
    assert "cannot be carried without a diverse route;" in result.answer


def test_the_pair_is_found_jointly_where_the_shortest_route_is_a_trap():
    links = ["AB", "BC", "CD", ("AC", {"km": 250}), ("BD", {"km": 250})]
    result = wdmsim.forecast(scenario(links, [service("AD", **ONE_PLUS_ONE)], policy={"k": 1}), 1)
    assert result.links["used"].tolist() == [1, 0, 1, 1, 1]


def test_the_route_and_the_pin_bind_the_working_lightpath_alone():
    services = [on("AB", 2, **ONE_PLUS_ONE), on("CD", 1), on("BC", 2)]
    growing = growing_network(wdmsim.load(scenario(RING, services, 3)), moves_circuits=True)
    growing.open()
    working, protection = (legs_of(growing.assignment())[0, 0, leg] for leg in (0, 1))
    assert (len(working.route), working.wavelength) == (1, 1)
    assert (len(protection.route), protection.wavelength) == (3, 2)
    assert growing.state.pairs.tolist() == [1] * 4


def test_an_option_with_a_second_way_in_serves_what_the_base_cannot():
    wanted = [service("AC", 2, **ONE_PLUS_ONE)]
    base, closed = (scenario(k, wanted, name=f"{len(k)} links") for k in (RING[:3], RING))
    result = wdmsim.compare(base, closed, years=1)
    assert result.options["unserved"].tolist() == [2, 0]


@st.composite
def protected_meshes(draw):
    document = draw(meshes())
    for link in draw(st.lists(st.sampled_from(document["network"]["links"]), max_size=3)):
        link["ducts"] = ["d"]
    for entry in document["traffic"]["services"]:
        entry |= draw(st.sampled_from([ONE_PLUS_ONE, ONE_PLUS_ONE, {}]))
        entry |= draw(st.sampled_from([{}, {}, {"wavelength": 2, "pinned": False}]))
    document["policy"]["site_disjoint"] = draw(st.booleans())
    return document


def risks(loaded, route):
    """What a route must not share with its partner."""
    network = loaded.network
    links = {arc >> 1 for arc in route}
    ducts = {duct for link in links for duct in network.links[link].ducts}
    sites = {network.site_names[network.heads[arc]] for arc in route[:-1]}
    return links | ducts | (sites if loaded.policy.site_disjoint else set())


@settings(max_examples=25)
@given(protected_meshes())
def test_each_protected_circuit_has_two_diverse_lightpaths_or_none_in_every_quarter(document):
    loaded = wdmsim.load(document)
    for moves_circuits in (False, True):
        growing = growing_network(loaded, moves_circuits=moves_circuits)
        growing.open()
        for day, counts in zip(
            growing.timeline.quarters[1:], grown_counts(loaded, 1)[1:], strict=True
        ):
            before = legs_of(growing.assignment())
            growing.go_to(growing.timeline.day_of(day))
            after, circuits = legs_of(growing.assignment()), growing.assignment().circuits
            left = circuits[["service", "unit"]].tolist()
            assert all(leg in after for leg in before if leg[:2] in left)
            assert len(circuits) == counts.sum()
            for index, unit in {
                leg[:2] for leg in after if loaded.traffic.services[leg[0]].protected
            }:
                ours, theirs = (risks(loaded, after[index, unit, leg].route) for leg in (0, 1))
                assert ours & theirs <= {"d"}
                assert not ours & theirs or not has_a_diverse_pair(loaded, index)


def has_a_diverse_pair(loaded, index):
    """On the links that are lit today, by listing all routes."""
    network, entry = loaded.network, loaded.traffic.services[index]
    graph = nx.DiGraph()
    for arc, ends in enumerate(zip(network.tails, network.heads, strict=True)):
        graph.add_edges_from([ends] * bool(network.links[arc >> 1].fibers), arc=arc)
    graph.add_nodes_from([entry.a, entry.z])
    paths = nx.all_simple_edge_paths(graph, entry.a, entry.z)
    routes = [[graph.edges[edge]["arc"] for edge in path] for path in paths]
    routes = [r for r in routes if sum(network.km[a >> 1] for a in r) <= (network.reach_km or 1e9)]
    firsts = [entry.route] if entry.route else routes
    return any(not risks(loaded, one) & risks(loaded, other) for one in firsts for other in routes)
