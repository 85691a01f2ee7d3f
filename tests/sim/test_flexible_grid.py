"""Requests of several widths, against exact, naive and published figures."""

import csv
import os
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wdmsim
from tests.sim.naive_slots import MODES, NaiveNetwork, random_network
from wdmsim.compiled.bits import unpack
from wdmsim.sim import policies
from wdmsim.sim.result import result_of
from wdmsim.sim.simulation import Simulation

FLEXGRID = Path(os.environ.get("WDMSIM_TEST_DATA", "missing"), "flexgrid")
PUBLISHED = (
    [*csv.DictReader((FLEXGRID / "figures.csv").read_text().splitlines())]
    if FLEXGRID.exists()
    else [pytest.param(None, marks=pytest.mark.skip("needs WDMSIM_TEST_DATA"))]
)


def one_link(slots, **traffic):
    return {
        "network": {"topology": "chain:2", "bands": [{"name": "C", "slots": slots}]},
        "equipment": {"modes": [{"name": "slot", "gbps": 1, "ghz": 12.5}]},
        "traffic": traffic,
    }


def exact_blocking(slots, erlangs):
    """Solve first-fit's Markov chain on one link. `erlangs` and the result go by width."""

    def after_arrival(state, width):
        held = {slot for first, own in state for slot in range(first, first + own)}
        starts = (s for s in range(slots - width + 1) if held.isdisjoint(range(s, s + width)))
        return next((state | {(start, width)} for start in starts), None)

    states, flows = [frozenset()], []
    for index, state in enumerate(states):
        arrivals = [(after_arrival(state, width), load) for width, load in erlangs.items()]
        for following, rate in [*arrivals, *((state - {run}, 1) for run in state)]:
            if following is not None:
                states += [following] * (following not in states)
                flows.append((index, states.index(following), rate))
    balance = np.zeros((len(states), len(states)))
    for source, target, rate in flows:
        balance[[source, target], source] += -rate, rate
    balance[0] = 1
    chances = np.linalg.solve(balance, np.eye(len(states))[0])
    return {w: chances @ [after_arrival(state, w) is None for state in states] for w in erlangs}


def test_one_link_with_two_widths_matches_its_markov_chain():
    rates = [{"gbps": 2, "weight": 3}, {"gbps": 3, "weight": 1}]
    scenario = one_link(9, erlangs=2, rates=rates) | {"run": {"requests": 1_000_000}}
    result, exact = wdmsim.simulate(scenario), exact_blocking(9, {2: 1.5, 3: 0.5})
    table = result.by_rate.set_index("gbps")
    assert table["blocking"].to_dict() == pytest.approx(exact, rel=0.015)
    assert table["offered"][2] == pytest.approx(750_000, rel=0.005)
    weighted = result.bandwidth_blocking
    assert weighted.mean == pytest.approx(
        table["rejected"] @ table.index / (table["offered"] @ table.index)
    )
    assert (
        weighted.low < (3 * exact[2] + 1.5 * exact[3]) / 4.5 < weighted.high < weighted.low + 0.01
    )


