"""Signal quality and regenerators in the simulator and in the network state."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wdmsim
from tests.sim.naive_chains import NaiveChains, check_chains, random_network, scenario_of
from wdmsim.formats.writers import writer_for
from wdmsim.model.lightpaths import Signal
from wdmsim.provision.as_built import as_built
from wdmsim.provision.standing import standing
from wdmsim.sim.simulation import Simulation
from wdmsim.state.needs import Need, Routing, Scope


def line(regenerators, **tables):
    """A to C is beyond reach, but for a regenerator at B. The way round by D is longer."""
    lengths = {"AB": 400, "BC": 400, "AD": 450, "DC": 450}
    network = {
        "sites": [{"name": name, "regenerators": regenerators.get(name, 0)} for name in "ABCD"],
        "links": [{"a": a, "z": z, "km": km} for (a, z), km in lengths.items()],
        "reach_km": 500,
        "wavelengths": 4,
    }
    return {"network": network, **tables}


@pytest.mark.parametrize(("seed", "bands"), [(1, 1), (2, 2), (3, 2)])
def test_a_trace_matches_a_naive_simulator_exactly(seed, bands):
    rng = np.random.default_rng(seed)
    network = random_network(rng, bands)
    trace = [
        dict(zip("az", rng.choice(list("ABCDE"), 2, replace=False).tolist(), strict=True))
        | {"arrival": day, "holding": rng.exponential(70), "gbps": int(rng.choice([200, 400, 800]))}
        for day in range(220)
    ]
    result = wdmsim.simulate(scenario_of(network, traffic={"trace": trace}, policy={"k": 3}))
    rejected, up, peaks = NaiveChains(network).play(trace, 3)
    assert result.rejections["request"].tolist() == rejected
    assert [
        (row.route.split(" – "), row.channel - 1, row.slots)
        for row in result.lightpaths.itertuples()
    ] == [place[:3] for places in up.values() for place in places]
    assert {row.site: row.peak for row in result.regenerators.itertuples() if row.peak} == peaks
    assert rejected
    assert peaks


def test_a_pool_of_regenerators_blocks_as_erlang_says():
    traffic = {"erlangs": 2, "matrix": [{"a": "A", "z": "C", "weight": 1}]}
    found = wdmsim.simulate(line({"B": 3}, traffic=traffic, run={"requests": 200_000})).to_dict()
    assert found["blocking"]["mean"] == pytest.approx((8 / 6) / (1 + 2 + 2 + 8 / 6), rel=0.02)
    assert found["causes"]["no-regenerator"] == found["rejected"]
    assert [(site["site"], site["peak"]) for site in found["regenerators"]] == [("B", 3)]


@pytest.mark.parametrize(
    ("limit", "sites", "cause"),
    [
        ({"reach_km": 500}, {}, "reach"),
        ({"reach_km": 300}, {"B": 1}, "reach"),
        ({"osnr_db": 22}, {}, "quality"),
        ({"max_dispersion_ps_per_nm": 5_000}, {"B": 1}, "quality"),
    ],
)
def test_distance_is_reach_and_noise_or_dispersion_is_quality(limit, sites, cause):
    traffic = {"trace": [{"a": "A", "z": "C", "arrival": 0, "holding": 1}]}
    scenario = line(sites, traffic=traffic | {"services": [{"a": "A", "z": "C"}]})
    del scenario["network"]["reach_km"]
    scenario["equipment"] = {"modes": [{"name": "m", "gbps": 100, "ghz": 100, "gbd": 60} | limit]}
    result = wdmsim.simulate(scenario)
    assert result.rejections["cause"].tolist() == [cause]
    assert [left["cause"] for left in result.to_dict()["unplaced"]] == [cause]


@pytest.mark.parametrize("cut", [["A", "B"], ["B", "C"]])
@pytest.mark.parametrize(
    ("protection", "restoration", "sites", "fate"),
    [
        ("none", "none", {"B": 1, "D": 1}, "dropped"),
        ("none", "reroute", {"B": 1}, "dropped"),
        ("none", "reroute", {"B": 1, "D": 1}, "restored"),
        ("1+1", "none", {"B": 1, "D": 1}, "protected"),
    ],
)
def test_a_cut_of_any_segment_hits_the_circuit(cut, protection, restoration, sites, fate):
    scenario = line(
        sites,
        traffic={"services": [{"a": "A", "z": "C", "protection": protection}]},
        policy={"restoration": restoration},
        events=[{"at": 1, "cut": cut}, {"at": 2, "repair": cut}],
        run={"duration": 3},
    )
    result = wdmsim.simulate(scenario)
    assert result.to_dict()[fate] == result.to_dict()["hit"] == 1
    assert result.regenerators["in_use"].sum() == (2 if protection == "1+1" else 1)
    [alone] = (
        own
        for own in wdmsim.failures(scenario).to_dict()["failures"]
        if own["name"] == "–".join(cut)
    )
    assert alone[fate.replace("dropped", "lost")] == 1


def test_two_legs_do_not_both_count_on_the_last_regenerator():
    ends = ["AB", "AD", "DB", "BC", "BE", "EC"]
    links = [{"a": a, "z": z, "km": 400 if a + z in ("AB", "BC") else 220} for a, z in ends]
    for most, unplaced in (1, ["no-regenerator"]), (2, []):
        sites = [{"name": name, "regenerators": most * (name == "B")} for name in "ABCDE"]
        scenario = {
            "network": {"sites": sites, "links": links, "reach_km": 500},
            "traffic": {"services": [{"a": "A", "z": "C", "protection": "1+1"}]},
        }
        today = standing(wdmsim.load(scenario)).assignment
        assert [left.cause for left in today.rejections] == unplaced
        assert len(today.lightpaths) == (0 if unplaced else 4)


@settings(max_examples=12)
@given(
    seed=st.integers(0, 10**6),
    actions=st.sampled_from([["repack", "size"], ["retune", "expand"], ["admit", "repack"]]),
)
def test_no_margin_is_lost_and_no_regenerator_leaks(seed, actions):
    rng = np.random.default_rng(seed)
    network = random_network(rng)
    services = [
        {"a": a, "z": z, "circuit_gbps": 400, "protection": guard}
        for a, z, guard in [("A", "D", "none"), ("B", "E", "1+1"), ("C", "E", "none")]
    ]
    traffic = {"erlangs": 45, "rates": [200, 400], "services": services, "protected_share": 0.15}
    scenario = scenario_of(
        network,
        traffic=traffic,
        policy={"routing": "adaptive", "rearrange": 1, "restoration": "reroute"},
        engine={"actions": actions, "every": 6},
        build={"lead_time": 5},
        failures={"cuts_per_1000_km_year": 12, "repair_time": 4},
        run={"duration": 40, "warmup": 60, "seed": seed},
    )
    simulation = Simulation(wdmsim.load(scenario))
    simulation.warm_up()
    for day in range(0, 40, 5):
        simulation.carry_on(day)
        for link, pairs in zip(network["links"], simulation.state.pairs, strict=True):
            link["fibers"] = int(pairs)
        check_chains(network, simulation.state)
    state = simulation.state
    state.release(np.arange(len(state.circuits)))
    assert not state.pools["used"].any()


@pytest.mark.parametrize("seed", range(4))
def test_the_search_finds_a_place_whenever_some_route_has_one(seed):
    network = random_network(np.random.default_rng(seed))
    traffic = {"erlangs": 70, "rates": [200, 400]}
    simulation = Simulation(wdmsim.load(scenario_of(network, traffic=traffic, policy={"k": 1})))
    simulation.warm_up()
    state, anywhere = simulation.state, Scope(Routing.SHORTEST)
    naive = check_chains(network, state)
    for (a, one), (z, other) in permutations(enumerate("ABCDE"), 2):
        need, routes = Need(a, z, signal=Signal(400.0)), naive.every_route(one, other)
        whole = any(naive.place(400, route) for route in routes)
        assert bool(state.find_lightpath(need, anywhere)) == whole
        assert bool(state.find(need, anywhere)) == bool(naive.find(400, routes))


@pytest.mark.parametrize("seed", range(3))
def test_a_regenerated_network_as_built_stands_just_as_it_was(seed, tmp_path):
    services = [
        {"a": a, "z": z, "circuit_gbps": 400, "protection": "1+1" if a == "A" else "none"}
        for a, z in permutations("ABCDE", 2)
    ]
    network = random_network(np.random.default_rng(seed)) | {"regenerators": 4}
    scenario = wdmsim.load(scenario_of(network, traffic={"services": services}))
    today = standing(scenario).assignment.as_listed()
    assert today.lightpaths.segments.any()
    (tmp_path / "built.toml").write_bytes(writer_for(".toml").write(as_built(scenario, today)))
    again = standing(wdmsim.load(tmp_path / "built.toml")).assignment.as_listed()
    assert set(today.lightpaths.positions()) <= set(again.lightpaths.positions())
