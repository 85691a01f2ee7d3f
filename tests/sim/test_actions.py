import math
from collections import Counter
from itertools import pairwise, product

import pytest

import wdmsim
from tests.sim.scenarios import lightpaths, links, simulate, started, trace
from wdmsim.formats.folders import example_names
from wdmsim.sim.baselines import BaselineRuns, without_engine

STAR = {"links": links("HA", "HB", "HC"), "wavelengths": 2}


def movable(route, channel):
    ends = {"a": route[0], "z": route[-1]}
    return ends | {"route": list(route), "wavelength": channel, "pinned": False}


def fewest_fibers(paths, wavelengths):
    def fibers(colours):
        held = Counter(
            (frozenset(hop), colour)
            for path, colour in zip(paths, colours, strict=True)
            for hop in pairwise(path)
        )
        used = {link for link, _ in held}
        return sum(max(held[link, colour] for colour in range(wavelengths)) for link in used)

    return min(map(fibers, product(range(wavelengths), repeat=len(paths))))


@pytest.mark.parametrize("pairs", ["AB BC CA", "AB AB AB BC", "AB BC CA AB BC CA AC"])
def test_size_counts_rejected_requests_too_and_equals_brute_force(pairs):
    requests = trace((0, 0.5, "AB"), *[(1, 99, pair) for pair in pairs.split()])
    result = simulate(STAR, {"trace": requests}, engine={"actions": ["size"]})
    fibers = result.to_dict()["fibers"]
    assert result.rejected > 0
    assert fibers["needed"] == fewest_fibers([f"{a}H{z}" for a, z in pairs.split()], 2)
    assert fibers["installed"] == 3 <= fibers["bound"] <= fibers["needed"]


def test_size_changes_nothing():
    plain, sized = (
        wdmsim.simulate(wdmsim.load("nsfnet", {"engine.actions": actions, "run.requests": 2_000}))
        for actions in ([], ["size"])
    )
    assert plain.rejected > 0
    assert plain.rejections.equals(sized.rejections)
    assert plain.to_dict()["fibers"]["needed"] is None
    assert sized.to_dict()["engine"]["moves"] == 0


def test_the_engine_is_called_every_period():
    engine = {"actions": ["repack"], "every": "7 d"}
    result = simulate(STAR, {"erlangs": 2}, engine=engine, run={"duration": 70})
    assert result.calls["day"].tolist() == list(range(7, 71, 7))
    assert result.to_dict()["engine"]["calls"] == 10


@pytest.mark.parametrize(
    ("overrides", "gain"),
    [
        ({}, 5),
        ({"policy.metric": "hops", "traffic.erlangs": 245}, 2.5),
        ({"network.wavelengths": 8, "traffic.erlangs": 30}, 4),
        ({"network.wavelengths": 96, "traffic.erlangs": 620}, 2.5),
        ({"network.wavelengths": 16, "network.fibers": 3, "traffic.erlangs": 330}, 2),
    ],
)
def test_repack_cuts_blocking_within_its_moves(overrides, gain):
    scenario = wdmsim.load(
        "nsfnet", {"engine.actions": ["repack"], "run.requests": 4e4} | overrides
    )
    result = wdmsim.simulate(scenario)
    assert wdmsim.simulate(without_engine(scenario)).rejected > gain * result.rejected > 0
    assert result.calls["repacked"].max() == 10


def rejected_on_the_same_fibers(scenario):
    twins = BaselineRuns(scenario)
    twins.warm_up()
    while not twins.main.finished:
        twins.proceed(math.inf)
    return twins.same_fibers.state.totals["rejected"]


@pytest.mark.parametrize("name", example_names())
def test_every_example_runs_and_its_engine_helps(name):
    scenario = wdmsim.load(name)
    if scenario.engine.algorithm != "auto":  # the algorithms' own tests run these whole
        assert wdmsim.simulate(wdmsim.load(name, {"run.duration": 9, "run.warmup": 0})).offered
        return
    if not scenario.traffic.has_requests:
        assert not wdmsim.simulate(scenario).to_dict()["unplaced"]
        return
    rejected = wdmsim.simulate(scenario).rejected
    if not scenario.engine.actions:
        assert rejected or scenario.network.ducts  # it is there for a study of blocking or of cuts
        return
    assert rejected < wdmsim.simulate(without_engine(scenario)).rejected
    if {"repack", "expand"} <= set(scenario.engine.actions):
        # Without its moves the engine would order more, so compare on the same fibers.
        assert rejected < rejected_on_the_same_fibers(scenario)
    elif "repack" in scenario.engine.actions:
        others = [action for action in scenario.engine.actions if action != "repack"]
        assert rejected < wdmsim.simulate(wdmsim.load(name, {"engine.actions": others})).rejected


def test_repack_makes_the_best_move_first_and_leaves_pinned_ones():
    network = {"links": links("AB", "BC"), "wavelengths": 4}
    services = [movable("ABC", 3), movable("AB", 2), movable("BC", 4) | {"pinned": True}]
    simulation = started(
        network, {"services": services}, engine={"actions": ["repack"], "max_moves": 1}
    )
    assert lightpaths(simulation) == [("AB", 2), ("ABC", 1), ("BC", 4)]
    simulation.advance(100)
    assert lightpaths(simulation) == [("AB", 2), ("ABC", 1), ("BC", 4)]


