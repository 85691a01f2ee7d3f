import numpy as np
import pytest
from hypothesis import given, settings

import wdmsim
from tests.sim.scenarios import documents, trace
from tests.studies.networks import erlang_b, one_link, ring, scenario
from wdmsim.studies.compare.paired import paired_difference
from wdmsim.studies.running.task import Task, perform


def difference(base, other, **options):
    return wdmsim.compare(base, other, workers=1, **options).to_dict()["differences"][0]


@settings(max_examples=8)
@given(documents(actions=("repack", "expand")))
def test_a_scenario_differs_from_itself_by_exactly_nothing(document):
    found = difference(document, document)
    assert found["blocking"] == {"mean": 0, "low": 0, "high": 0}
    assert (found["cost"], found["fibers"], found["moves"], found["inputs"]) == (0, 0, 0, [])


def test_each_run_is_what_simulate_gives():
    base, other = ring(), ring(policy__wavelength="random", run__replications=1)
    runs = wdmsim.compare(base, other).to_dict()["runs"]
    assert runs == [wdmsim.simulate(base).to_dict(), wdmsim.simulate(other).to_dict()]


def test_the_paired_interval_covers_erlang_b_and_is_tighter_than_two_separate_ones():
    truth, covered, ratios = erlang_b(8, 11) - erlang_b(8, 10), 0, []
    for seed in range(60):
        pair = (one_link(channels, 8, 4_000, run__seed=seed) for channels in (10, 11))
        found = wdmsim.compare(*pair, workers=1).to_dict()
        paired = found["differences"][0]["blocking"]
        covered += paired["low"] <= truth <= paired["high"]
        apart = np.hypot(
            *(run["blocking"]["high"] - run["blocking"]["low"] for run in found["runs"])
        )
        ratios.append((paired["high"] - paired["low"]) / apart)
    assert covered >= 53
    assert np.mean(ratios) < 0.5


@pytest.mark.parametrize("requests", [1, 1_023, 1_025, 5_000])
def test_batches_add_up_even_where_one_run_has_a_finer_tally(requests):
    busy, idle = (perform(Task(one_link(channels, 3, requests))) for channels in (3, 11))
    found = paired_difference([busy], [idle], by_batches=True)
    assert found.mean == pytest.approx((idle.seen.rejected - busy.seen.rejected) / requests)


def test_options_take_the_bases_seed():
    result = wdmsim.compare(ring(), ring(run__seed=9))
    assert result.runs[0].rejected == result.runs[1].rejected
    assert "base's seed" in result.notes[0]


def test_a_growing_load_is_replicated_to_give_an_interval():
    result = wdmsim.compare(*(ring(w, requests=300, traffic__growth=0.3) for w in (4, 6)))
    figures = result.to_dict()
    assert [run["replications"] for run in figures["runs"]] == [5, 5]
    assert figures["differences"][0]["blocking"]["high"] < 0
    assert "ran 5 times" in result.notes[0]


def test_two_networks_that_reject_nothing_show_no_clear_difference():
    found = difference(one_link(40, 2), one_link(80, 2))
    assert found["blocking"]["low"] < 0 < found["blocking"]["high"]
    assert found["verdict"] == "no clear difference"


def test_a_trace_gives_its_exact_difference():
    requests = trace((1, 9, "AB"), (2, 9, "AB"), (3, 9, "AB"), (4, 9, "AB"))
    found = difference(*(one_link(w, 1, traffic__trace=requests) for w in (1, 3)))
    assert found["blocking"] == {"mean": -0.5, "low": None, "high": None}
    assert found["verdict"] == "better"


def test_the_cost_counts_links_pairs_upgrades_and_pairs_lit_in_the_run():
    base = scenario({"AB": {"cost": 3}, "BC": {"cost": 5, "fibers": 2}}, 4, 5, 200)
    links = {
        "BA": {"cost": 3, "fibers": 3},
        "BC": {"cost": 5},
        "AC": {"cost": 7, "build_cost": 100},
    }
    lit_later = [{"at": 1, "add_fiber": ["A", "C"]}]
    other = scenario(links, 8, 5, 200, build__channel_upgrade=10, events=lit_later)
    expected = 2 * 3 + (100 + 7) + 2 * 10 + 7
    assert difference(base, other)["cost"] == expected
    assert difference(other, base)["cost"] == 5 - 7  # nothing that stands is refunded
    assert difference(base, other)["fibers"] == 3


def test_the_links_say_where_it_got_better_and_worse():
    before = {"AB": {}, "BC": {"fibers": 9}, "CD": {"fibers": 9}}
    after = {"AB": {"fibers": 9}, "BC": {"fibers": 9}, "CD": {}}
    result = wdmsim.compare(scenario(before, 2, 4), scenario(after, 2, 4))
    assert result.links["change"].tolist() == ["better", "no clear difference", "worse"]
    assert result.inputs["label"].tolist() == ["Link A–B", "Link C–D"]


def test_on_a_new_grid_a_circuit_keeps_its_frequency_or_is_listed():
    services = [{"name": f"S{n}", "a": "A", "z": "B", "wavelength": n} for n in (1, 2)]
    base, *others = (one_link(w, 1, 10, traffic__services=services) for w in (40, 80, 64))
    result = wdmsim.compare(base, *others)
    plans = [run.lightpaths.set_index("circuit") for run in result.runs]
    assert plans[1].loc[["S1", "S2"], "thz"].tolist() == [192.1, 192.2]
    assert plans[1].loc[["S1", "S2"], "channel"].tolist() == [16, 18]
    assert plans[2].loc["S2", "thz"] == 192.2  # 191.375 + 11 × 0.075
    assert result.retuned[["option", "name", "thz"]].to_numpy().tolist() == [
        ["Scenario (3)", "S1", 192.1]
    ]


def test_with_years_the_options_are_forecast():
    services = {"traffic__services": [{"a": "A", "z": "B", "count": 3}], "traffic__growth": 1}
    found = difference(one_link(4, 0, **services), one_link(8, 0, **services), years=2)
    assert found["cost"] == 1 - 2  # 12 lightpaths take 3 pairs of 4 channels, or 2 of 8


def test_the_example_finds_fibers_cheaper_than_a_new_link():
    result = wdmsim.compare("poland", "poland-new-link", "poland-more-fibers")
    assert result.options["verdict"].tolist() == ["base", "better", "better"]
    assert result.options["cost"][1] == 150_000 + 20_000 + 200 * 186
    assert result.answer.startswith("Of 2 options, “Poland, more fibers” rejects least")


def test_one_scenario_or_two_currencies_are_refused():
    with pytest.raises(wdmsim.InputError, match="Give a base and"):
        wdmsim.compare(ring())
    with pytest.raises(wdmsim.InputError, match="priced in EUR and USD"):
        wdmsim.compare(ring(build__currency="EUR"), ring(build__currency="USD"))


def test_an_upgrade_with_no_price_is_not_said_to_cost_nothing():
    wider = wdmsim.load(ring(), {"network.wavelengths": 80})
    assert "before its price" in wdmsim.compare(ring(), wider, workers=1).answer
