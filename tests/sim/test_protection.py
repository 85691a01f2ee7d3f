import numpy as np
import pytest

import wdmsim
from tests.sim.scenarios import audit, lightpaths, links, simulate, started, trace
from wdmsim.provision.fitting import erlang_b

RING = links("AB", "BC", "CD", "DA")
BOW_TIE = links("AB", "BC", "AC", "CD", "DE", "CE")


def causes(result):
    return {cause: count for cause, count in result.to_dict()["causes"].items() if count}


def protected(*rows):
    return {"trace": trace(*rows), "protected_share": 1}


def test_a_protected_request_takes_both_ways_round_a_ring():
    result = simulate({"links": RING}, protected((0, 9, "AB")))
    assert result.lightpaths[["role", "route"]].to_numpy().tolist() == [
        ["working", "A – B"],
        ["protection", "A – D – C – B"],
    ]


def test_a_request_gets_both_lightpaths_or_neither():
    traffic = protected((0, 9, "AB")) | {"services": [{"a": "C", "z": "D"}]}
    result = simulate({"links": RING, "wavelengths": 1}, traffic)
    assert causes(result) == {"capacity": 1}
    assert result.rejections["bottleneck"].tolist() == ["C–D"]
    assert result.lightpaths["route"].tolist() == ["C – D"]


def test_a_trap_is_no_obstacle_even_with_one_candidate():
    trap = links("AB", "BC", "CD") + links("AC", "BD", km=500)
    result = simulate({"links": trap}, protected((0, 9, "AD")), policy={"k": 1})
    assert sorted(result.lightpaths["route"]) == ["A – B – D", "A – C – D"]


@pytest.mark.parametrize(
    ("network", "policy", "expected"),
    [
        (BOW_TIE, {}, {}),
        (BOW_TIE, {"site_disjoint": True}, {"no-diverse-pair": 2}),
        (links("AB", "AC", ducts=["d"]) + links("BE", "CE"), {}, {"no-diverse-pair": 2}),
        (links("AB", "DE"), {}, {"no-route": 2}),
    ],
)
def test_a_missing_pair_has_its_own_cause(network, policy, expected):
    traffic = protected((0, 9, "AE"), (1, 9, "EA"))
    assert causes(simulate({"links": network}, traffic, policy=policy)) == expected


def test_protected_requests_on_a_ring_block_as_one_link_does():
    """Each takes one channel of every link."""
    traffic = {"erlangs": 6, "protected_share": 1}
    blocking = simulate({"links": RING, "wavelengths": 8}, traffic).blocking
    assert blocking.mean == pytest.approx(erlang_b(np.array([6.0]), np.array([8]))[0], rel=0.04)


def test_the_share_of_protected_requests_changes_no_arrival():
    def run(share):
        simulation = started({"links": RING, "wavelengths": 1024}, {"erlangs": 400} | share)
        present = simulation.state.circuits[simulation.state.with_status(1)]
        return present["arrival"].tolist(), present["protected"].mean()

    (plain, none), (mixed, some) = run({}), run({"protected_share": 0.3})
    assert plain == mixed
    assert (none, some) == (0, pytest.approx(0.3, abs=0.07))


def test_a_partner_leaves_the_channels_that_later_services_state():
    services = [
        {"a": "A", "z": "B", "route": ["A", "B"], "wavelength": 2, "protection": "1+1"},
        {"a": "C", "z": "D", "route": ["C", "D"], "wavelength": 1},
        {"a": "B", "z": "C", "wavelength": 3, "protection": "1+1"},
    ]
    simulation = started({"links": RING}, {"services": services})
    assert lightpaths(simulation) == [("AB", 2), ("ADCB", 2), ("BADC", 3), ("BC", 3), ("CD", 1)]
    audit(simulation)


def test_a_service_whose_own_route_has_no_partner_is_unplaced():
    trap = links("AB", "BC", "CD", "AC", "BD")
    service = {"a": "A", "z": "D", "route": list("ABCD"), "protection": "1+1"}
    result = simulate({"links": trap}, {"services": [service]})
    assert result.to_dict()["unplaced"] == [{"service": 0, "count": 1, "cause": "no-diverse-pair"}]
    assert result.lightpaths.empty


def test_fibers_are_fitted_and_sized_for_both_lightpaths():
    services = [{"a": "A", "z": "B", "count": 5, "protection": "1+1"}]
    network = {"links": RING, "wavelengths": 2}
    fitted = wdmsim.load(
        {"network": network | {"fibers": "fit"}, "traffic": {"services": services}}
    )
    assert fitted.network.fibers.tolist() == [3, 3, 3, 3]
    sized = simulate(network, {"services": services}, engine={"actions": ["size"]})
    assert sized.to_dict()["fibers"]["needed"] == 12
