"""What a cut, and a pair that is lit, do to the fibers needed and to the standing services."""

import pytest

from tests.sim.scenarios import links, simulate, trace

SIZE = {"actions": ["size"]}
CUT = [{"at": 5, "cut": ["A", "B"]}]


def needed(network, traffic, **tables):
    result = simulate(network, traffic, engine=SIZE, run={"duration": 9}, **tables)
    assert result.to_dict()["fibers"]["bound"] == result.links["needed"].sum()
    return result.links["needed"].tolist()


@pytest.mark.parametrize(
    "traffic",
    [
        {"trace": trace(*[(1, 99, "AC")] * 3)},  # two are dropped, and one had been rejected
        {"trace": trace(*[(6, 99, "AC")] * 3)},  # all are cut off
        {"services": [{"a": "A", "z": "C", "count": 3}]},
    ],
)
@pytest.mark.parametrize("restoration", ["none", "reroute"])
def test_traffic_that_a_cut_stops_still_needs_its_fibers(traffic, restoration):
    chain, policy = {"links": links("AB", "BC"), "wavelengths": 2}, {"restoration": restoration}
    assert needed(chain, traffic, events=CUT, policy=policy) == needed(chain, traffic) == [2, 2]


@pytest.mark.parametrize(("restoration", "pairs"), [("none", [2, 0, 0]), ("reroute", [2, 2, 2])])
def test_with_restoration_the_detour_needs_fibers_too(restoration, pairs):
    ring = {"links": links("AB", fibers=2) + links("BC", "CA"), "wavelengths": 2}
    traffic, policy = {"trace": trace(*[(1, 99, "AB")] * 3)}, {"restoration": restoration}
    assert needed(ring, traffic, events=CUT, policy=policy) == pairs


def test_a_dropped_request_counts_only_until_it_would_have_left():
    traffic = {"trace": trace((1, 99, "AB"), (1, 6, "AB"))}
    assert needed({"links": links("AB", fibers=2), "wavelengths": 1}, traffic, events=CUT) == [1]


def test_a_pair_that_is_lit_lets_in_unplaced_services_whose_days_count_from_then():
    events = [{"at": 2, "add_fiber": ["A", "B"]}, {"at": 8, "cut": ["A", "B"]}]
    traffic = {"services": [{"a": "A", "z": "B", "count": 3}]}
    network, run = {"links": links("AB"), "wavelengths": 1}, {"duration": 10}
    summary = simulate(network, traffic, events=events, run=run).to_dict()
    assert [left["count"] for left in summary["unplaced"]] == [1]
    assert summary["service_classes"][0]["availability"] == pytest.approx((8 + 6) / (10 + 8))


def test_a_pair_that_is_lit_on_the_detour_restores_a_service_that_is_down():
    ring = {"links": links("AB", "BC", fibers=2) + links("CA"), "wavelengths": 1}
    events = [*CUT, {"at": 7, "add_fiber": ["C", "A"]}]
    traffic, policy = {"services": [{"a": "A", "z": "B", "count": 2}]}, {"restoration": "reroute"}
    result = simulate(ring, traffic, events=events, policy=policy, run={"duration": 10})
    assert result.to_dict()["service_classes"][0]["down_days"] == 2