@pytest.mark.parametrize("row", PUBLISHED, ids=lambda row: row and row["setting"])
def test_first_fit_matches_an_independent_simulator_on_the_published_settings(row):
    scenario = wdmsim.load(FLEXGRID / f"{row['setting']}.toml", {"run.requests": 400_000})
    expected = float(row["first_fit_blocking_independent"])
    assert wdmsim.simulate(scenario).blocking.mean == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize(
    ("seed", "slots", "rates", "rule"),
    [
        (1, (70, 66), [100, 400, 800], "first-fit"),
        (2, (64, 31), [150, 400, 1_200], "first-fit"),
        (3, (70, 66), [100, 400, 800], "last-fit"),
        (4, (900, 300), [400, 9_000, 20_000], "first-fit"),
    ],
)
def test_a_trace_matches_a_naive_simulator_exactly(seed, slots, rates, rule):
    rng = np.random.default_rng(seed)
    network, count = random_network(rng, slots), 200 if slots[0] > 100 else 350
    trace = [
        dict(zip("az", rng.choice(list("ABCDE"), 2, replace=False).tolist(), strict=True))
        | {"arrival": day, "holding": rng.exponential(130), "gbps": int(rng.choice(rates))}
        for day in range(count)
    ]
    tables = {"traffic": {"trace": trace}, "policy": {"k": 3, "wavelength": rule}}
    result = wdmsim.simulate({"network": network, "equipment": {"modes": MODES}, **tables})
    causes, places = NaiveNetwork(network).play(trace, 3, last=rule == "last-fit")
    assert "fragmentation" in causes.values()
    assert dict(result.rejections[["request", "cause"]].to_numpy()) == causes
    assert {
        int(row.circuit.split()[1]): (
            row.route.split(" – "),
            row.channel - 1,
            row.slots,
            [int(fiber) - 1 for fiber in row.fibers.split(", ")],
        )
        for row in result.lightpaths.itertuples()
    } == places
    rejected = Counter(trace[number - 1]["gbps"] for number in causes)
    assert result.by_rate["rejected"].tolist() == [rejected[gbps] for gbps in rates]


def check_spectrum(state, network):
    """Lay every lightpath on a naive network, which must then have just the same slots free."""
    naive, assignment = NaiveNetwork(network), state.assignment()
    lightpaths, own = assignment.lightpaths, state.network
    for index, (route, first, width, _) in enumerate(lightpaths.positions()):
        sites = own.sites_along(np.array(route))
        assert width == naive.width(assignment.owners["gbps"][index], sites) > 0
        assert naive.bands[first] == naive.bands[first + width - 1]
        fibers = lightpaths.fibers[lightpaths.routes.owners == index]
        naive.set_free((sites, first, width, fibers), False)
    for link, ends in enumerate(network["links"]):
        [free] = naive.hops([ends["a"], ends["z"]])
        assert (state.free_slots(link) == free).all()
        union = unpack(state.spectrum.free[[link]], own.wavelengths)[0]
        assert (union == free.any(axis=0) & (link not in state.down)).all()
        assert state.resources[link]["capacity"] - state.resources[link]["used"] == free.sum()


@settings(max_examples=12)
@given(
    seed=st.integers(0, 10**6),
    everything=st.booleans(),
    routing=st.sampled_from(["first-available", "least-loaded"]),
    rule=st.sampled_from(["first-fit", "last-fit", "random", "most-used", "least-used"]),
    actions=st.sets(st.sampled_from(["repack", "retune", "admit", "size"])),
)
def test_after_every_event_the_spectrum_is_sound_and_both_gears_agree(
    seed, everything, routing, rule, actions
):
    network = random_network(np.random.default_rng(seed), (40, 30))
    services = [{"a": "A", "z": "D", "gbps": 400, "protection": "1+1"}, {"a": "B", "z": "E"}]
    policy = {"routing": "adaptive", "rearrange": 2} if everything else {"routing": routing}
    scenario = {
        "network": network,
        "equipment": {"modes": MODES},
        "traffic": {"erlangs": 45, "rates": [100, 400, 600], "services": services}
        | {"protected_share": 0.2 * everything},
        "policy": policy | {"k": 2, "wavelength": rule, "restoration": "reroute"},
        "engine": {"actions": sorted(actions - {"admit"} if everything else actions), "every": 10},
        "events": [{"at": 12, "cut": ["B", "C"]}, {"at": 25, "repair": ["B", "C"]}],
        "run": {"requests": 50, "warmup": 50, "seed": seed},
    }
    simulation = Simulation(wdmsim.load(scenario, {"run.stepping": "event"}))
    simulation.warm_up()
    while simulation.offered < 50:
        simulation.step()
        check_spectrum(simulation.state, network)
    simulation.finish()
    stepped, strode = result_of(simulation), wdmsim.simulate(scenario)
    assert stepped.lightpaths.equals(strode.lightpaths)
    assert stepped.rejections.equals(strode.rejections)


