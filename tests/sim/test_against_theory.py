"""The simulator against closed forms, exact Markov chains and other simulators."""

import json
from itertools import product
from math import factorial
from pathlib import Path

import numpy as np
import pytest

import wdmsim
from tests.sim.scenarios import links, simulate
from wdmsim.routing.table import RouteTable

REFERENCE = json.loads((Path(__file__).parent.parent / "data/reference-blocking.json").read_text())


def erlang_b(erlangs, channels):
    blocking = 1.0
    for count in range(1, channels + 1):
        blocking = erlangs * blocking / (count + erlangs * blocking)
    return blocking


def assert_agrees(result, exact):
    """Within twice the run's own interval, which is itself tight."""
    margin = result.blocking.high - result.blocking.low
    assert abs(result.blocking.mean - exact) < margin < 0.2 * exact


@pytest.mark.parametrize(
    ("wavelengths", "fibers"),
    [(1, 1), (1, 5), (8, 1), (8, 3), (64, 1), (65, 2), (96, 1), (1024, 1)],
)
def test_one_link_matches_erlang_b(wavelengths, fibers):
    erlangs = 1.02 * wavelengths * fibers
    network = {"links": links("AB"), "wavelengths": wavelengths, "fibers": fibers}
    result = simulate(network, {"erlangs": erlangs}, run={"requests": 1_000_000})
    exact = erlang_b(erlangs, wavelengths * fibers)
    assert_agrees(result, exact)
    assert result.utilization == pytest.approx(1.02 * (1 - exact), rel=0.01)
    assert result.to_dict()["causes"]["capacity"] == result.rejected


@pytest.mark.parametrize("distribution", ["fixed", "lognormal", "pareto"])
def test_erlang_b_holds_for_any_holding_distribution(distribution):
    traffic = {"erlangs": 12, "holding": "6 h", "holding_distribution": distribution}
    result = simulate({"links": links("AB"), "wavelengths": 15}, traffic, run={"requests": 10**6})
    assert_agrees(result, erlang_b(12, 15))


@pytest.mark.parametrize("policy", ["last-fit", "random", "most-used", "least-used"])
def test_reserved_channels_are_lost_to_every_wavelength_policy(policy):
    network = {"links": links("AB", reserved=[70]), "wavelengths": 70, "reserved": [1, 64, 65]}
    result = simulate(
        network, {"erlangs": 66}, policy={"wavelength": policy}, run={"requests": 4e5}
    )
    assert_agrees(result, erlang_b(66, 66))


def test_simplex_directions_are_separate_erlang_systems():
    network = {"links": links("AB"), "wavelengths": 10, "lightpaths": "simplex"}
    assert_agrees(simulate(network, {"erlangs": 16}, run={"requests": 5e5}), erlang_b(8, 10))


def chain_blocking(wavelengths, erlangs, choose):
    """Solve the Markov chain of A–B–C. Each wavelength carries a set of AB, BC and AC."""
    clashes = {"AB": {"AB", "AC"}, "BC": {"BC", "AC"}, "AC": {"AB", "BC", "AC"}}
    contents = [frozenset(kinds) for kinds in ([], ["AB"], ["BC"], ["AB", "BC"], ["AC"])]
    states = {state: index for index, state in enumerate(product(contents, repeat=wavelengths))}
    rates, blocked = np.zeros((len(states), len(states))), np.zeros(len(states))
    for (state, index), kind in product(states.items(), clashes):
        free = [w for w in range(wavelengths) if not state[w] & clashes[kind]]
        blocked[index] += (not free) / 3
        for w in range(wavelengths):
            other = (*state[:w], state[w] ^ {kind}, *state[w + 1 :])
            if kind in state[w]:
                rates[index, states[other]] += 1
            elif w in choose(free):
                rates[index, states[other]] += erlangs / 3 / len(choose(free))
    balance = np.vstack([(rates - np.diag(rates.sum(axis=1))).T, np.ones(len(states))])
    return np.linalg.lstsq(balance, np.eye(len(balance))[-1])[0] @ blocked


