from itertools import count, product

import numpy as np
import pytest

import wdmsim
from tests.sim.scenarios import trace
from tests.studies.networks import erlang_b, one_link, ring, scenario
from wdmsim.studies.dimension import search
from wdmsim.studies.running.task import Task, perform


def with_added(base, added):
    links = [{"fibers": k.fibers + int(n)} for k, n in zip(base.network.links, added, strict=True)]
    ends = [dict(zip("az", base.network.resource_ends(n), strict=True)) for n in range(len(links))]
    return wdmsim.load(base, {"network.changes": list(map(dict.__or__, ends, links))})


def upper(base, added):
    return wdmsim.simulate(with_added(base, added)).blocking.high


@pytest.mark.parametrize(("channels", "erlangs"), [(15, 7), (15, 9), (5, 30), (2, 400)])
def test_one_link_gets_the_pairs_that_erlang_b_asks_for(channels, erlangs):
    target = 0.01 if channels > 2 else 0.3
    needed = next(n for n in count(1) if erlang_b(erlangs, n * channels) <= target)
    found = wdmsim.dimension(one_link(channels, erlangs, 30_000), target)
    assert needed <= found.links["fibers"][0] <= needed + 3 * (channels == 2)
    assert found.blocking.high <= target


@pytest.mark.parametrize("seed", range(3))
def test_on_a_tiny_network_the_cost_is_that_of_exhaustive_search(seed):
    costs = np.random.default_rng(seed).integers(1, 9, 3).tolist()
    links = {
        k: {"cost": c, "dark_pairs": 2} for k, c in zip(("AB", "BC", "CA"), costs, strict=True)
    }
    base = scenario(links, 3, 7, 4_000, run__seed=seed)
    designs = sorted(product(range(3), repeat=3), key=lambda added: np.dot(added, costs))
    best = next(added for added in designs if upper(base, added) <= 0.05)
    found = wdmsim.dimension(base, 0.05)
    assert found.added_cost == np.dot(best, costs)
    assert found.exhaustive


def test_beyond_exhaustive_search_no_pair_can_be_spared(monkeypatch):
    monkeypatch.setattr(search, "_MOST_TRIALS", 15)
    base = ring(2, 12, 2_000)
    found = wdmsim.dimension(base, 0.05)
    added = found.links["added"].to_numpy()
    assert not found.exhaustive
    assert found.to_dict()["search"]["seed_sets"] == 1
    assert upper(base, added) <= 0.05
    for link in np.flatnonzero(added):
        assert upper(base, added - np.eye(4, dtype=int)[link]) > 0.05
    steps = found.steps
    assert steps["total_cost"].tolist() == list(range(added.sum() + 1))
    assert steps["blocking"].iloc[-1] == wdmsim.simulate(found.design).blocking.mean


def test_the_figure_reported_is_that_of_fresh_seeds():
    found = wdmsim.dimension(one_link(4, 6, 4_000), 0.05)
    fresh = [perform(Task(found.design, replication)).seen for replication in range(1, 9)]
    assert found.blocking.mean == sum(seen.rejected for seen in fresh) / 32_000
    assert found.blocking.mean != found.steps["blocking"].iloc[-1]


def test_a_design_that_was_only_lucky_is_caught_and_mended():
    target = 0.98 * erlang_b(6, 10)
    seeds = count(84)  # lucky ones are rare, so start at one
    bases = (one_link(5, 6, 2_500, run__seed=seed) for seed in seeds)
    lucky = next(base for base in bases if upper(base, [1]) <= target)
    found = wdmsim.dimension(lucky, target)
    assert found.links["fibers"].tolist() == [3]
    assert found.to_dict()["search"]["seed_sets"] == 2


def test_a_link_without_dark_pairs_is_bypassed_through_unlit_ones():
    links = {"AB": {"dark_pairs": 0}, "AC": {"fibers": 0}, "CB": {"fibers": 0, "dark_pairs": 4}}
    found = wdmsim.dimension(scenario(links, 4, 4, traffic__matrix=[{"a": "A", "z": "B"}]), 0.05)
    assert found.links["added"].tolist() == [0, 1, 1]  # 8 channels: 3.0% by Erlang's formula
    assert found.design.network.links[2].dark_pairs == 3


def test_a_trace_is_replayed_as_it_is():
    requests = trace(*((day, 4.5, "AB") for day in range(20)))
    found = wdmsim.dimension(one_link(2, 1, traffic__trace=requests))
    assert found.links["fibers"].tolist() == [3]
    assert found.blocking.mean == 0


def test_simplex_lightpaths_gain_both_directions_of_a_pair():
    found = wdmsim.dimension(one_link(4, 8, network__lightpaths="simplex"), 0.05)
    assert (found.links["fibers"].tolist(), found.added_cost) == ([2], 1)


@pytest.mark.parametrize(
    ("links", "settings", "message"),
    [
        ({"AB": {"dark_pairs": 1}}, {}, "No dark pair with a usable channel is left on A–B"),
        ({"AB": {}, "CD": {}}, {}, "No route joins [AB] and [CD]"),
        ({"AB": {}, "BC": {}}, {"network__reach_km": 150}, "between A and C is too long"),
        ({"AB": {}}, {"traffic__erlangs": 0}, "There are no requests"),
    ],
)
def test_a_target_that_cannot_be_met_gets_its_reason(links, settings, message):
    with pytest.raises(wdmsim.InputError, match=message):
        wdmsim.dimension(scenario(links, 2, 9, **settings))