@pytest.mark.parametrize(("rearrange", "causes"), [(0, ["fragmentation"]), (1, [])])
def test_a_move_joins_two_gaps(rearrange, causes):
    requests = [(0, 5, 2), (1, 99, 1), (2, 5, 2), (10, 9, 4)]  # the second is left in the middle
    trace = [{"a": "1", "z": "2", "arrival": t, "holding": h, "gbps": g} for t, h, g in requests]
    policy = {"rearrange": rearrange} | ({"routing": "adaptive"} if rearrange else {})
    result = wdmsim.simulate(one_link(5, trace=trace) | {"policy": policy})
    assert result.rejections["cause"].tolist() == causes
    assert result.to_dict()["engine"]["moves"] == rearrange


def test_a_users_policy_sees_the_rate_and_where_its_run_can_start(monkeypatch):
    monkeypatch.setattr(policies, "_WAVELENGTH", {})
    seen = []

    def middle(request, candidate):
        seen.append((request.gbps, candidate.slots, candidate.mode, candidate.free_channels))
        return candidate.free_channels[len(candidate.free_channels) // 2]

    wdmsim.register_policy("middle", wavelength=middle)
    trace = [{"a": "1", "z": "2", "arrival": g, "holding": 9, "gbps": g} for g in (2, 3, 4)]
    result = wdmsim.simulate(one_link(8, trace=trace) | {"policy": {"wavelength": "middle"}})
    assert seen == [(2, 2, "slot", (1, 2, 3, 4, 5, 6, 7)), (3, 3, "slot", (1, 6))]
    assert result.lightpaths["channel"].tolist() == [4, 6]
    assert result.rejections["cause"].tolist() == ["capacity"]


@pytest.mark.parametrize(("rule", "first"), [("most-used", 4), ("least-used", 1)])
def test_a_run_is_weighed_by_the_use_of_all_its_slots(rule, first):
    held = {"a": "2", "z": "3", "circuit_gbps": 2, "wavelength": 4}
    scenario = one_link(6, services=[held, {"a": "1", "z": "2", "circuit_gbps": 2}])
    scenario["network"]["topology"] = "chain:3"
    result = wdmsim.simulate(scenario | {"policy": {"wavelength": rule}})
    assert result.lightpaths["channel"].tolist() == [4, first]


def test_a_fixed_grid_over_two_bands_is_the_same_as_one_of_as_many_channels():
    tables = {"traffic": {"erlangs": 1_000}, "run": {"requests": 20_000}}
    network = {"topology": "nobel-us", "bands": ["C", "L"], "slot_ghz": 50}
    banded = wdmsim.simulate({"network": network, **tables})
    plain = wdmsim.simulate({"network": {"topology": "nobel-us", "wavelengths": 192}, **tables})
    assert banded.rejected == plain.rejected > 0
    assert banded.lightpaths["channel"].equals(plain.lightpaths["channel"])
    assert banded.lightpaths["thz"].agg(["min", "max"]).tolist() == [186.075, 196.1]


@pytest.mark.parametrize("seed", range(4))
def test_moves_that_are_undone_return_to_the_fibers_that_they_left(seed):
    network = random_network(np.random.default_rng(seed), (40, 30))
    scenario = {
        "network": network,
        "equipment": {"modes": MODES},
        "traffic": {"erlangs": 45, "rates": [100, 400, 600]},
        "policy": {"routing": "priced", "rearrange": 3, "k": 3},
        "events": [{"at": 30, "cut": ["B", "C"]}, {"at": 60, "repair": ["B", "C"]}],
        "run": {"requests": 500, "warmup": 50, "seed": seed},
    }
    simulation = Simulation(wdmsim.load(scenario))
    simulation.warm_up()
    totals = simulation.state.totals
    while simulation.offered < 500:
        before = totals["rearranged"] + totals["rejected"]
        simulation.step()
        if totals["rearranged"] + totals["rejected"] > before:
            check_spectrum(simulation.state, network)
    assert totals["rearranged"] > 0