def test_retune_frees_channels_with_the_fewest_moves():
    network = {"links": links("AB", "BC"), "wavelengths": 3}
    requests = trace((1, 5, "AB"), (2, 99, "AB"), (3, 99, "AC"), (4, 99, "BC"), (20, 1, "AB"))
    simulation = started(network, {"trace": requests}, engine={"actions": ["retune"], "every": 10})
    simulation.advance(9)
    assert lightpaths(simulation) == [("AB", 2), ("ABC", 3), ("BC", 1)]
    simulation.advance(10)
    assert max(channel for _, channel in lightpaths(simulation)) == 2
    assert simulation.sample()["moves"] == 2


def test_retune_packs_round_a_pin_on_a_high_channel():
    network = {"links": links("AB", "BC"), "wavelengths": 8}
    services = [movable("AB", 8) | {"pinned": True}, movable("BC", 5)]
    simulation = started(network, {"services": services}, engine={"actions": ["retune"]})
    assert lightpaths(simulation) == [("AB", 8), ("BC", 8)]


@pytest.mark.parametrize("algorithm", ["auto", "search", "exact", "greedy-packing"])
def test_admit_takes_two_short_requests_over_an_earlier_long_one(algorithm):
    network = {"links": links("AB", "BC"), "wavelengths": 1}
    traffic = {"trace": trace((1, 99, "AC"), (2, 99, "AB"), (6, 99, "BC"))}
    assert simulate(network, traffic).rejected == 2
    engine = {"actions": ["admit"], "every": 10, "algorithm": algorithm}
    figures = simulate(network, traffic, engine=engine).to_dict()
    assert (figures["offered"], figures["rejected"]) == (3, 1)
    assert figures["wait_days"] == {"mean": 7, "max": 9}


def test_admit_holds_for_the_whole_holding_time_after_the_wait():
    traffic = {"trace": trace((1, 12, "AB"), (15, 1, "AB"), (25, 1, "AB"))}
    engine = {"actions": ["admit"], "every": 10}
    result = simulate({"links": links("AB"), "wavelengths": 1}, traffic, engine=engine)
    assert result.rejections["request"].tolist() == [2]


def expanding(network, count, **traffic):
    requests = trace(*[(1, 999, "AB")] * count, (200, 1, "AB"))
    engine, build = {"actions": ["expand"], "every": 10}, {"lead_time": 30, "order_at": 0.8}
    return simulate(network | {"wavelengths": 10}, {"trace": requests}, engine=engine, build=build)


def test_expand_orders_once_the_need_passes_its_share_and_lights_after_the_lead_time():
    assert expanding({"links": links("AB")}, 8).orders.empty
    result = expanding({"links": links("AB", cost=5)}, 17)
    assert result.orders[["pairs", "cost"]].to_numpy().tolist() == [[2, 10]]
    series = result.series.set_index("day")
    assert series.loc[[9, 10, 39, 40], "lit"].tolist() == [1, 1, 1, 3]
    assert series.loc[[9, 10, 39, 40], "on_order"].tolist() == [0, 2, 2, 0]


def test_expand_stays_within_the_dark_pairs_and_says_where_to_build():
    figures = expanding({"links": links("AB", dark_pairs=1)}, 30).to_dict()
    assert figures["fibers"]["installed"] == 2
    assert figures["needs_build"] == [{"a": "A", "z": "B"}]


@pytest.mark.parametrize("direct", [{"cost": 50}, {"dark_pairs": 0}])
def test_expand_builds_round_a_link_that_is_dear_or_exhausted(direct):
    result = expanding({"links": [*links("AB", **direct), *links("AC", "CB")]}, 22)
    assert sorted(result.orders["link"]) == ["A–C", "C–B"]


def test_expand_looks_ahead_by_the_growth_over_the_lead_time():
    network = {"links": links("AB"), "wavelengths": 100, "fibers": 100}
    traffic = {"erlangs": 8_000, "growth": 1.0}
    tables = {"engine": {"actions": ["expand"], "every": 1}, "build": {"lead_time": "1 y"}}
    result = simulate(network, traffic, run={"duration": 1}, **tables)
    assert result.orders["pairs"].sum() == pytest.approx(16_000 / 90 - 100, abs=5)


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"engine.algorithm": "chain-exact"}, "chain-exact does not apply"),
        ({"engine.algorithm": "greedy-packing"}, "Add admit"),
        ({"engine.algorithm": "serch"}, 'Did you mean "search"'),
    ],
)
def test_an_algorithm_that_cannot_serve_is_refused_at_the_start(overrides, words):
    with pytest.raises(wdmsim.InputError, match=words):
        wdmsim.simulate(wdmsim.load("nsfnet", overrides))


@pytest.mark.parametrize("name", ["sago", "hibernia"])
def test_an_algorithm_that_needs_even_or_equal_fibers_goes_on_after_one_is_added(name):
    ends = wdmsim.load(name).network.resource_ends(0)
    overrides = {"events": [{"at": 0, "add_fiber": ends}], "run.requests": 500}
    assert wdmsim.simulate(wdmsim.load(name, overrides)).to_dict()["engine"]["retuned"] > 0
