import numpy as np
import pytest

import wdmsim
from tests.sim.scenarios import links, simulate, started, trace

ROOMY = {"links": links("AB", "BC"), "wavelengths": 1000, "fibers": 100}
DARK = {"links": links("AB", "BC"), "fibers": 0}  # rejects all, so that the logs list all


@pytest.mark.parametrize("distribution", ["exponential", "fixed", "lognormal", "pareto"])
@pytest.mark.parametrize("growth", [0, 0.6, -0.3])
def test_circuits_up_start_at_the_load_and_follow_its_growth(distribution, growth):
    traffic = {"erlangs": 20_000, "holding": 90, "growth": growth}
    traffic["holding_distribution"] = distribution
    series = simulate(ROOMY, traffic, run={"duration": "2 y"}).series
    expected = 20_000 * (1 + growth) ** (series["day"] / 365)
    assert series["erlangs"].to_numpy() == pytest.approx(expected)
    assert series["up"].to_numpy() == pytest.approx(expected, rel=0.04)


def test_requests_divide_by_the_matrix():
    weights = {"AB": 1, "BC": 0.25, "AC": 6}
    matrix = [{"a": a, "z": z, "weight": weight} for (a, z), weight in weights.items()]
    pairs = simulate(DARK, {"erlangs": 5, "matrix": matrix}, run={"requests": 290_000}).pairs
    offered = dict(zip(pairs["a"] + pairs["z"], pairs["offered"], strict=True))
    assert offered == pytest.approx({"AB": 40_000, "BC": 10_000, "AC": 240_000}, rel=0.03)


def test_a_site_grows_at_its_own_rate():
    traffic = {"erlangs": 3_000, "holding": 10, "site_growth": {"C": 3.0}}
    pairs = simulate(DARK, traffic, run={"duration": "1 y"}).pairs
    offered = dict(zip(pairs["a"] + pairs["z"], pairs["offered"], strict=True))
    grown = 36_500 * 3 / np.log(4) + 3_000  # replacements, and the net gain in circuits
    assert offered == pytest.approx({"AB": 36_500, "BC": grown, "AC": grown}, rel=0.02)


def test_a_load_event_scales_the_scenarios_own_rate():
    events = [{"at": 100, "load": 3}, {"at": 200, "load": 0}, {"at": 300, "load": 0.5}]
    result = simulate(ROOMY, {"arrivals_per_day": 400}, events=events, run={"duration": 400})
    offered = result.series.set_index("day")["offered"][[0, 100, 200, 300, 400]]
    assert np.diff(offered) == pytest.approx([40_000, 120_000, 0, 20_000], rel=0.02)


def test_a_run_whose_load_stops_for_good_ends():
    result = simulate(ROOMY, {"arrivals_per_day": 10}, events=[{"at": 50, "load": 0}])
    assert 400 < result.offered < 600
    assert result.to_dict()["days"] == 50


def test_requests_do_not_depend_on_the_network_the_policy_or_the_warmup():
    def requests(network, policy, warmup):
        run = {"requests": 500, "warmup": warmup}
        return simulate(DARK | network, {"erlangs": 9}, policy=policy, run=run).rejections

    one, other = requests({}, {}, 0), requests({"wavelengths": 3}, {"wavelength": "random"}, 20_000)
    assert len(one) == 500
    assert one.equals(other)


def test_a_trace_is_replayed_whole_with_departures_before_arrivals():
    rows = trace((0, 4, "AC"), (1, 9, "AB"), (4, 2, "BC"), (5, 1, "AC"), (8, 1, "AB"))
    result = simulate({"links": links("AB", "BC"), "wavelengths": 1}, {"trace": rows})
    assert (result.offered, result.rejected) == (5, 2)
    assert result.rejections["request"].tolist() == [2, 4]
    assert result.utilization == pytest.approx((2 * 4 + 2) / (2 * 8))


def test_a_fiber_added_at_the_time_of_an_arrival_serves_it():
    traffic = {"trace": trace((0, 99, "AB"), (5, 99, "AB"), (10, 99, "AB"), (20, 1, "AB"))}
    events = [{"at": 10, "add_fiber": ["B", "A"]}]
    result = simulate({"links": links("AB"), "wavelengths": 1}, traffic, events=events)
    assert result.rejections["day"].tolist() == [5, 20]
    assert result.to_dict()["fibers"]["installed"] == 2
    assert result.utilization == pytest.approx(1.0)


def test_a_trace_may_reach_the_last_day_allowed():
    assert simulate(ROOMY, {"trace": trace((0, 1, "AB"), (1e9, 1, "AB"))}).offered == 2


def test_a_traces_warmup_is_not_counted():
    rows = trace((3, 99, "AB"), (4, 99, "AB"), (5, 1, "AB"), (7, 1, "AB"))
    result = simulate({"links": links("AB"), "wavelengths": 1}, {"trace": rows}, run={"warmup": 2})
    assert result.rejections["day"].tolist() == [0, 2]


def test_series_and_logs_stay_bounded():
    simulation = started(DARK, {"erlangs": 50, "holding": 1}, run={"duration": 1})
    simulation.advance(5_000)
    series = simulation.series.up_to(simulation.sample())
    assert 256 <= len(series) <= 512
    assert (np.diff(series["time"]) > 0).all()
    assert len(simulation.state.circuits) == 256


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"traffic.growth": 9, "run.duration": "20 y"}, "2,000,000 Erlang"),
        ({"engine.actions": ["repack"], "engine.every": "1 s"}, "engine.every"),
        ({"traffic.erlangs": 1e-9}, "Raise the load"),
    ],
)
def test_a_run_that_could_never_finish_is_refused(overrides, words):
    scenario = wdmsim.load({"network": ROOMY, "traffic": {"erlangs": 10}}, overrides)
    with pytest.raises(wdmsim.InputError, match=words):
        wdmsim.simulate(scenario)
