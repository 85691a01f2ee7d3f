"""`routing = "priced"`, against a naive implementation and on cases worked out by hand."""

import math

import numpy as np
import pytest

import wdmsim
from tests.sim.naive_prices import NaivePrices
from tests.sim.scenarios import audit, lightpaths, links, started, trace
from wdmsim.sim import policies

PRICED = {"routing": "priced"}
MODES = [
    {"name": "far", "gbps": 100, "ghz": 25},
    {"name": "near", "gbps": 200, "ghz": 37.5, "reach_km": 250},
]


def width(gbps, km):
    return min(2 * math.ceil(gbps / 100), 3 * math.ceil(gbps / 200) if km <= 250 else math.inf)


def five_sites(flexible, direction):
    """Routes that all differ in length. On the flexible grid, band L has runs across two words."""
    rows = [
        {"a": a, "z": z, "km": 100 + 2**index / 2, "fibers": 1 + (index % 3 == 0)}
        | ({"bands": ["C"]} if flexible and index == 4 else {})
        for index, (a, z) in enumerate(["AB", "BC", "CD", "DE", "EA", "BD", "AC"])
    ]
    bands = [
        {"name": "C", "first_thz": 190.0, "slots": 41},
        {"name": "L", "first_thz": 190.5125, "slots": 30},
    ]
    grid = {"bands": bands} if flexible else {"wavelengths": 7}
    return {"links": rows, "lightpaths": direction, **grid}


def document(flexible, direction="duplex", **policy):
    traffic = {"erlangs": 45 if direction == "duplex" else 110, "protected_share": 0.2}
    return {
        "network": five_sites(flexible, direction),
        "traffic": traffic | ({"rates": [100, 400, 700]} if flexible else {}),
        "policy": PRICED | {"k": 10} | policy,
        "run": {"requests": 200, "warmup": 0},
    } | ({"equipment": {"modes": MODES}} if flexible else {})


@pytest.mark.parametrize(
    ("flexible", "direction", "rule"),
    [
        (True, "duplex", "first-fit"),
        (True, "simplex", "first-fit"),
        (False, "duplex", "first-fit"),
        (False, "simplex", "last-fit"),
    ],
)
def test_each_request_gets_the_place_that_a_naive_search_finds_cheapest(flexible, direction, rule):
    scenario = document(flexible, direction, wavelength=rule)
    sizes = ([100, 400, 700], width) if flexible else ([100], lambda gbps, km: 1)
    naive, simulation = NaivePrices(scenario["network"], *sizes), started(**scenario)
    state, network, up, rejected = simulation.state, simulation.state.network, [], 0
    for number in range(200):
        simulation.step()
        row = int(state.totals["latest"])
        request = state.circuits[row]
        for _, (fibers, run) in [held for held in up if held[0] <= request["arrival"]]:
            for fiber in fibers:
                fiber |= run
        up = [held for held in up if held[0] > request["arrival"]]
        if number % 64 == 0:
            naive.sample(len(up))
        a, z, gbps = request[["a", "z", "gbps"]].item()
        ways = [[route] for route in naive.routes(network.site_names[a], network.site_names[z])]
        if request["protected"]:
            pairs = state.find_pairs(a, z)
            ways = [[[*network.sites_along(np.array(leg))] for leg in pair] for pair in pairs]
        expected = []
        for route in naive.choose(gbps, ways):
            slots, first = naive.width(gbps, route), naive.cheapest(gbps, route)[1]
            first = first if rule == "first-fit" else naive.starts(route, slots)[-1]
            up.append((request["arrival"] + request["holding"], naive.take(route, first, slots)))
            expected.append((route, first, slots))
        found = state.read(np.array([row])).positions()
        assert [([*network.sites_along(np.array(r))], s, w) for r, s, w, _ in found] == expected
        rejected += not expected
    assert 0 < rejected < 100


@pytest.mark.parametrize("flexible", [False, True])
def test_both_gears_agree(flexible):
    scenario = document(flexible, k=2) | {"run": {"requests": 300}}
    strode = wdmsim.simulate(scenario)
    stepped = wdmsim.simulate(wdmsim.load(scenario, {"run.stepping": "event"}))
    assert strode.rejected > 0
    assert strode.rejections.equals(stepped.rejections)
    assert strode.lightpaths.equals(stepped.lightpaths)