@pytest.mark.parametrize(
    ("policy", "choose"), [("first-fit", lambda free: free[:1]), ("random", lambda free: free)]
)
def test_three_site_chain_matches_its_markov_chain(policy, choose):
    network = {"links": links("AB", "BC"), "wavelengths": 3}
    result = simulate(network, {"erlangs": 2}, policy={"wavelength": policy}, run={"requests": 3e6})
    assert_agrees(result, chain_blocking(3, 2, choose))


def test_one_wavelength_on_many_fibers_matches_the_product_form():
    loads, fibers = {"AB": 1.0, "BC": 2.0, "AC": 3.0}, 5
    weights = {
        (x, y, z): 1.0**x * 2.0**y * 3.0**z / factorial(x) / factorial(y) / factorial(z)
        for x, y, z in product(range(fibers + 1), repeat=3)
        if max(x, y) + z <= fibers
    }
    lost = sum(
        weight * ((x + z == fibers) + 2 * (y + z == fibers) + 3 * (max(x, y) + z == fibers))
        for (x, y, z), weight in weights.items()
    )
    matrix = [{"a": a, "z": z, "weight": load} for (a, z), load in loads.items()]
    network = {"links": links("AB", "BC"), "wavelengths": 1, "fibers": fibers}
    result = simulate(network, {"erlangs": 6, "matrix": matrix}, run={"requests": 1e6})
    assert_agrees(result, lost / 6 / sum(weights.values()))


@pytest.mark.parametrize("case", REFERENCE["cases"], ids=lambda case: case["erlangs"])
def test_blocking_matches_other_simulators_on_nsfnet(case):
    scenario = wdmsim.load(REFERENCE["scenario"], {"traffic.erlangs": case["erlangs"]})
    blocking = wdmsim.simulate(scenario).blocking.mean
    assert blocking == pytest.approx(case["blocking"], rel=case["tolerance"])


def test_routes_are_those_that_the_other_simulators_used():
    network = wdmsim.load(REFERENCE["scenario"]).network
    for pair, expected in REFERENCE["routes"].items():
        a, z = (np.array([network.site_index[name]]) for name in pair.split("-"))
        routes, _ = RouteTable(network, 5, "km").routes(a, z, 5)
        assert [list(map(int, network.sites_along(route))) for route in routes] == expected


@pytest.mark.parametrize(
    ("erlangs", "wavelengths", "run"),
    [
        (36, 40, {"requests": 20_000}),
        (24, 40, {"requests": 10_000}),  # about seven rejections a run
        (8, 10, {"requests": 2_000, "replications": 3}),
    ],
)
def test_the_interval_covers_the_true_value_in_about_95_percent_of_seeds(
    erlangs, wavelengths, run, monkeypatch
):
    monkeypatch.setattr("wdmsim.sim.simulation._SAMPLES_A_RUN", 1)  # they take most of a short run
    exact, covered = erlang_b(erlangs, wavelengths), 0
    network = {"links": links("AB"), "wavelengths": wavelengths}
    for seed in range(200):
        blocking = simulate(network, {"erlangs": erlangs}, run={**run, "seed": seed}).blocking
        covered += blocking.low <= exact <= blocking.high
    assert 182 <= covered <= 198


def test_no_rejections_gives_an_upper_limit():
    blocking = simulate({"links": links("AB")}, {"erlangs": 1}, run={"requests": 10_000}).blocking
    assert (blocking.mean, blocking.low) == (0, 0)
    assert 3 / 10_000 <= blocking.high < 10 / 10_000


@pytest.mark.parametrize("change", [{"traffic.growth": 0.2}, {"events": [{"at": 9, "load": 2}]}])
def test_a_changing_load_has_an_interval_only_from_replications(change):
    document = {"network": {"links": links("AB")}, "traffic": {"erlangs": 35}}
    scenario = wdmsim.load(document, {**change, "run.duration": "2 y"})
    assert wdmsim.simulate(scenario).blocking.high is None
    blocking = wdmsim.simulate(wdmsim.load(scenario, {"run.replications": 5})).blocking
    assert 0 < blocking.low < blocking.mean < blocking.high < 1
