"""Forecasts of 1+1 protected services."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wdmsim
from tests.studies.forecast.cases import meshes, on, scenario, service
from wdmsim.studies.forecast.growing import Growing
from wdmsim.studies.forecast.growth import grown_counts

RING = ["AB", "BC", "CD", "DA"]
ONE_PLUS_ONE = {"protection": "1+1"}


def test_a_protected_service_fills_both_sides_of_a_ring_and_needs_twice_the_transponders():
    document = scenario(
        RING, [service("AB", 8, **ONE_PLUS_ONE)], growth=1, build={"transponder": 1}
    )
    result = wdmsim.forecast(document, 1)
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
    links = [("AB", {"ducts": ["d"]}), "BC", ("CA", {"ducts": ["d"]})]
    result = wdmsim.forecast(scenario(links, [given_service | ONE_PLUS_ONE]), 1)
    assert [entry["cause"] for entry in result.to_dict()["unserved"]] == ["no-diverse-pair"]
    assert result.links["used"].sum() == 0
    assert result.answer.endswith("cannot be carried without a diverse route.")


def test_the_pair_is_found_jointly_where_the_shortest_route_is_a_trap():
    links = ["AB", "BC", "CD", ("AC", {"km": 250}), ("BD", {"km": 250})]
    result = wdmsim.forecast(scenario(links, [service("AD", **ONE_PLUS_ONE)], policy={"k": 1}), 1)
    assert result.links["used"].tolist() == [1, 0, 1, 1, 1]


def test_the_route_and_the_pin_bind_the_working_lightpath_alone():
    services = [on("AB", 2, **ONE_PLUS_ONE), on("CD", 1), on("BC", 2)]
    growing = Growing(wdmsim.load(scenario(RING, services, 3)), moves_circuits=True)
    growing.open()
    working, protection = growing.paths[0].circuit
    assert (len(working.position.route), working.position.wavelength) == (1, 1)
    assert (len(protection.position.route), protection.position.wavelength) == (3, 2)
    assert growing.layout.pairs.tolist() == [1] * 4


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
        growing = Growing(loaded, moves_circuits=moves_circuits)
        growing.open()
        for counts in grown_counts(loaded, 1)[1:]:
            before = {path for path in growing.paths if path.position}
            growing.grow_to(counts)
            assert all(path.position for path in before.intersection(growing.paths))
            sizes = [1 + entry.protected for entry in loaded.traffic.services]
            assert len(growing.paths) == counts @ sizes
            for path in growing.paths:
                if path.protects and (path.position or path.sibling.position):
                    ours, theirs = (risks(loaded, one.position.route) for one in path.circuit)
                    assert not ours & theirs