def test_a_users_wavelength_policy_chooses_on_the_priced_route(monkeypatch):
    monkeypatch.setattr(policies, "_WAVELENGTH", {})
    wdmsim.register_policy("mine", wavelength=lambda request, offer: offer.free_channels[-1])
    unprotected = {"traffic": {"erlangs": 45}}  # for pairs, a user's policy is not asked
    mine, last, cheapest = (
        wdmsim.simulate(document(False, wavelength=rule) | unprotected).lightpaths
        for rule in ("mine", "last-fit", "first-fit")
    )
    assert mine.equals(last)
    assert not mine.equals(cheapest)


def pinned(route, channel):
    return {"a": route[0], "z": route[-1], "route": [*route], "wavelength": channel, "pinned": True}


def test_a_service_takes_the_channel_that_its_neighbours_cannot_use():
    network = {"links": links("AB", "BC"), "wavelengths": 4}
    traffic = {"services": [pinned("BC", 4), {"a": "A", "z": "B"}], "trace": trace((1, 1, "AB"))}
    assert lightpaths(started(network, traffic)) == [("AB", 1), ("BC", 4)]
    assert lightpaths(started(network, traffic, policy=PRICED)) == [("AB", 4), ("BC", 4)]


def test_a_request_goes_beyond_its_candidates_when_none_is_free():
    network = {"links": links("AB", "BC", "CA"), "wavelengths": 1}
    traffic = {"trace": trace((1, 9, "AB"), (2, 9, "AB"))}
    simulation = started(network, traffic, policy=PRICED | {"k": 1})
    simulation.advance(3)
    assert lightpaths(simulation) == [("AB", 1), ("ACB", 1)]


@pytest.mark.parametrize(("routing", "refuge"), [("adaptive", 2), ("priced", 4)])
def test_a_lightpath_in_the_way_moves_to_its_cheapest_place(routing, refuge):
    network = {"links": links("AB", "BC", "AD"), "wavelengths": 4}
    services = [pinned("BC", 2), pinned("BC", 3), pinned("BC", 4), pinned("AD", 4)]
    services.append(pinned("AB", 1) | {"pinned": False})
    traffic = {"services": services, "trace": trace((1, 9, "AC"))}
    simulation = started(network, traffic, policy={"routing": routing, "rearrange": 1})
    simulation.step()
    assert lightpaths(simulation)[:2] == [("AB", refuge), ("ABC", 1)]


@pytest.mark.parametrize(
    ("most", "expected"),
    [(1, [("DA", 2), ("DAB", 1)]), (2, [("ABC", 1), ("DA", 3), ("DAB", 2)])],
)
def test_a_chain_of_moves_counts_against_the_limit(most, expected):
    """DAB is in the way of ABC, and DA in the way of DAB. Only DA has a free channel."""
    rows = [*links("AB", reserved=[3]), *links("BC", reserved=[2, 3]), *links("AD")]
    traffic = {"trace": trace((1, 9, "DB"), (2, 9, "DA"), (3, 9, "AC"))}
    policy = PRICED | {"rearrange": most, "wavelength": "least-used"}  # here, the lowest unused
    simulation = started({"links": rows, "wavelengths": 3}, traffic, policy=policy)
    simulation.advance(4)
    assert lightpaths(simulation) == expected
    audit(simulation)


@pytest.mark.parametrize("direction", ["duplex", "simplex"])
def test_the_state_is_sound_after_each_rearrangement_on_several_fibers(direction):
    network = {"topology": "polska", "wavelengths": 3, "fibers": 2, "lightpaths": direction}
    erlangs = 36 if direction == "duplex" else 72
    simulation = started(network, {"erlangs": erlangs}, policy=PRICED | {"rearrange": 3})
    for _ in range(400):
        before = int(simulation.state.totals["rearranged"])
        simulation.step()
        if moves := simulation.state.totals["rearranged"] - before:
            assert moves <= 3
            audit(simulation)
    assert simulation.state.totals["rearranged"] > 20


def test_it_rejects_far_fewer_than_adaptive_first_fit_on_a_backbone():
    scenario = wdmsim.load("nobel-us", {"traffic.erlangs": 240, "run.requests": 30_000})
    adaptive, priced = (
        wdmsim.simulate(wdmsim.load(scenario, {"policy.routing": routing})).rejected
        for routing in ("adaptive", "priced")
    )
    assert 0 < priced < adaptive / 2
