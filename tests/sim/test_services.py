import pytest

import wdmsim
from tests.sim.scenarios import lightpaths, links, simulate, started

CHAIN = {"links": links("AB", "BC", "XY"), "wavelengths": 2}


def test_services_with_a_route_and_a_channel_are_placed_first():
    services = [{"a": "A", "z": "B"}, {"a": "A", "z": "C", "route": list("ABC"), "wavelength": 1}]
    assert lightpaths(started(CHAIN, {"services": services})) == [("AB", 2), ("ABC", 1)]


def test_two_services_that_clash_are_both_named():
    services = [
        {"name": "Bank", "a": "A", "z": "C", "route": list("ABC"), "wavelength": 2},
        {"name": "Lab", "a": "C", "z": "B", "route": list("CB"), "wavelength": 2},
    ]
    with pytest.raises(wdmsim.InputError, match=r'channel 2 of B–C.*"Bank".*"Lab"'):
        simulate(CHAIN, {"services": services})
    for apart in [{"fibers": 2}, {"lightpaths": "simplex"}]:
        assert simulate(CHAIN | apart, {"services": services}).to_dict()["unplaced"] == []
    with pytest.raises(wdmsim.InputError, match=r'reserved.*"Bank"'):
        simulate(CHAIN | {"reserved": [2]}, {"services": services[:1]})


def test_services_that_do_not_fit_are_listed_and_sized():
    services = [{"a": "A", "z": "C", "count": 5}, {"a": "A", "z": "X"}]
    figures = simulate(CHAIN, {"services": services}, engine={"actions": ["size"]}).to_dict()
    assert figures["unplaced"] == [
        {"service": 0, "count": 3, "cause": "capacity"},
        {"service": 1, "count": 1, "cause": "no-route"},
    ]
    assert figures["fibers"]["needed"] == 6
    assert (figures["offered"], figures["utilization"]) == (0, pytest.approx(4 / 6))


@pytest.mark.parametrize("lightpaths", ["duplex", "simplex"])
def test_fitted_fibers_carry_every_service(lightpaths):
    network = {"topology": "polska", "wavelengths": 8, "fibers": "fit", "lightpaths": lightpaths}
    figures = simulate(network, {"services": "network", "demand_unit_gbps": 4}).to_dict()
    assert figures["unplaced"] == []
    assert figures["utilization"] > 0.5


def test_fitted_fibers_follow_erlang_b_and_leave_stated_ones_alone():
    network = {"links": [*links("AB", "BC"), *links("CD", fibers=7)], "fibers": "fit"}
    matrix = [{"a": "A", "z": "B", "weight": 24}, {"a": "B", "z": "D", "weight": 25}]
    scenario = wdmsim.load({"network": network, "traffic": {"erlangs": 49, "matrix": matrix}})
    # Erlang's tables: at 0.1% blocking, 40 channels carry 24.4 Erlang.
    assert scenario.network.fibers.tolist() == [1, 2, 7]
